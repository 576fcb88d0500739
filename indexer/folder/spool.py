"""Objects parked in a file for a while, compressed. Only this build ever reads them back."""

import pickle
from collections.abc import Iterable, Iterator
from typing import IO, Any

import zstandard

_LENGTH_BYTES = 8


def write_spool(file: IO[bytes], objects: Iterable[object]) -> int:
    """Returns how many objects were written."""
    compressor = zstandard.ZstdCompressor(1)
    count = 0
    for each in objects:
        frame = compressor.compress(pickle.dumps(each))
        file.write(len(frame).to_bytes(_LENGTH_BYTES) + frame)
        count += 1
    return count


def read_spool(file: IO[bytes]) -> Iterator[Any]:
    decompressor = zstandard.ZstdDecompressor()
    file.seek(0)
    while size := int.from_bytes(file.read(_LENGTH_BYTES)):
        yield pickle.loads(decompressor.decompress(file.read(size)))
