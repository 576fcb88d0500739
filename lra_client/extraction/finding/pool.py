"""Fetched sentences that wait to be read, ranked by their words at a hundredth of the cost."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import lsqr

from lra_client.data.responses import Sentence
from lra_client.extraction.encoding.tokens import tokenise
from lra_client.extraction.finding.leads import Lead
from lra_client.extraction.reading.readers import TERMS, term_of
from lra_client.extraction.reading.shapes import Floats, Ints

_FEWEST_WORDS = 2
_MOST_WAITING = 30_000
_MOST_JUDGED = 6000
_PAIR_OF_TERMS_WEIGHT = 0.5  # Beside a single term.
_LENGTH_PIVOT = 20  # Terms that each sentence is taken to have beyond its own, as in BM25's `b`.
_DAMPING = 1.0
_LEADS_WEIGHT = 1.0


def _terms(words: Sequence[str]) -> Ints:
    """Each token's stem, and then each two in a row."""
    single = np.array([term_of(word) for word in words], np.int64)
    return np.concatenate([single, TERMS + (single[:-1] * 31 + single[1:]) % TERMS])


@dataclass(frozen=True, slots=True)
class _Entry:
    sentence: Sentence
    terms: Ints


class Pool:
    """The ranking is learnt from the leads, and from how the sentences already read have scored."""

    def __init__(self) -> None:
        self._waiting: dict[int, _Entry] = {}
        self._judged: dict[int, Ints] = {}
        self.read: set[int] = set()
        """The `start` of each sentence that has been read."""
        self.words_read = 0

    @property
    def words_waiting(self) -> int:
        return sum(entry.sentence["words"] for entry in self._waiting.values())

    def add(self, sentences: Iterable[Sentence]) -> None:
        for sentence in sentences:
            start = sentence["start"]
            if start not in self._waiting and start not in self.read:
                terms = np.unique(_terms(tokenise(sentence["text"]).words))
                self._waiting[start] = _Entry(sentence, terms)

    def note_read(self, sentences: Sequence[Sentence]) -> None:
        for sentence in sentences:
            self._judged[sentence["start"]] = self._waiting.pop(sentence["start"]).terms
            self.read.add(sentence["start"])
            self.words_read += sentence["words"]
        for start in list(self._judged)[:-_MOST_JUDGED]:
            del self._judged[start]

    def best(self, words: int, leads: Sequence[Lead], scores: dict[int, float]) -> list[Sentence]:
        """The most promising, until they hold `words` words. `scores` are of those read."""
        entries = list(self._waiting.values())
        if not entries:
            return []
        promise = self._promise([entry.terms for entry in entries], leads, scores)
        sizes = np.array([entry.sentence["words"] for entry in entries])
        order = np.lexsort((-promise, sizes < _FEWEST_WORDS))
        taken = sizes[order].cumsum().searchsorted(words) + 1
        for place in order[max(taken, _MOST_WAITING) :]:
            del self._waiting[entries[place].sentence["start"]]
        return [entries[place].sentence for place in order[:taken]]

    def _promise(
        self, waiting: list[Ints], leads: Sequence[Lead], scores: dict[int, float]
    ) -> Floats:
        """Rocchio's query from the leads, corrected by ridge regression on the scores."""
        rows = [*waiting, *self._judged.values()]
        sizes = np.array([len(row) for row in rows])
        terms, columns, holding = np.unique(
            np.concatenate(rows), return_inverse=True, return_counts=True
        )
        rarity = np.log1p(len(rows) / (holding + 2))
        rarity[terms >= TERMS] *= _PAIR_OF_TERMS_WEIGHT
        owners = np.repeat(np.arange(len(rows)), sizes)
        squares = np.bincount(owners, rarity[columns] ** 2, len(rows))
        lengths = np.sqrt(squares + _LENGTH_PIVOT * np.mean(rarity**2))
        bounds = np.concatenate([[0], sizes.cumsum()])
        bags = csr_array(
            (rarity[columns] / lengths[owners], columns, bounds), (len(rows), len(terms))
        )
        query = np.zeros(2 * TERMS)
        for lead in leads:
            single = np.array(lead.token_weights())
            weights = np.concatenate([single, np.minimum(single[:-1], single[1:])])
            query[_terms(lead.tokens.words)] += lead.chance * weights**2
        weights = query[terms] * rarity
        weights *= _LEADS_WEIGHT / (np.linalg.norm(weights) + 1e-9)
        if self._judged:
            judged = bags[len(waiting) :]
            errors = np.sqrt([scores.get(start, 0.0) for start in self._judged]) - judged @ weights
            weights += lsqr(judged, errors - errors.mean(), damp=_DAMPING, iter_lim=15)[0]
        return np.asarray(bags[: len(waiting)] @ weights, np.float32)
