# Build from the checkout's root:  docker build -f deploy/Dockerfile -t lra-search .
FROM python:3.12-slim AS install
ARG EXTRAS=parquet
COPY . /src
RUN python -m venv /opt/lra-search && /opt/lra-search/bin/pip install --no-cache-dir "/src[${EXTRAS}]"
# For the ensemble. It comes with its licence.
RUN XDG_DATA_HOME=/opt/lra-search/share /opt/lra-search/bin/lra-client wordnet
# An image's layers keep only whole seconds, and Numba would take that for a change of the sources.
RUN find /opt/lra-search \( -path '*/indexer/*' -o -path '*/searchd/*' \) -name '*.py' \
    -exec sh -c 'touch -d "@$(stat -c %Y "$1")" "$1"' sh {} \;

FROM python:3.12-slim
# The link is for KubeRay, whose login shell resets PATH.
RUN useradd --uid 10001 --create-home searchd \
    && install -d -o searchd /data /var/cache/searchd /var/cache/lra-client \
    && ln -s /opt/lra-search/bin/ray /usr/local/bin/ray
COPY --from=install /opt/lra-search /opt/lra-search
ENV PATH=/opt/lra-search/bin:$PATH NUMBA_CACHE_DIR=/var/cache/searchd \
    XDG_DATA_HOME=/opt/lra-search/share
USER 10001
# Compiled here, so that a container starts at once.
RUN searchd compile
# Numba reads a cache only where it could also write. A volume starts with the image's files, and
# can be written to even in a read-only container.
VOLUME /data /var/cache/searchd
EXPOSE 8000
HEALTHCHECK --start-period=120s --timeout=5s CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/health'); assert c.getresponse().status == 200"]
CMD ["searchd", "serve", "--index", "/data/index", "--host", "0.0.0.0"]
