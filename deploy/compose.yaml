# CORPUS=/path/to/corpus docker compose -f deploy/compose.yaml run --rm index
# LRA_TOKEN=... LRA_PAGE_TOKEN=... docker compose -f deploy/compose.yaml up -d
name: lra-search

# With no `image`, each service gets a tag of its own on the same cached layers. Under one name they
# would race to write it, and Compose would first look for a stranger's image of that name.
x-locked-down: &locked-down
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  searchd:
    <<: *locked-down
    environment: [LRA_TOKEN]
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["data:/data:ro"]
    restart: unless-stopped
    stop_grace_period: 70s

  page:
    <<: *locked-down
    command: [lra-client, serve, --server, "http://searchd:8000", --host, 0.0.0.0]
    environment: [LRA_TOKEN, LRA_PAGE_TOKEN, XDG_CACHE_HOME=/var/cache/lra-client]
    ports: ["127.0.0.1:8001:8001"]
    # What is learnt from an index is kept, so only the first start is slow.
    volumes: ["learnt:/var/cache/lra-client"]
    depends_on:
      searchd: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import socket; socket.create_connection(('127.0.0.1', 8001))"]
      start_period: 15m
    restart: unless-stopped
    stop_grace_period: 70s

  index:
    <<: *locked-down
    profiles: [index]
    command: [searchd, index, /corpus, --index, /data/index, --append]
    # On the volume, since removing duplicates from a large corpus spills to temporary files.
    environment: [TMPDIR=/data]
    network_mode: none
    volumes: ["data:/data", "${CORPUS:-../corpus}:/corpus:ro"]

volumes:
  data:
  learnt:
