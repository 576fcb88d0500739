"""The one place where a user's file becomes text."""

import codecs
import gzip
import logging
import re
import zlib
from pathlib import Path

from lra_client.errors import InputError, fault_at, quoted

MAX_BYTES = 64 << 20

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Western text has an accent here and there; other scripts have runs of high bytes.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{3}|[\x81\x8d\x8f\x90\x9d]")
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")

log = logging.getLogger(__name__)


def read_text(path: Path, encoding: str | None = None, max_bytes: int = MAX_BYTES) -> str:
    """The text of a file, plain or gzipped, with every line ending as a line feed."""
    data = _read_bytes(path, max_bytes)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: a workbook or an archive, not text; save it as CSV or text")
    name = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    try:
        text = data.decode(name or _unmarked_encoding(path, data))
    except LookupError as error:
        raise InputError(f"there is no encoding {quoted(name)}; give one like cp1252") from error
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        problem = f"not {getattr(error, 'encoding', name)} text"
        raise fault_at(
            path, line, f"{problem}; save the file as UTF-8, or name its encoding with --encoding"
        ) from error
    # Marks turn up inside files that were joined, and DOS tools end a file with Ctrl-Z.
    text = re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "")).rstrip("\x1a")
    # Text copied from a page or a chat keeps its code fence. The lines stay, for their numbers.
    text = re.sub(r"^```\w*$", "", text, flags=re.MULTILINE)
    if (zero := text.find("\0")) >= 0:
        raise fault_at(path, text.count("\n", 0, zero) + 1, "binary data; give a text file")
    if not text.strip():
        raise InputError(f"{path}: the file is empty; check that it is the one you meant")
    return text


def _read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            packed = file.peek(2).startswith(b"\x1f\x8b")
            data = (gzip.GzipFile(fileobj=file) if packed else file).read(max_bytes + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip data is damaged; get the file again") from error
    except OSError as error:
        raise InputError(f"{path}: cannot read ({error.strerror}); check the path") from error
    if len(data) > max_bytes:
        raise InputError(f"{path}: over the limit of {max_bytes:,} bytes; use a smaller file")
    return data


def _unmarked_encoding(path: Path, data: bytes) -> str:
    head = data[:4096]
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if not (_NOT_WESTERN.search(data) or _UTF8_LETTER.search(data) or b"\0" in data):
            start = data.rfind(b"\n", 0, error.start) + 1
            log.warning(
                "%s, line %d is not UTF-8, so the file is read as Windows-1252: %s. "
                "If that is wrong, name the encoding with --encoding",
                path,
                data.count(b"\n", 0, start) + 1,
                quoted(data[max(start, error.start - 20) : error.start + 20].decode("cp1252")),
            )
            return "cp1252"
    return "utf-8"
