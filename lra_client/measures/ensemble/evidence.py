"""All that the corpus and WordNet say of some pairs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from lra_client.data.clock import Clock
from lra_client.data.pairs import Pair, Words
from lra_client.data.settings import Settings
from lra_client.data.vectors import Scores, Vectors
from lra_client.measures.ensemble.words import Lexicon, Members
from lra_client.measures.hybrid.members import GAP, bond, spelling_change
from lra_client.measures.hybrid.patterns import pool_patterns
from lra_client.measures.lra.analysis import Analysis, analyse
from lra_client.measures.lra.space import Space
from lra_client.measures.thesaurus import open_thesaurus
from lra_client.measures.wordnet.links import Linker, mirrored
from lra_client.measures.wordnet.paths import link_vectors
from lra_client.remote.corpus import Corpus

_GAPS = (0, 0), (1, 3), (0, GAP)


@dataclass(frozen=True)
class Evidence:
    """A row for each pair. What is `reversed` is the same for B:A."""

    first: Members
    second: Members
    patterns: Vectors
    reversed_patterns: Vectors
    links: csr_array
    reversed_links: csr_array
    spelling: Vectors
    meetings: Scores
    """`[pair, gap, order]`: the passages with the members adjacent, close, and in reach."""
    association: Scores

    @property
    def known(self) -> NDArray[np.bool_]:
        """False where a member is in neither source, and is not spelt like the other."""
        first, second = (m.informed.any(1) | m.fields.any(1) for m in (self.first, self.second))
        alike = np.linalg.norm(self.spelling, axis=1) > 0.99
        return np.asarray((first & second) | alike | (self.meetings[:, -1].sum(axis=1) > 0))


class EvidenceSource:
    """The corpus, and WordNet if there is a linker."""

    def __init__(
        self, corpus: Corpus, settings: Settings, linker: Linker | None, clock: Clock
    ) -> None:
        self.corpus = corpus
        self.linker = linker
        self.clock = clock
        self.lexicon = Lexicon(corpus, linker)
        # Alternates add little beside WordNet, and take most of LRA's time.
        self.settings = replace(settings, synonyms=False, svd=True, symmetry=True)

    def analysis(self, pairs: Sequence[Pair], space: Space | None) -> Analysis:
        thesaurus = open_thesaurus(self.corpus, self.settings)
        return analyse(pairs, self.corpus, thesaurus, self.settings, Clock(), space)

    def evidence(self, words: Sequence[Words], space: Space) -> Evidence:
        with self.clock("describe the words"):
            members = self.lexicon([member for pair in words for member in pair])
            first, second = (Members(*(part[side::2] for part in members)) for side in (0, 1))
        with self.clock("find patterns"):
            pairs = [Pair(a, b) for a, b in words]
            patterns = pool_patterns(pairs, self.analysis(pairs, space), 1).vectors
        with self.clock("follow WordNet"):
            links = [self.linker.links(pair) if self.linker else {} for pair in words]
            reversed_links = [
                {mirrored(f): strength for f, strength in own.items()} for own in links
            ]
        with self.clock("count meetings"):
            meetings = np.stack([self._meetings(words, *gaps) for gaps in _GAPS], axis=1)
            together = meetings[:, -1].sum(axis=1)
        return Evidence(
            first,
            second,
            patterns,
            patterns * _mirror_signs(space),
            link_vectors(links),
            link_vectors(reversed_links),
            spelling_change(words),
            meetings,
            bond(together, first.frequency, second.frequency, self.corpus.info["words"]),
        )

    def _meetings(self, words: Sequence[Words], min_gap: int, max_gap: int) -> Scores:
        answers = self.corpus.client.count(words, min_gap=min_gap, max_gap=max_gap)
        counts = np.array([(one["a_first"], one["b_first"]) for one in answers], float)
        # Two forms of one word match the same passages, and so have no order.
        alike = np.array(
            [self.corpus.language.stem(a) == self.corpus.language.stem(b) for a, b in words]
        )
        counts[alike] = np.array([one["count"] for one in answers])[alike, None] / 2
        return counts


def _mirror_signs(space: Space) -> Vectors:
    """Each of the space's dimensions keeps its value for the reversed pair, or changes its sign."""
    assert space.basis is not None
    forward, backward = np.split(space.basis, 2)
    return np.asarray(np.sign(np.einsum("ij,ij->j", forward, backward)))
