"""From one file to its records, through any compression and containers."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import IO

from corpus_tools import limits
from corpus_tools.errors import NotACorpusError
from corpus_tools.files.compression import Expansion, decompress
from corpus_tools.files.containers import Member, tar_members, zip_members
from corpus_tools.files.items import Context, InArchive, Item, Skip
from corpus_tools.files.signatures import container_kind
from corpus_tools.files.stream import Stream, as_file
from corpus_tools.formats.clutter import refuse_by_name
from corpus_tools.formats.detect import read_records
from corpus_tools.formats.office.file import read_office
from corpus_tools.formats.office.kinds import is_package
from corpus_tools.formats.refusals import refused

_TAR_BLOCK = 512
_READ_BYTES = 1 << 20
_UNPACKED = Skip("whole file: unpacked beside its archive, and read there")


def read_file(raw: Stream, seekable: IO[bytes] | None, context: Context) -> Iterator[Item]:
    """All that `raw` gives. `seekable` is the same bytes as a file."""
    return _read(raw, seekable, context, Expansion(raw, context), 0)


def _read(
    raw: Stream, seekable: IO[bytes] | None, context: Context, expansion: Expansion, depth: int
) -> Iterator[Item]:
    any_record = any_text = False
    try:
        refuse_by_name(context)
        stream = decompress(raw, context, expansion, depth)
        seekable = seekable if stream is raw else None
        with ExitStack() as files:
            container = container_kind(stream.peek(_TAR_BLOCK))
            if container == "zip":
                expansion.size += context.source.size or 0 if seekable else 0
                seekable = files.enter_context(as_file(stream, seekable))
            for item in _contents(container, stream, seekable, context, expansion, depth):
                if context.remarks and not container:  # Members pass on their own.
                    yield from context.remarks
                    context.remarks.clear()
                any_record = True
                any_text = any_text or not isinstance(item, Skip)
                yield item
    except NotACorpusError as error:
        skip = refused(error, context)
        if not any_record:
            yield skip
    yield from context.remarks
    context.remarks.clear()
    if any_text:
        yield context.account()


def _contents(
    container: str | None,
    stream: Stream,
    seekable: IO[bytes] | None,
    context: Context,
    expansion: Expansion,
    depth: int,
) -> Iterator[Item]:
    """Of a file that is no longer compressed. A zip file has `seekable`."""
    if container == "zip" and seekable and is_package(seekable):
        seekable.seek(0)
        return read_office(Stream(iter(partial(seekable.read, _READ_BYTES), b"")), context)
    if container is None:
        return read_records(stream, seekable, context)
    if depth == limits.CONTAINER_LAYERS:
        raise NotACorpusError(f"an archive inside {depth} others", "Unpack it.")
    if container == "zip" and seekable:
        members = zip_members(seekable, context)
    else:
        members = tar_members(stream, context)
    return _members(members, context, expansion, depth + 1)


def _members(
    members: Iterator[Member], context: Context, expansion: Expansion, depth: int
) -> Iterator[Item]:
    """A container is read as the folder that it would unpack to."""
    for member in members:
        if depth == 1 and _is_unpacked(member, context):
            yield _UNPACKED
            continue
        stream = Stream(expansion.limited(member.chunks, depth, 0))
        inner = Context(context.source.member(member.name), context.options, context.remarks)
        yield InArchive(inner.source)
        yield from _read(stream, None, inner, expansion, depth)
        # A checksum is at a member's end, and what is passed over counts as expansion too.
        for _ in stream.chunks():
            pass
        if expansion.exceeded:
            return


def _is_unpacked(member: Member, context: Context) -> bool:
    """Whether the folder being read holds `member` as a file too, which would count it twice."""
    archive = context.source.path
    if archive is None or not context.source.in_folder or ".." in member.name.split("/"):
        return False
    for folder in (archive.parent, archive.with_name(archive.name.partition(".")[0])):
        try:
            if (folder / member.name).stat().st_size == member.size:
                return True
        except (OSError, ValueError):
            continue
    return False
