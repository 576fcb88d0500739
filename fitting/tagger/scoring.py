"""Scoring the tagger from raw text, as the CoNLL 2018 shared task does: a token is right where a
word of the treebank has the same characters of the text."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from fitting.tagger.treebank import Sentence
from indexer.tagging.english import tag_english
from indexer.tagging.network import Network
from indexer.text.model import MODEL


class Scores(NamedTuple):
    """Each an F1, in per cent."""

    tokens: float
    tags: float
    lemmas: float


def _placed(words: Sequence[str], labels: Iterable[str]) -> set[tuple[int, str, str]]:
    ends = accumulate(len("".join(word.split())) for word in words)
    return set(zip(ends, words, labels, strict=True))


def score(network: Network, sentences: Sequence[Sentence]) -> Scores:
    lines = "".join(f"{sentence.text}\n" for sentence in sentences).encode()
    tagged = tag_english(lines, MODEL, network)
    found = [tagged.types[number] for number in tagged.type_ids.tolist() if number]
    words = [word for sentence in sentences for word in sentence.words]

    def f1(ours: Iterable[str], theirs: Iterable[str]) -> float:
        right = _placed([token.word for token in found], ours) & _placed(words, theirs)
        return 200 * len(right) / (len(found) + len(words))

    return Scores(
        f1((token.word for token in found), words),
        f1((token.pos for token in found), (tag for s in sentences for tag in s.tags)),
        f1((token.lemma for token in found), (lemma for s in sentences for lemma in s.lemmas)),
    )
