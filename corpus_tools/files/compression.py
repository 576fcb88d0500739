"""Decompression of gzip, Zstandard, bzip2 and xz that goes on after a damaged member."""

import bz2
import lzma
import re
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any

import zstandard
from zlib_ng import zlib_ng as zlib

from corpus_tools import limits
from corpus_tools.errors import NotACorpusError
from corpus_tools.files.items import Context
from corpus_tools.files.stream import GAP, Stream

_ZLIB_ERROR: Any = zlib.error  # Its type stub makes it an instance.
_ERRORS = (_ZLIB_ERROR, OSError, lzma.LZMAError, zstandard.ZstdError)
_OUTPUT_BYTES = 1 << 20
# A member up to this size stays buffered until it has proved sound, so it can be gone over again.
_REWIND_BYTES = 1 << 20
_SALVAGE_STEP = 32
# The end of a member is passed on only after its checksum holds. So a corrupt member that holds
# one archive record gives a record that is too short, never one that looks whole.
_WITHHELD_BYTES = 8


@dataclass(frozen=True, slots=True)
class _Codec:
    name: str
    signature: bytes
    """A regular expression for the start of a file."""
    magic: bytes
    """What each member starts with."""
    step: int
    """Input for one call."""
    start: Callable[[], Any]
    feed: Callable[[Any, bytes], Iterator[bytes]]


def _feed_zlib(decoder: Any, data: bytes) -> Iterator[bytes]:
    yield decoder.decompress(data, _OUTPUT_BYTES)
    while decoder.unconsumed_tail and not decoder.eof:
        yield decoder.decompress(decoder.unconsumed_tail, _OUTPUT_BYTES)


def _feed_buffering(decoder: Any, data: bytes) -> Iterator[bytes]:
    yield decoder.decompress(data, _OUTPUT_BYTES)
    while not decoder.needs_input and not decoder.eof:
        yield decoder.decompress(b"", _OUTPUT_BYTES)


def _feed_zstd(decoder: Any, data: bytes) -> Iterator[bytes]:
    # This decoder cannot limit its output, so its small input step does: 2 KiB give 64 MiB at most.
    output = decoder.decompress(data)
    for start in range(0, len(output), _OUTPUT_BYTES):
        yield output[start : start + _OUTPUT_BYTES]


def _start_zstd() -> Any:
    return zstandard.ZstdDecompressor(max_window_size=1 << 31).decompressobj()  # zstd --long=31


_CODECS = (
    _Codec(
        "gzip", rb"\x1f\x8b", b"\x1f\x8b\x08", 1 << 15, lambda: zlib.decompressobj(31), _feed_zlib
    ),
    _Codec(
        "Zstandard",
        rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
        b"\x28\xb5\x2f\xfd",
        1 << 11,
        _start_zstd,
        _feed_zstd,
    ),
    _Codec(
        "bzip2", rb"BZh[1-9](1AY|\x17rE)", b"BZh", 1 << 15, bz2.BZ2Decompressor, _feed_buffering
    ),
    _Codec(
        "xz", rb"\xfd7zXZ\x00", b"\xfd7zXZ\x00", 1 << 15, lzma.LZMADecompressor, _feed_buffering
    ),
)


class Expansion:
    """Holds all that comes out of one file, through any layers and members, to the limit."""

    def __init__(self, raw: Stream, context: Context) -> None:
        self._raw = raw
        self._context = context
        self._sizes: Counter[tuple[int, int]] = Counter()
        self.size = 0
        """Of the file, where it is read by seeking and not through `raw`."""
        self.exceeded = False

    def limited(self, chunks: Iterator[bytes], depth: int, layer: int) -> Iterator[bytes]:
        """`chunks` come from this layer of compression, inside so many containers."""
        for chunk in chunks:
            self._sizes[depth, layer] += len(chunk)
            allowed = limits.EXPANSION_RATIO * max(self._raw.received, self.size)
            if self._sizes[depth, layer] > max(limits.EXPANSION_GRACE_BYTES, allowed):
                self.exceeded = True
                self._context.damage(
                    self._raw.place,
                    f"the file expands more than {limits.EXPANSION_RATIO:,} times, the limit, so "
                    "the rest was not read. If it really is text, decompress it first.",
                )
            if self.exceeded:
                return
            yield chunk


def decompress(stream: Stream, context: Context, expansion: Expansion, depth: int) -> Stream:
    """`stream` without its compression; `stream` itself if it has none."""
    layers = 0
    while codec := next((c for c in _CODECS if re.match(c.signature, stream.peek(8))), None):
        layers += 1
        if layers > limits.COMPRESSION_LAYERS:
            raise NotACorpusError(
                f"compressed more than {limits.COMPRESSION_LAYERS} times over", "Decompress it."
            )
        stream = Stream(expansion.limited(_members(stream, codec, context), depth, layers), True)
    return stream


def _members(stream: Stream, codec: _Codec, context: Context) -> Iterator[bytes]:
    sound = True
    while stream.resume():
        if stream.peek(1) == b"\0":  # Padding, as tapes and xz allow.
            ahead = stream.peek(4096)
            stream.skip(len(ahead) - len(ahead.lstrip(b"\0")))
            continue
        place = stream.place
        fault = yield from _member(stream, codec)
        if fault:
            # The search for the next member has false starts. They are all the same damage.
            if sound:
                context.damage(place, f"the {codec.name} data {fault}. Get the file again.")
            yield GAP
            stream.skip(1)
            stream.skip_to(codec.magic)
        sound = not fault


def _member(stream: Stream, codec: _Codec) -> Generator[bytes, None, str | None]:
    """Decode one member. On a fault, say what it is and leave `stream` as far back as it goes."""
    decoder = codec.start()
    start = stream.offset
    ahead = produced = 0
    withheld = b""
    while not decoder.eof:
        if ahead > _REWIND_BYTES:
            stream.skip(ahead)
            ahead = 0
        data = stream.peek(codec.step, ahead)
        if not data:
            if withheld:
                yield withheld
            return f"that starts here is cut short at offset {stream.offset + ahead}"
        ahead += len(data)
        try:
            for output in codec.feed(decoder, data):
                ready = withheld + output
                withheld = b"" if decoder.eof else ready[-_WITHHELD_BYTES:]
                ready = ready[: len(ready) - len(withheld)]
                if ready:
                    produced += len(ready)
                    yield ready
        except _ERRORS as error:
            if stream.offset == start and (rest := _salvage(stream.peek(ahead), codec, produced)):
                yield rest
            return f"between here and offset {stream.offset + ahead} is corrupt ({error})"
    stream.skip(ahead - len(decoder.unused_data))
    if withheld:
        yield withheld
    return None


def _salvage(data: bytes, codec: _Codec, produced: int) -> bytes:
    """The output, after the first `produced` bytes, that a failing call took with it."""
    decoder = codec.start()
    rest = bytearray()
    try:
        for start in range(0, len(data), _SALVAGE_STEP):
            for output in codec.feed(decoder, data[start : start + _SALVAGE_STEP]):
                rest += output[produced:]
                produced = max(0, produced - len(output))
    except _ERRORS:
        pass  # The same fault again, which the caller reports.
    return bytes(rest[:-_WITHHELD_BYTES])
