"""Composing paragraphs, with a record of each change so that it can be undone."""

import re
from array import array
from functools import lru_cache
from itertools import accumulate

from indexer.text.model import CLUSTER, TextModel

# No ASCII character changes, or combines with what stands before it. So a paragraph can be
# composed one run of other characters at a time, each with the character before it.
_RUN = re.compile(rb"[\x80-\xff]+")
_MOST_REMEMBERED = 1 << 16
_LONGEST_REMEMBERED = 64

_Change = tuple[int, int]
"""Where in a composed run a change starts, in bytes, and the number of its kind."""


class Composer:
    """Composes a shard's text piece by piece.

    A kind of change is the length in bytes of what was put in, and the original that it replaced.
    `changes` has three entries for each change: its paragraph, its byte offset in that paragraph
    as composed, and its kind.
    """

    def __init__(self, model: TextModel) -> None:
        self._model = model
        self._paragraphs = 0
        self._runs: dict[bytes, tuple[bytes, list[_Change]]] = {}
        self._cluster = lru_cache(_MOST_REMEMBERED)(lambda text: model.compose(text).encode())
        self.kinds: dict[tuple[int, str], int] = {}
        self.changes = array("I")

    def compose(self, lines: bytes) -> bytes:
        """The next paragraphs, each of which ends with a line feed."""
        paragraphs = lines.split(b"\n")
        for number, line in enumerate(paragraphs):
            if not line.isascii() and self._model.compose(text := line.decode()) != text:
                paragraphs[number] = self._paragraph(line, self._paragraphs + number)
        self._paragraphs += len(paragraphs) - 1
        return b"\n".join(paragraphs)

    def _paragraph(self, line: bytes, number: int) -> bytes:
        composed = bytearray()
        done = 0
        for run in _RUN.finditer(line):
            start = max(run.start() - 1, 0)
            composed += line[done:start]
            original = line[start : run.end()]
            done = run.end()
            text, changes = self._runs.get(original) or self._run(original)
            for offset, kind in changes:
                self.changes.extend((number, len(composed) + offset, kind))
            composed += text
        return bytes(composed + line[done:])

    def _run(self, original: bytes) -> tuple[bytes, list[_Change]]:
        text = original.decode()
        whole = self._model.compose(text).encode()
        clusters = CLUSTER.findall(text)
        pieces = list(map(self._cluster, clusters))
        if b"".join(pieces) != whole:  # Clusters composed with each other.
            clusters = [text]
            pieces = [whole]
        changes = [
            (offset, self.kinds.setdefault((len(piece), cluster), len(self.kinds)))
            for offset, piece, cluster in zip(
                accumulate(map(len, pieces), initial=0), pieces, clusters, strict=False
            )
            if piece != cluster.encode()
        ]
        if len(original) <= _LONGEST_REMEMBERED and len(self._runs) < _MOST_REMEMBERED:
            self._runs[original] = whole, changes
        return whole, changes
