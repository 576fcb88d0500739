"""What is known of each member alone. WordNet makes up for what the corpus lacks of rare ones."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from lra_client.data.vectors import Vectors, unit
from lra_client.measures.hybrid.members import word_vectors
from lra_client.measures.wordnet.links import Linker, defining_words
from lra_client.remote.corpus import Corpus
from lra_client.storage.memo import Memo
from lra_client.wordnet.database import BROADER, FIELDS, PARTS, SIMILAR

_MEMBERS_KEPT = 20_000
# A word seen this often has a vector that is half as trustworthy as it can be.
_HALF_TRUSTED = 300
# WordNet's share in the vectors of even the commonest words.
_VECTOR_SHARE = 0.3
_POLARITY_SHARE = 0.5

Bag = dict[str, float]


class Members(NamedTuple):
    """A row for each member."""

    vector: Vectors
    polarity: Vectors
    domain: Vectors
    frequency: Vectors
    informed: Vectors
    """`vector`, moved towards those of its definitions, its synonyms and broader words."""
    informed_polarity: Vectors
    definition: Vectors
    broader: Vectors
    fields: Vectors
    """How its senses spread over WordNet's broad classes and parts of speech."""


class Lexicon:
    def __init__(self, corpus: Corpus, linker: Linker | None) -> None:
        self._corpus = corpus
        self._linker = linker
        self._rows = Memo(self._describe, _MEMBERS_KEPT)

    def __call__(self, members: Sequence[str]) -> Members:
        return Members(*map(np.array, zip(*self._rows(members), strict=True)))

    def _describe(self, members: list[str]) -> Iterator[tuple[Vectors, ...]]:
        bags, fields = zip(*map(self._from_wordnet, members), strict=True)
        words = sorted({*members, *(word for own in bags for bag in own for word in bag)})
        place = {word: number for number, word in enumerate(words)}
        spaces = self._corpus.spaces(words)
        vectors, polarity = word_vectors(spaces, self._corpus.singular_values)
        own = [place[member] for member in members]
        frequency = np.array(self._corpus.frequencies(members), np.float32)
        doubt = (_HALF_TRUSTED / (_HALF_TRUSTED + frequency))[:, None]

        matrices = [_matrix(kind, place) for kind in zip(*bags, strict=True)]
        definition, synonyms, broader = (unit(matrix @ vectors) for matrix in matrices)
        borrowed = unit(definition + synonyms + broader)
        leaning = sum((m @ polarity) / np.maximum(m.sum(axis=1), 1e-6)[:, None] for m in matrices)
        described = Members(
            vector=vectors[own],
            polarity=polarity[own],
            domain=unit(spaces.get("domain", polarity[:, :0])[own]),
            frequency=frequency,
            informed=unit(vectors[own] + (_VECTOR_SHARE + doubt) * borrowed),
            informed_polarity=(polarity[own] + (_POLARITY_SHARE + doubt) * leaning) / (1 + doubt),
            definition=definition,
            broader=broader,
            fields=unit(np.sqrt(np.array(fields))),
        )
        return zip(*described, strict=True)

    def _from_wordnet(self, member: str) -> tuple[list[Bag], Vectors]:
        """The words of its definitions, its synonyms and its broader senses; and its fields."""
        bags: list[Bag] = [defaultdict(float) for _ in range(3)]
        fields = np.zeros(FIELDS + len(PARTS), np.float32)
        if self._linker is None:
            return bags, fields
        for sense, strength in self._linker.ranked_senses(member):
            weight = strength**2
            fields[sense.field] += weight
            fields[FIELDS + list(PARTS).index(sense.pos)] += weight
            above = map(self._linker.wordnet.synset, sense.targets(*BROADER, SIMILAR))
            lists = (
                [word for word, _ in defining_words(sense.definition)],
                sense.words,
                [word for near in above for word in near.words],
            )
            for bag, listed in zip(bags, lists, strict=True):
                words = [w for word in listed if (w := word.lower()).isalpha() and w != member]
                for word in words:
                    bag[word] += weight / len(words) ** 0.5
        return bags, fields


def _matrix(bags: Iterable[Bag], place: dict[str, int]) -> csr_array:
    rows = list(bags)
    weights = np.array([weight for bag in rows for weight in bag.values()], np.float32)
    columns = np.array([place[word] for bag in rows for word in bag], int)
    starts = np.cumsum([0, *map(len, rows)])
    return csr_array((weights, columns, starts), shape=(len(rows), len(place)))
