"""The peer for plain phrases: tokengrams, a suffix array over the index's own words, in memory."""

import random
from pathlib import Path

import numpy as np
from tokengrams import InMemoryIndex

from indexer.folder.index import Index

_WIDE_TOKENS = 1 << 32


class SuffixArray:
    """Token 0 stands between paragraphs, so that no phrase crosses from one to the next."""

    def __init__(self, index: Path, scratch: Path) -> None:
        numbers = {"": 0}
        path = scratch / "tokens.bin"
        with path.open("wb") as file:
            for shard in Index.open(index).shards:
                own = [numbers.setdefault(word, len(numbers)) for word in shard.words()]
                np.array(own, "<u4")[shard.word_ids()].tofile(file)
        self._words = [*numbers]
        self._tokens = np.memmap(path, "<u4", "r")
        self._index = InMemoryIndex.from_token_file(str(path), vocab=_WIDE_TOKENS)

    def cut_phrases(self, count: int) -> dict[str, list[int]]:
        """Different runs of two to four words from random places, each with its tokens."""
        rng = random.Random(0)
        phrases = dict[str, list[int]]()
        for _ in range(100 * count):
            start = rng.randrange(len(self._tokens))
            tokens = self._tokens[start : start + rng.randint(2, 4)].tolist()
            if all(tokens) and len(phrases) < count:
                phrases[" ".join(self._words[token] for token in tokens)] = tokens
        return phrases

    def count(self, phrases: list[list[int]]) -> list[int]:
        return [*map(self._index.count, phrases)]
