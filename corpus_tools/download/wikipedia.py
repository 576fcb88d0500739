"""Finding the article dump of a Wikimedia wiki."""

import hashlib
import re
from functools import partial
from pathlib import Path

import orjson

from corpus_tools.download.fetcher import Fetcher, NotFoundError, RemoteFile
from corpus_tools.errors import CorpusError

# A large wiki is dumped in parts, which a later job joins. A small one has only the second job.
_JOBS = ("articlesdumprecombine", "articlesdump")
_DATABASE = re.compile(r".*(wiki|wiktionary|wiki(books|news|quote|source|versity|voyage))")


def find_dump(fetcher: Fetcher, base_url: str, name: str, date: str | None) -> list[RemoteFile]:
    """The files of the newest finished dump of `name` (`simplewiki` or `simple`), or of `date`."""
    wiki = name.lower().replace("-", "_")
    if not re.fullmatch(r"[a-z0-9_]+", wiki):
        raise CorpusError(
            f"{name!r} is not the name of a wiki. Give one like enwiki or simplewiki."
        )
    if not _DATABASE.fullmatch(wiki):
        wiki += "wiki"
    if date is not None and not re.fullmatch(r"[0-9]{8}", date):
        raise CorpusError(f"--date {date}: write the date of a dump as YYYYMMDD.")
    folder = f"{base_url.rstrip('/')}/{wiki}/"
    for day in [date] if date else _dates(fetcher, folder):
        try:
            status = fetcher.read(f"{folder}{day}/dumpstatus.json")
        except NotFoundError:
            continue  # A dump that has only just begun.
        if files := _finished_files(status, f"{folder}{day}/"):
            return files
    raise CorpusError(
        f"{folder} has no finished article dump{f' of {date}' if date else ''}. "
        "Open that page to see which dates there are."
    )


def _dates(fetcher: Fetcher, folder: str) -> list[str]:
    try:
        listing = fetcher.read(folder).decode("utf-8", "replace")
    except NotFoundError:
        raise CorpusError(
            f"{folder}: there is no such wiki. Give a name like enwiki or simplewiki."
        ) from None
    return sorted(set(re.findall(r'href="(?:[^"]*/)?([0-9]{8})/?"', listing)), reverse=True)


def _finished_files(status: bytes, folder: str) -> list[RemoteFile]:
    try:
        jobs = orjson.loads(status)["jobs"]
        done = (jobs[job] for job in _JOBS if job in jobs and jobs[job]["status"] == "done")
        files = next((job["files"] for job in done), None) or {}
        return [
            RemoteFile(folder + name, Path(name).name, partial(_check, file["size"], file["sha1"]))
            for name, file in sorted(files.items())
        ]
    except (ValueError, KeyError, TypeError, AttributeError):
        raise CorpusError(
            f"{folder}dumpstatus.json is not the status of a dump. Check --base-url."
        ) from None


def _check(size: int, sha1: str, path: Path) -> str | None:
    if path.stat().st_size != size:
        return f"it has {path.stat().st_size} bytes and not the published {size}"
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha1").hexdigest()
    return None if digest == sha1 else "its SHA-1 is not the published one"
