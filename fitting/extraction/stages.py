"""The order of the fitting: the networks, and then mixers on relations that they never saw."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.extraction.annotated import Annotated
from fitting.extraction.episodes import Episode, episodes
from fitting.extraction.mixers import fit_mixers
from lra_client.extraction.encoding.tokens import Span
from lra_client.extraction.reading.networks import Networks
from lra_client.extraction.reading.readers import Encodes, FittedReader, Reader, Reading
from lra_client.extraction.reading.shapes import Floats, shapes_of
from lra_client.extraction.scoring.matching import SPAN_LOGIT_SHIFTS
from lra_client.extraction.scoring.mixer import Mixers

Sets = Mapping[str, Sequence[Annotated]]

SETS = ("fewrel-train", "redocred", "semeval", "wiki")
_NAMED = ("fewrel-train", "redocred")  # Their members are names.

# A mixer would trust the pair network too much on a relation that it was trained on. So these
# relations, and all of `wiki`, are kept for the mixers.
_KEPT_FOR_MIXERS = {
    "fewrel-train": {
        "architect", "distributor", "field of work", "heritage designation", "instrument",
        "mountain range", "nominated for", "occupant", "operating system", "operator",
        "screenwriter", "winner",
    },
    "semeval": {"Content-Container", "Entity-Origin", "Instrument-Agency", "Message-Topic"},
}  # fmt: skip
_EPISODES = {"fewrel-train": 36, "redocred": 40, "semeval": 48, "wiki": 64}
_SENTENCES_FOR_COMPONENTS = 1500
_CHUNK = 400
_TOKENS_A_RIVAL = 4
_FEWEST_RIVALS = 5


def _chunks(sentences: Sequence[Annotated]) -> Iterator[Sequence[Annotated]]:
    return (sentences[at : at + _CHUNK] for at in range(0, len(sentences), _CHUNK))


def _taught(sets: Sets, name: str) -> list[Annotated]:
    kept = _KEPT_FOR_MIXERS.get(name, set())
    return [one for one in sets.get(name, ()) if kept.isdisjoint(f.relation for f in one.facts)]


def _likeliest_spans(reading: Reading) -> list[Span]:
    """A pair of verbs or of parts of names is too easy a rival to teach anything."""
    likelihood = (reading.span_logits + SPAN_LOGIT_SHIFTS).max(axis=1)
    best = np.argsort(-likelihood)[: max(len(reading.terms) // _TOKENS_A_RIVAL, _FEWEST_RIVALS)]
    return [(start, stop) for start, stop in reading.spans[best].tolist()]


def fit_networks(encoder: Encodes, sets: Sets, treebank: Sequence[Annotated]) -> dict[str, Floats]:
    from fitting.extraction import networks  # Only this needs PyTorch.

    named = [one for name in _NAMED for one in _taught(sets, name)]
    sample = random.Random(0).sample(
        [*named, *treebank, *treebank, *treebank], _SENTENCES_FOR_COMPONENTS
    )
    weights = networks.principal_components(encoder.encode([one.tokens.words for one in sample]))
    projection = Networks(weights)

    def examples(sentences: Sequence[Annotated]) -> list[networks.Example]:
        made = []
        for chunk in _chunks(sentences):
            states = encoder.encode([one.tokens.words for one in chunk])
            cuts = np.cumsum([len(one) for one in states])[:-1]
            vectors = np.split(projection.project(np.concatenate(states)), cuts)
            for one, own in zip(chunk, vectors, strict=True):
                made.append(networks.Example(one, own, shapes_of(one.tokens)))
        return made

    of_names = examples(named)
    weights |= networks.fit_spans(examples(treebank), of_names)
    stating = [one for one in of_names + examples(_taught(sets, "semeval")) if one.sentence.facts]
    reader = FittedReader(encoder, Networks(weights | networks.untrained_pairs()))
    for at in range(0, len(stating), _CHUNK):
        readings = reader.read([one.sentence.tokens for one in stating[at : at + _CHUNK]])
        for number, reading in enumerate(readings, at):
            stating[number] = replace(stating[number], candidates=_likeliest_spans(reading))
    weights |= networks.fit_pairs(stating)
    # As they will be read back, so that the mixers are fitted on what they will see.
    return {name: one.astype(np.float16).astype(np.float32) for name, one in weights.items()}


def episodes_of(reader: Reader, sets: Sets, share: float = 1.0) -> list[Episode]:
    return [
        episode
        for name, count in _EPISODES.items()
        if name in sets and not (reader.networks and name == "redocred")
        for episode in episodes(
            reader,
            sets[name],
            round(share * count),
            _KEPT_FOR_MIXERS.get(name) if reader.networks else None,
        )
    ]


def fit_reader(reader: Reader, sets: Sets) -> Mixers:
    """The readers without networks have fewer features, and do as well with fewer episodes."""
    return fit_mixers(episodes_of(reader, sets, 1.0 if reader.networks else 0.4))
