"""The members of zip and tar files, as streams. Nothing is ever written under a member's name."""

import copy
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from corpus_tools import limits
from corpus_tools.files import charsets
from corpus_tools.files.items import Context
from corpus_tools.files.stream import Stream

_READ_BYTES = 1 << 18
_BLOCK = tarfile.BLOCKSIZE
ZIP_FAILURES = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, OSError)
# Members packed with bzip2, Zstandard or xz are taken out as they are, and then decompressed like
# any file, because `zipfile` would put no bound on what one read expands to.
_WHOLE_FILE_METHODS = (zipfile.ZIP_BZIP2, 93, 95)
_LZMA_READ_BYTES = 1 << 12
_NAME_IS_UTF8 = 1 << 11
_PAX_ENTRY = re.compile(rb"(?:\A|\n)\d+ (path|size)=([^\n]*)")
_HIDDEN = re.compile(r"(?:^|/)(?:\.(?!\./)|__MACOSX/)")


@dataclass(frozen=True, slots=True)
class Member:
    name: str
    size: int
    chunks: Iterator[bytes]
    """To be read before the next member is asked for."""


def _visible_name(name: str) -> str | None:
    """As in a folder, names that start with a dot are left out."""
    name = re.sub(r"^(?:\.?/)+", "", name.replace("\\", "/"))
    return None if _HIDDEN.search(name) else name


def zip_members(file: IO[bytes], context: Context) -> Iterator[Member]:
    try:
        archive = zipfile.ZipFile(file)
    except (*ZIP_FAILURES, NotImplementedError):
        cause = "the zip archive is cut short or corrupt. Get the file again."
        context.remarks.append(context.damage("its table of contents", cause))
        return
    wanted = _wanted_in(set(archive.namelist()))
    named = [(_zip_name(entry), entry) for entry in archive.infolist()]
    for path, entry in sorted(named, key=lambda one: one[0].split("/")):
        name = _visible_name(path)
        is_link = entry.external_attr >> 28 == 0o12
        if name and not name.endswith("/") and not is_link and re.match(wanted, name):
            yield Member(name, entry.file_size, _zip_chunks(archive, entry, context))


def _zip_name(entry: zipfile.ZipInfo) -> str:
    """macOS and Linux write UTF-8 without saying so, and some Windows programs add it beside."""
    if entry.flag_bits & _NAME_IS_UTF8:
        return entry.filename
    stored = entry.orig_filename.encode("cp437")
    # The extra field's version and the checksum of the name that it stands for follow its length.
    checksum = re.escape(zlib.crc32(stored).to_bytes(4, "little"))
    if beside := re.search(b"up(..)\x01" + checksum, entry.extra, re.DOTALL):
        stored = entry.extra[beside.end() : beside.end(1) + int.from_bytes(beside[1], "little")]
    return stored.decode() if charsets.is_utf8(stored) else entry.filename


def _wanted_in(names: set[str]) -> str:
    """A regular expression for the members that hold the text, in zip files of known kinds."""
    if "META-INF/container.xml" in names:
        return r"(?i).*\.x?html?$"  # EPUB
    if "datapackage.json" in names and any(name.startswith("archive/") for name in names):
        return "archive/"  # WACZ, whose other members index or repeat these.
    return ""


def _zip_chunks(
    archive: zipfile.ZipFile, entry: zipfile.ZipInfo, context: Context
) -> Iterator[bytes]:
    if entry.flag_bits & 1:
        context.damage(entry.filename, "the member is encrypted. Unpack it and give the folder.")
        return
    if entry.compress_type in _WHOLE_FILE_METHODS:
        entry = copy.copy(entry)
        entry.compress_type = zipfile.ZIP_STORED
        entry.file_size = entry.compress_size
        del entry.CRC
    size = _LZMA_READ_BYTES if entry.compress_type == zipfile.ZIP_LZMA else _READ_BYTES
    try:
        with archive.open(entry) as member:
            while chunk := member.read(size):
                yield chunk
    except NotImplementedError:
        context.damage(entry.filename, "the member is packed in a rare way. Unpack the archive.")
    except ZIP_FAILURES as error:
        context.damage(entry.filename, f"the member is corrupt ({error}). Get the file again.")


def _tar_header(block: bytes) -> tarfile.TarInfo | None:
    try:
        header = tarfile.TarInfo.frombuf(block, "latin-1", "strict")
    except tarfile.HeaderError:
        return None
    return header if header.size >= 0 else None


def tar_members(stream: Stream, context: Context) -> Iterator[Member]:
    """`tarfile` itself takes a corrupt header, or a missing end, for the end of the archive."""
    extended: dict[bytes, bytes] = {}
    closed = False
    while stream.resume():
        block = stream.peek(_BLOCK)
        if closed := not block.strip(b"\0"):
            stream.skip(_BLOCK)
            continue
        header = _tar_header(block)
        if header is None:
            cause = "the tar archive is cut short or corrupt. Get the file again."
            context.remarks.append(context.damage(stream.place, cause))
            closed = not _find_tar_header(stream)
            continue
        stream.skip(_BLOCK)
        given = extended.get(b"size", b"")[:18]
        size = int(given) if given.isdigit() and header.isreg() else header.size
        end = stream.offset + size
        if header.type == tarfile.GNUTYPE_LONGNAME:
            extended[b"path"] = stream.peek(min(size, limits.HEADER_BYTES)).rstrip(b"\0")
        elif header.type == tarfile.XHDTYPE:
            extended |= dict(_PAX_ENTRY.findall(stream.peek(min(size, limits.HEADER_BYTES))))
        elif header.type != tarfile.GNUTYPE_LONGLINK:
            path = charsets.decode_mixed(extended.get(b"path") or header.name.encode("latin-1"))
            if header.isreg() and (name := _visible_name(path)):
                yield Member(name, size, _tar_chunks(stream, end))
            extended = {}
        stream.skip(end + -size % _BLOCK - stream.offset)
        if closed := stream.offset < end:
            context.damage(stream.place, "the tar archive is cut short. Get the file again.")
    if not closed:
        context.damage(stream.place, "the tar archive has lost its end. Get the file again.")


def _find_tar_header(stream: Stream) -> bool:
    magic = b"ustar"
    at = 257
    while stream.skip(1):
        found = stream.find(magic, _READ_BYTES)
        if found < 0:
            stream.skip(_READ_BYTES - _BLOCK)
        elif found >= at:
            stream.skip(found - at)
        if _tar_header(stream.peek(_BLOCK)):
            return True
    return False


def _tar_chunks(stream: Stream, end: int) -> Iterator[bytes]:
    while chunk := stream.peek(min(_READ_BYTES, end - stream.offset)):
        stream.skip(len(chunk))
        yield chunk
