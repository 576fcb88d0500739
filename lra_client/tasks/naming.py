"""What the relation of a pair is: the inventory's relations that it fits best."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from lra_client.data.display import Displayed
from lra_client.data.explanation import Definition, NamedRelation
from lra_client.data.pairs import Pair
from lra_client.data.responses import MatchOptions, Passage
from lra_client.measures.base import Measure
from lra_client.measures.ensemble.evidence import EvidenceSource
from lra_client.measures.ensemble.measure import Ensemble
from lra_client.measures.ensemble.profiles import Profiler
from lra_client.measures.wordnet.links import defining_words
from lra_client.tasks.attesting import Wording, attest
from lra_client.tasks.evidence import lacking

_LEAST_FIT = 0.3
"""On the reference corpus, three in four pairs of words drawn at random fit no relation so well."""

_without_wordnet: WeakKeyDictionary[Measure, Profiler] = WeakKeyDictionary()


@dataclass(frozen=True)
class Naming(Displayed):
    """`relations` is empty without evidence, and `passage` None if the members never meet."""

    pair: Pair
    relations: tuple[NamedRelation, ...]
    definition: Definition | None
    count: int
    passage: Passage | None
    counted: MatchOptions = field(default_factory=MatchOptions, compare=False, repr=False)
    fits: bool = True
    """Whether the first of `relations` fits well enough to be taken for the pair's name."""


def name_relations(measure: Measure, pairs: Sequence[Pair], limit: int) -> list[Naming]:
    measure.require_inventory()
    profiler = _profiler(measure)
    corpus = measure.corpus
    lacking(corpus, (member for pair in pairs for member in pair.words))
    named = profiler.name([pair.words for pair in pairs], max(limit, 1))
    linker = profiler.source.linker
    definitions = [next(iter(linker.definitions(pair)), None) if linker else None for pair in pairs]
    telling = [
        {word for word, _ in defining_words(one.text)} if one else set() for one in definitions
    ]
    seen = attest(corpus, pairs, [Wording(words, {}) for words in telling])
    return [
        Naming(
            pair,
            relations[:limit],
            definition,
            own.count,
            own.passage,
            own.counted,
            _fits(relations),
        )
        for pair, relations, definition, own in zip(pairs, named, definitions, seen, strict=True)
    ]


def _fits(relations: Sequence[NamedRelation]) -> bool:
    return bool(relations) and relations[0].score >= _LEAST_FIT


def _profiler(measure: Measure) -> Profiler:
    """The ensemble's own. With any other method, the inventory is learnt from the corpus alone."""
    if isinstance(measure, Ensemble):
        return measure.profiler
    if measure not in _without_wordnet:
        source = EvidenceSource(measure.corpus, measure.settings, None, measure.clock)
        _without_wordnet[measure] = Profiler(source, measure.inventory)
    return _without_wordnet[measure]
