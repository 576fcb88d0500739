"""What lies among the files of a corpus and is no part of it: assets, copies and bookkeeping.

These rules hold in folders, archives and crawls. A file that the user names is read.
"""

import re

import regex

from corpus_tools.errors import NotACorpusError
from corpus_tools.files.items import Context
from corpus_tools.files.signatures import is_html
from corpus_tools.files.sources import Source
from corpus_tools.formats.refusals import ASSET, BOOKKEEPING, GIVE_CORPUS
from corpus_tools.options import Format

_ASSET_NAME = re.compile(
    r"\.(css|[cm]?js|map|svg)(\.download|[?@].*)?$|\.(pyi?|java|cpp|hpp|tsx|jsx|toml)$",
    re.IGNORECASE,
)
_UNTYPED_NAME = re.compile(r"(?:^|/)[^./]*+(?:\.(?:php|aspx?|axd|download))?$", re.IGNORECASE)
_CODE_SAMPLE = 4096
_COMMENTS = regex.compile(rb"(?:\s++|//.*+|/\*(?s:.*?)\*/)*+")
_CODE_START = re.compile(
    rb"""@(?:charset ["']|import (?:url\(|["'])|(?:font-face|media|keyframes)[^{}\n]{0,200}\{)"""
    rb"|[\w.#:*\[][^{}\n]{0,200}\s*+\{\s*+[\w-]++\s*+:[^{};\n]++[;}]"
    rb"""|[;!(\s]*+(?:function\b[\w$ ]*+\([^()]*+\)\s*+\{|\(?\)\s*+=>|["']use strict["'])"""
    rb"|(?:(?:var|let|const) |(?:window|self)\.)[\w$.]++\s*+[=(]"
)
_CHARACTERS_A_SIGN = 40
_BOOKKEEPING_NAME = re.compile(
    r"(?:^|/)(?:wget-log[.\d]*|wpull\.log|crawl\.log|hts-log\.txt|hts-cache/.*"
    r"|datapackage(?:-digest)?\.json|dataset_(?:info|dict)\.json|cache-[0-9a-f]{16}[^/]*\.arrow"
    r"|[^/]*\.html?\.orig|[Dd]esktop\.ini|~\$[^/]*\.(?:doc|xls|ppt)[xm]?)$"
)
_BOOKKEEPING_START = re.compile(
    # A crawler's list of pages, and the state of a saved Hugging Face data set.
    r'\{\s*"(?:format":\s*"json-pages-|_data_files":)'
    r"|# (?:Netscape HTTP|HTTP|HTTrack Website Copier) [Cc]ookie [Ff]ile"
    r"|(?s:.{0,4000}?)<title>(?:Local index|List of available projects) - HTTrack "
)
_SITEMAP_NAME = re.compile(r"(?:^|/)sitemap[\w-]*\.txt$", re.IGNORECASE)
_ADDRESSES = regex.compile(rb"(?:\s*+https?://\S++)++\s*+\S*")
_BACKUP = re.compile(r"(?:\.~\d+~|~|\.bak|\.orig)$")
_WACZ_PART = re.compile(r"(?:^|/)(?:pages|indexes|logs)/[^/]*\.(?:jsonl|cdxj?|idx|log)(?:\.gz)?$")


def refuse_by_name(context: Context) -> None:
    source = context.source
    if not source.in_folder:
        return
    in_wacz = (
        source.path is not None
        and _WACZ_PART.search(source.label)
        and any((source.path.parent.parent / "archive").glob("*.warc*"))
    )
    if in_wacz or _BOOKKEEPING_NAME.search(source.label) or _is_backup(source):
        raise NotACorpusError(BOOKKEEPING, GIVE_CORPUS)


def _is_backup(source: Source) -> bool:
    """Whether it repeats the file beside it. An archive cannot be searched, so there ~ decides."""
    if source.path is None or source.size is None:
        return source.label.endswith("~")
    name = source.path.name
    original = _BACKUP.sub("", name)
    return original != name and (source.path.parent / original).is_file()


def refuse_by_content(start: bytes, context: Context) -> None:
    if not context.source.in_folder:
        return
    if context.options.format == Format.AUTO and (kind := clutter_kind(context.source.name, start)):
        raise NotACorpusError(kind, "Name the file itself to read it as text.")


def refuse_bookkeeping(head: str, context: Context) -> None:
    if context.source.in_folder and _BOOKKEEPING_START.match(head):
        raise NotACorpusError(BOOKKEEPING, GIVE_CORPUS)


def clutter_kind(path: str, content: bytes) -> str | None:
    """Why the file at `path`, which starts with `content`, is left out; None if it is not."""
    start = content[:_CODE_SAMPLE]
    if _SITEMAP_NAME.search(path) and _ADDRESSES.fullmatch(start):
        return BOOKKEEPING
    if _ASSET_NAME.search(path):
        # Node.js may be the name of a page.
        return None if is_html(start.decode("latin-1")) else ASSET
    return ASSET if _UNTYPED_NAME.search(path.partition("?")[0]) and _is_code(start) else None


def _is_code(start: bytes) -> bool:
    """Whether it begins like a script or a style sheet, and has their punctuation throughout."""
    code = _COMMENTS.sub(b"", start, count=1)
    if not _CODE_START.match(code):
        return False
    return _CHARACTERS_A_SIGN * sum(map(code.count, b"{}();=")) > len(code)
