"""The sentences of a treebank, read here on their own so that no reader of ours is trusted."""

import re
from pathlib import Path
from typing import NamedTuple

_HELD_OUT_EVERY = 5


class Sentence(NamedTuple):
    text: str
    words: list[str]
    lemmas: list[str]
    tags: list[str]
    held_out: bool
    """Whether it is in one of the documents, every fifth, that are kept for scoring."""


def read_treebank(path: Path) -> list[Sentence]:
    sentences = []
    document = -1
    for block in path.read_text("utf-8").strip().split("\n\n"):
        document += "# newdoc" in block
        text = re.findall("^# text = (.*)", block, re.MULTILINE)[0]
        rows = [line.split("\t") for line in block.split("\n") if re.match(r"\d+\t", line)]
        words, lemmas, tags = ([row[column] for row in rows] for column in (1, 2, 3))
        sentences.append(Sentence(text, words, lemmas, tags, document % _HELD_OUT_EVERY == 0))
    return sentences
