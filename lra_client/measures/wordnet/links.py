"""How WordNet links the members of a pair: by short paths of pointers, and by definitions.

A link is a feature that other pairs can share, such as "the first is a kind of the second", with a
strength from 0 to 1. Later senses and longer paths are weaker.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from lra_client.data.explanation import Definition
from lra_client.data.pairs import Pair, Words, normalise, stem
from lra_client.wordnet.copies import load_wordnet
from lra_client.wordnet.database import (
    ANTONYM,
    BROADER,
    DERIVED,
    NARROWER,
    PARTS,
    SEE_ALSO,
    SIMILAR,
    Key,
    Synset,
    WordNet,
)

STEP = 0.6
"""What is left of a link's strength after one more pointer."""
_SENSE_DECAY = 0.5
"""How fast a sense counts for less with its rank. Both were chosen on half of U2 and U4."""
# These change the word and hardly the meaning, so paths with and without them are one feature.
_SILENT = {DERIVED, SIMILAR, SEE_ALSO, "$", "\\", "<"}
# These fan out to hundreds of synsets. The other member can still climb them from below.
_DOWNWARD = {*NARROWER, "-c", "-r", "-u"}
_WORDS_KEPT = 20_000
_EARLY_WORDS = 3
# The strengths of the weaker kinds of link: by the definition of a sense one pointer away, and by
# the broad classes of the first few senses.
_BORROWED = 0.3
_CLASSES = 0.05
_CLASSED_SENSES = 6
_LENDING = {DERIVED, SIMILAR, ANTONYM, "\\", *BROADER}
_NEGATION_REACH = 5
_NEGATIONS = {
    *("not", "no", "nor", "never", "cannot", "without", "free", "devoid", "less", "opposite"),
    *("lack", "lacks", "lacking", "absence", "loss", "deficient"),
    *("incapable", "unable", "impossible", "fail", "deprive", "remove", "rid", "prevent"),
}
_ARTICLES = {"a", "an", "the"}
FUNCTION_WORDS = _ARTICLES | {
    *("of", "or", "and", "to", "in", "for", "with", "by", "on", "as", "at", "from", "that"),
    *("is", "be", "are", "who", "which", "it", "its", "s", "not", "one", "have", "has", "having"),
    *("someone", "something", "especially", "usually"),
}

Links = dict[str, float]


class Mention(NamedTuple):
    """A word in the definition of a sense. `before` is the words that lead up to it."""

    sense: Synset
    strength: float
    before: tuple[str, ...]


class Entry(NamedTuple):
    """What WordNet says of one member."""

    senses: list[tuple[Synset, float]]
    reached: dict[Key, dict[str, float]]
    """Each synset within two pointers, and the strength of each path to it."""
    stand_ins: dict[str, dict[str, float]]
    """The stems of the member and of the words one pointer away, likewise."""
    mentions: dict[str, list[Mention]]
    """The stems in its definitions."""
    borrowed: dict[str, list[tuple[float, str, bool]]]
    """The stems in its neighbours' definitions: a strength, the word before, and if negated."""


class Linker:
    def __init__(self, wordnet: WordNet) -> None:
        self.wordnet = wordnet
        self.entry = lru_cache(_WORDS_KEPT)(self._entry)
        self.ranked_senses = lru_cache(_WORDS_KEPT)(self._ranked_senses)
        self._steps = lru_cache(4 * _WORDS_KEPT)(self._steps_from)

    def links(self, words: Words) -> Links:
        first, second = map(self.entry, words)
        found: Links = {}
        for feature, strength in (
            *_by_paths(first, second),
            *_by_definitions("a:", first, second),
            *_by_definitions("b:", second, first),
            *_by_classes(first, second),
        ):
            _keep(found, feature, strength)
        return dict(sorted(found.items()))

    def definitions(self, *pairs: Pair) -> tuple[Definition, ...]:
        """For each pair, the definition of a member that best names the other or a word near it."""
        found = []
        for pair in dict.fromkeys(pairs):
            linking = [
                (mention.strength * max(stand_ins[word].values()), member, mention.sense.definition)
                for member, other in (pair.words, pair.words[::-1])
                for mentions, stand_ins in [
                    (self.entry(member).mentions, self.entry(other).stand_ins)
                ]
                for word in mentions.keys() & stand_ins.keys()
                for mention in mentions[word]
            ]
            if linking and (best := max(linking))[0] >= STEP**3:
                found.append(Definition(pair=pair, word=best[1], text=best[2]))
        return tuple(found)

    def _ranked_senses(self, member: str) -> list[tuple[Synset, float]]:
        """A form that is in the dictionary itself is less likely to be another word's."""
        forms = {pos: self.wordnet.lemmas(member, pos) for pos in PARTS}
        listed = any(normalise(lemma) == member for lemmas in forms.values() for lemma in lemmas)
        return [
            (sense, (1 + rank) ** -_SENSE_DECAY * (STEP if listed and inflected else 1))
            for pos, lemmas in forms.items()
            for lemma in lemmas
            for inflected in [normalise(lemma) != member]
            for rank, sense in enumerate(self.wordnet.senses_of(lemma, pos))
        ]

    def _steps_from(self, key: Key) -> set[tuple[str, Key]]:
        return {
            ("" if symbol in _SILENT else f"{symbol} ", target)
            for symbol, target, _ in self.wordnet.synset(key).pointers
            if symbol not in _DOWNWARD
        }

    def _entry(self, member: str) -> Entry:
        synset = self.wordnet.synset
        senses = self.ranked_senses(member)
        entry = Entry(senses, {}, {stem(member): {"": 1.0}}, {}, {})
        for sense, strength in senses:
            _keep(entry.reached.setdefault(sense.key, {}), "", strength)
            for word in _stems(sense.words):
                _keep(entry.stand_ins.setdefault(word, {}), "", strength * STEP)
            for path, key in self._steps(sense.key):
                _keep(entry.reached.setdefault(key, {}), path, strength * STEP)
                near = synset(key)
                for word in _stems(near.words):
                    _keep(entry.stand_ins.setdefault(word, {}), path, strength * STEP**2)
                for further, end in self._steps(key):
                    if end != sense.key:
                        paths = entry.reached.setdefault(end, {})
                        _keep(paths, path + further, strength * STEP**2)
            for word, before in defining_words(sense.definition):
                mention = Mention(sense, strength, before)
                entry.mentions.setdefault(stem(word), []).append(mention)
            for symbol, key, _ in (one for one in sense.pointers if one[0] in _LENDING):
                for word, before in defining_words(synset(key).definition):
                    negated = _negated(before) != (symbol == ANTONYM)
                    use = strength * _BORROWED, " ".join(before[-1:]), negated
                    entry.borrowed.setdefault(stem(word), []).append(use)
        return entry


def open_linker(given: str | Path | None) -> Linker:
    return _linker(load_wordnet(given))


_linker = cache(Linker)


def mirrored(feature: str) -> str:
    """The same link, for the pair reversed."""
    kind, _, rest = feature.partition(":")
    if kind in ("path", "classes"):
        return f"{kind}:{'|'.join(reversed(rest.split('|')))}"
    return f"{'b' if kind == 'a' else 'a'}:{rest}" if kind in ("a", "b") else feature


@lru_cache(4 * _WORDS_KEPT)
def defining_words(definition: str) -> list[tuple[str, tuple[str, ...]]]:
    """Each telling word of a definition, with the words of its clause before it."""
    found = []
    for clause in definition.split(";"):
        words = [word for word in normalise(clause).split() if word not in _ARTICLES]
        found += [(w, tuple(words[:at])) for at, w in enumerate(words) if w not in FUNCTION_WORDS]
    return found


def _keep(strengths: dict[str, float], name: str, strength: float) -> None:
    if strength > strengths.get(name, 0):
        strengths[name] = strength


@lru_cache(4 * _WORDS_KEPT)
def _stems(words: tuple[str, ...]) -> list[str]:
    return [stem(word.lower()) for word in words if word.isalpha()]


def _negated(before: tuple[str, ...]) -> bool:
    return not _NEGATIONS.isdisjoint(before[-_NEGATION_REACH:])


def _by_paths(first: Entry, second: Entry) -> Iterator[tuple[str, float]]:
    for key in first.reached.keys() & second.reached.keys():
        for ours, near in first.reached[key].items():
            for theirs, far in second.reached[key].items():
                yield f"path:{ours}|{theirs}", near * far
                steps = (ours + theirs).split()
                if steps.count(ANTONYM) == 1:
                    yield "opposed", near * far
                elif len(steps) <= 1:
                    yield "agreed", near * far


def _by_definitions(side: str, defined: Entry, other: Entry) -> Iterator[tuple[str, float]]:
    for word in defined.mentions.keys() & other.stand_ins.keys():
        for sense, certainty, before in defined.mentions[word]:
            place = "early" if len(before) < _EARLY_WORDS else "late"
            for path, nearness in other.stand_ins[word].items():
                features = [
                    f"{side}{path}",
                    f"{side}{path}{sense.pos} {place}",
                    f"{side}{path}after {' '.join(before[-1:])}",
                    f"{side}{path}{sense.pos} after {' '.join(before[-2:])}",
                    f"{side}{path}{sense.pos} starting {' '.join(before[:1])}",
                ]
                negated = _negated(before) != (ANTONYM in path)
                features += ["opposed", f"{side}negated {sense.pos}"] if negated else ["agreed"]
                yield from ((feature, certainty * nearness) for feature in features)
    for word in defined.borrowed.keys() & other.stand_ins.keys():
        if nearness := other.stand_ins[word].get("", 0):
            for certainty, last, negated in defined.borrowed[word]:
                yield "opposed" if negated else side, certainty * nearness
                yield f"{side}after {last}", certainty * nearness


def _by_classes(first: Entry, second: Entry) -> Iterator[tuple[str, float]]:
    """Such as a person and an artefact: all that WordNet says of many pairs."""
    for ours, near in first.senses[:_CLASSED_SENSES]:
        for theirs, far in second.senses[:_CLASSED_SENSES]:
            strength = _CLASSES * (near * far) ** 2
            yield f"classes:{ours.field}|{theirs.field}", strength
            yield "one class" if ours.field == theirs.field else "two classes", strength
