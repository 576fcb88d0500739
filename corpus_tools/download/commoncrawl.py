"""Finding the WET files of a Common Crawl crawl."""

import gzip
import io
import re
import zlib
from itertools import islice
from pathlib import Path

from corpus_tools.download.fetcher import Fetcher, NotFoundError, RemoteFile
from corpus_tools.errors import CorpusError

_GZIP_ERRORS = (gzip.BadGzipFile, EOFError, zlib.error)


def find_wet_files(fetcher: Fetcher, base_url: str, crawl: str, count: int) -> list[RemoteFile]:
    """The first `count` WET files of `crawl`, or all if it has fewer."""
    base_url = base_url.rstrip("/")
    remedy = "Give a name like CC-MAIN-2024-10, from the list at commoncrawl.org."
    match = re.fullmatch(r"(?:CC-MAIN-)?([0-9]{4}-[0-9]{2})", crawl.upper())
    if not match:
        raise CorpusError(f"{crawl!r} is not the name of a crawl. {remedy}")
    url = f"{base_url}/crawl-data/CC-MAIN-{match[1]}/wet.paths.gz"
    try:
        with gzip.open(io.BytesIO(fetcher.read(url)), "rt", encoding="ascii") as listing:
            paths = list(islice(filter(None, map(str.strip, listing)), count))
    except NotFoundError:
        raise CorpusError(f"{url}: there is no such crawl. {remedy}") from None
    except (*_GZIP_ERRORS, UnicodeDecodeError):
        paths = []
    if not paths or not all(path.endswith(".gz") for path in paths):
        raise CorpusError(f"{url} is not a list of WET files. Check --base-url.")
    return [RemoteFile(f"{base_url}/{path}", Path(path).name, _check) for path in paths]


def _check(path: Path) -> str | None:
    """Common Crawl publishes no checksums, but gzip holds one for each record."""
    try:
        with gzip.open(path) as file:
            if file.read(5) != b"WARC/":
                return "it is not a WET file"
            while file.read(1 << 20):
                pass
    except _GZIP_ERRORS as error:
        return f"its gzip data is damaged ({error})"
    return None
