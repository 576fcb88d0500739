"""Buffered reading of a stream of chunks that may have gaps."""

import contextlib
import tempfile
from collections.abc import Iterator
from itertools import chain
from typing import IO

GAP = b""
"""The chunk that stands where a damaged part of a compressed file was left out."""


class Stream:
    """Bytes with look-ahead. No read crosses a gap: it ends short, and `resume` goes on."""

    def __init__(self, chunks: Iterator[bytes], decompressed: bool = False) -> None:
        self._chunks = chunks
        self._buffer = bytearray()
        self._at_gap = False
        self._decompressed = decompressed
        self.offset = 0

    @property
    def place(self) -> str:
        """The current offset, for a message."""
        return f"offset {self.offset}" + (" after decompression" if self._decompressed else "")

    @property
    def received(self) -> int:
        """Bytes consumed or buffered."""
        return self.offset + len(self._buffer)

    def fill(self, size: int) -> int:
        """Buffer `size` bytes if there are so many, and tell how many of them there are."""
        while (held := len(self._buffer)) < size:
            if self._at_gap or (chunk := next(self._chunks, None)) is None:
                return held
            self._at_gap = chunk == GAP
            self._buffer += chunk
        return size

    def peek(self, size: int, start: int = 0) -> bytes:
        """Up to `size` bytes, from `start` bytes ahead, without consuming them."""
        end = start + size
        if len(self._buffer) < end:
            self.fill(end)
        return bytes(memoryview(self._buffer)[start:end])

    def sample(self, size: int) -> bytes:
        """Like `peek`, but goes on past gaps, with a line feed for each."""
        start = self.peek(size)
        if not self._at_gap:
            return start
        ahead = []
        length = len(start)
        while length < size and (chunk := next(self._chunks, None)) is not None:
            ahead.append(chunk)
            length += len(chunk) or 1
        self._chunks = chain(ahead, self._chunks)
        return b"".join([start, b"\n", *(chunk or b"\n" for chunk in ahead)])[:size]

    def find(self, needle: bytes, limit: int) -> int:
        """How far ahead `needle` starts; -1 if it does not end within `limit` bytes."""
        start = 0
        while (found := self._buffer.find(needle, start, limit)) < 0:
            searched = len(self._buffer)
            if searched >= limit or self.fill(searched + 1) == searched:
                break
            start = max(0, searched - len(needle))
        return found

    def skip(self, size: int) -> int:
        """Consume up to `size` bytes without holding them, and tell how many there were."""
        if size <= len(self._buffer):
            del self._buffer[:size]
            self.offset += size
            return size
        left = size
        while left and self.fill(1):
            step = min(left, len(self._buffer))
            del self._buffer[:step]
            left -= step
        self.offset += size - left
        return size - left

    def skip_to(self, needle: bytes) -> bool:
        """Consume all before `needle`; without one, all up to the gap or the end."""
        window = 1 << 16
        while (found := self.find(needle, window)) < 0:
            if self.fill(window) < window:
                self.skip(window)
                return False
            self.skip(window - len(needle))
        self.skip(found)
        return True

    def resume(self) -> bool:
        """Whether there is more to read, after stepping over any gap that has been reached."""
        while not self.fill(1):
            if not self._at_gap:
                return False
            self._at_gap = False
        return True

    def chunks(self) -> Iterator[bytes]:
        """All that is left, gaps included."""
        if self._buffer:
            yield bytes(self._buffer)
            self._buffer.clear()
        if self._at_gap:
            yield GAP
        yield from self._chunks


@contextlib.contextmanager
def as_file(stream: Stream, seekable: IO[bytes] | None) -> Iterator[IO[bytes]]:
    """For formats whose table of contents is at the end: `seekable`, or else a temporary copy."""
    if seekable:
        seekable.seek(0)
        yield seekable
        return
    with tempfile.TemporaryFile() as copy:
        copy.writelines(stream.chunks())
        copy.seek(0)
        yield copy
