"""Numbered lines of text, compressed in blocks so that one line is quick to fetch."""

from typing import NamedTuple

import numpy as np
import zstandard

from indexer.compiled import U32, U64, Bytes
from indexer.errors import IndexFault
from indexer.shard.arrayfile import will_read


class LineStore(NamedTuple):
    """Zstandard frames of whole lines. Both tables end with an entry past the last block."""

    blocks: Bytes
    block_offsets: U64
    block_first_line: U32

    @staticmethod
    def of(lines: bytes, block_bytes: int) -> "LineStore":
        """Compress UTF-8 lines, each of which ends with a line feed."""
        compressor = zstandard.ZstdCompressor(level=3, write_checksum=True)
        frames = []
        line_counts = [0]
        at = 0
        while at < len(lines):
            stop = lines.index(b"\n", min(at + block_bytes, len(lines) - 1)) + 1
            frames.append(compressor.compress(lines[at:stop]))
            line_counts.append(lines.count(b"\n", at, stop))
            at = stop
        return LineStore(
            np.frombuffer(b"".join(frames), np.uint8),
            np.cumsum([0, *map(len, frames)], dtype=np.uint64),
            np.cumsum(line_counts, dtype=np.uint32),
        )

    def lines(self, start: int, stop: int) -> list[str]:
        first = int(self.block_first_line.searchsorted(np.uint32(start), "right")) - 1
        last = int(self.block_first_line.searchsorted(np.uint32(stop)))
        will_read(self.blocks[self.block_offsets[first] : self.block_offsets[last]])
        lines: list[bytes] = []
        for block in range(first, last):
            frame = self.blocks[self.block_offsets[block] : self.block_offsets[block + 1]]
            try:
                lines += zstandard.decompress(frame.data).split(b"\n")[:-1]
            except zstandard.ZstdError as error:
                raise IndexFault(
                    f"Stored text is damaged ({error}). Run `searchd verify`."
                ) from error
        skip = start - int(self.block_first_line[first])
        return [line.decode() for line in lines[skip : skip + stop - start]]
