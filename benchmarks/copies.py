"""A corpus about ten times the size of another, made of copies that differ as new text would."""

import io
import multiprocessing
import random
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import orjson
import zstandard

# Each further copy lacks one word in twelve, at its own places, which makes new phrases.
_COPIES = 11
_PERIOD = 12
_HEAPS_EXPONENT = 0.55
_MARK = "\x01"


def _write_copies(file: Path, renamed: frozenset[str], folder: Path) -> list[Path]:
    paths = [folder / f"{copy:02}-{file.name}" for copy in range(1, _COPIES)]
    with ExitStack() as stack:
        compressors = (zstandard.ZstdCompressor(1) for _ in paths)
        outputs = [stack.enter_context(zstandard.open(p, "wb", next(compressors))) for p in paths]
        for line in io.BufferedReader(stack.enter_context(zstandard.open(file, "rb")), 1 << 20):
            document = orjson.loads(line)
            words = [
                bare + _MARK + word[len(bare) :] if bare.lower() in renamed else word
                for word in document["text"].replace("\n", " \n ").split(" ")
                for bare in [word.rstrip(".,;:)")]
            ]
            for copy, output in enumerate(outputs):
                kept = words.copy()
                kept[copy::_PERIOD] = [word * (word == "\n") for word in words[copy::_PERIOD]]
                text = " ".join(filter(None, kept)).replace(_MARK, "q" + "abcdfghijk"[copy])
                output.write(orjson.dumps({"id": f"{copy}/{document['id']}", "text": text}) + b"\n")
    return paths


def enlarge(files: Sequence[Path], frequencies: dict[str, int], folder: Path) -> list[Path]:
    """Each copy respells enough rare words for the vocabulary to follow Heaps' law."""
    rare = [word for word, count in frequencies.items() if count <= 3 and word.isalpha()]
    wanted = int(len(frequencies) * (10**_HEAPS_EXPONENT - 1) / (_COPIES - 1))
    renamed = frozenset(random.Random(0).sample(rare, min(wanted, len(rare))))
    folder.mkdir()
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        copies = pool.starmap(_write_copies, [(file, renamed, folder) for file in files], 1)
    return [*files, *sorted(path for paths in copies for path in paths)]
