"""Pairs are alike when WordNet links their members alike: the idea of Veale (2004)."""

import zlib
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from lra_client.data.explanation import Explanation
from lra_client.data.pairs import Pair
from lra_client.data.settings import Settings
from lra_client.data.vectors import Scores, Vectors, paired_dots, settled
from lra_client.measures.base import Measure
from lra_client.measures.wordnet.links import Links, open_linker
from lra_client.remote.corpus import Corpus

COLUMNS = 1 << 20
_DENSE_COLUMNS = 1024
# A definition gives several features at once, and a path only one or two.
_DEFINITION_WEIGHT = 0.5
# Links whose weights come to this length give a vector of length one half.
_HALF_EVIDENCE = 1.0


def link_vectors(pairs: Sequence[Links]) -> csr_array:
    """A row for each pair's links, shorter the less evidence they are. Features are hashed."""
    features = [feature for links in pairs for feature in links]
    weights = np.sqrt([strength for links in pairs for strength in links.values()])
    weights *= [_DEFINITION_WEIGHT if f.startswith(("a:", "b:")) else 1 for f in features]
    rows = np.repeat(np.arange(len(pairs)), [len(links) for links in pairs])
    weights /= np.sqrt(np.bincount(rows, weights**2, len(pairs)))[rows] + _HALF_EVIDENCE
    columns = np.array([zlib.crc32(feature.encode()) % COLUMNS for feature in features], int)
    return csr_array((weights, (rows, columns)), shape=(len(pairs), COLUMNS))


def folded(vectors: csr_array) -> Vectors:
    """Dense rows with nearly the same dot products: signs make collisions cancel on average."""
    cells = vectors.tocoo()
    dense = np.zeros((vectors.shape[0], _DENSE_COLUMNS), np.float32)
    signs, columns = np.divmod(cells.col, _DENSE_COLUMNS)
    np.add.at(dense, (cells.row, columns), np.where(signs % 2, cells.data, -cells.data))
    return dense


class WordnetPaths(Measure):
    reads = ("wordnet",)
    needs_server = False

    def __init__(self, corpus: Corpus, settings: Settings) -> None:
        super().__init__(corpus, settings)
        self._linker = open_linker(settings.wordnet)

    def _vectors(self, pairs: Sequence[Pair]) -> csr_array:
        with self.clock("follow WordNet"):
            return link_vectors([self._linker.links(pair.words) for pair in pairs])

    def score(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        row = {pair: place for place, pair in enumerate(dict.fromkeys([*left, *right]))}
        vectors = self._vectors(list(row))
        return paired_dots(vectors, [row[p] for p in left], [row[p] for p in right])

    def screen(self, left: Sequence[Pair], right: Sequence[Pair]) -> Scores:
        return settled((self._vectors(left) @ self._vectors(right).T).toarray())

    def transform(self, pairs: Sequence[Pair]) -> Vectors:
        return folded(self._vectors(pairs))

    def explain(self, left: Pair, right: Pair, patterns: int) -> Explanation:
        score = float(self.score([left], [right])[0])
        definitions = self._linker.definitions(left, right)
        return Explanation(left=left, right=right, score=score, definitions=definitions)
