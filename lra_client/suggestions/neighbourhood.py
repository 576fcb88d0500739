"""The words that WordNet puts near a word, by the kind of nearness."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lra_client.data.pairs import Words, normalise, stem
from lra_client.measures.wordnet.links import STEP, Linker, defining_words
from lra_client.wordnet.database import (
    ANTONYM,
    BROADER,
    NARROWER,
    SIMILAR,
    Key,
    Synset,
    linked_words,
)

_WORDS_KEPT = 2_000
# More of either brings more answers within reach, and more wrong words to rank. The ranker was
# fitted with them.
_SENSES = 8
_MOST_DEFINED = 150
_USUAL_SENSE = 0.5
"""The least strength of a sense that says what kind of thing a word is."""
# A definition names the kind in its first words: "a young dog".
_WORDS_OF_GENUS = 4
_EARLY_WORDS = 5
_LONG_DEFINITION = 100
"""The characters at which one word of a definition says half as much."""
_PUNCTUATION = str.maketrans(dict.fromkeys(";:,.()-'`", " "))
# Two pointers in a row that are still one relation: a remoter class, a sibling, an opposite.
_SECOND_STEPS = {
    **dict.fromkeys(BROADER, (*BROADER, *NARROWER)),
    SIMILAR: (ANTONYM, SIMILAR),
    ANTONYM: (SIMILAR,),
    "#p": ("#p",),
}

Ties = dict[str, float]
"""The kinds of nearness between two words, each with its strength."""


class Classes(NamedTuple):
    """A word's main broad classes, and the main parts of speech whose dictionary form it is."""

    fields: set[int]
    parts: set[str]


class Neighbourhood:
    def __init__(self, linker: Linker) -> None:
        self._linker = linker
        self.wordnet = linker.wordnet
        self.near = lru_cache(_WORDS_KEPT)(self._near)
        self.classes = lru_cache(10 * _WORDS_KEPT)(self._classes)
        self.traits = lru_cache(10 * _WORDS_KEPT)(self._traits)

    def ties(self, pair: Words) -> Ties:
        a, b = pair
        ties = self.near(a).get(b, {})
        # A form is near all that its dictionary form is near, which is no tie between the two.
        if forms := {kind: 1.0 for kind in ties if "form" in kind}:
            ties = forms
        # WordNet lists the irregular forms of a word, and knows the regular ones only by rule.
        if a[:2] == b[:2] and a != b:
            ties = ties | {_form(b, pos): 1.0 for pos in "nva" if a in self.wordnet.lemmas(b, pos)}
        return ties

    def rivals(self, pair: Words) -> list[str]:
        """The irregular forms that the second member, if it is a regular one, stands in for."""
        irregular = self._irregular_forms.get(pair[0], ())
        regular = irregular and all(form != pair[1] for form, _ in irregular)
        ties = self.ties(pair) if regular else {}
        return [form for form, pos in irregular if _form(form, pos) in ties and form.isalpha()]

    def _classes(self, member: str) -> Classes:
        senses = self.wordnet.first_senses(member)
        listed = self.wordnet.listed_as(member)
        return Classes({sense.field for sense in senses}, listed & {sense.pos for sense in senses})

    def _traits(self, member: str) -> set[str]:
        """What kind of thing it can be: its senses' classes, and how their definitions begin."""
        traits = set()
        for sense, strength in self._linker.ranked_senses(member):
            if strength >= _USUAL_SENSE:
                above = sense.targets(*BROADER)
                traits |= {
                    *above,
                    *(k for up in above for k in self.wordnet.synset(up).targets(*BROADER)),
                }
                traits |= {
                    stem(w)
                    for w, before in defining_words(sense.definition)
                    if len(before) < _WORDS_OF_GENUS
                }
        return traits

    def _near(self, member: str) -> dict[str, Ties]:
        found: dict[str, Ties] = defaultdict(dict)
        for word, kind, strength in (*self._from_senses(member), *self._from_elsewhere(member)):
            ties = found[_normalised(word)]
            if strength > ties.get(kind, 0):
                ties[kind] = strength
        return {word: ties for word, ties in found.items() if word and word != member}

    def _from_senses(self, member: str) -> Iterator[tuple[str, str, float]]:
        synset = self.wordnet.synset
        senses = sorted(self._linker.ranked_senses(member), key=lambda one: -one[1])[:_SENSES]
        for sense, strength in senses:
            yield from _words_of(sense, "synonym", strength)
            for word, before in defining_words(sense.definition):
                early = len(before) < _EARLY_WORDS
                yield word, "in its definition", strength * (1 if early else STEP)
            for symbol, key, ends in sense.pointers:
                source, number = linked_words(ends)
                near = synset(key)
                kind = symbol.rstrip("i")
                yield from _words_of(near, kind, strength * (STEP if source else 1))
                if source and stem(_normalised(sense.words[source - 1])) == stem(member):
                    yield near.words[number - 1], kind, strength
                for further, target, _ in near.pointers if symbol in _SECOND_STEPS else ():
                    if further in _SECOND_STEPS[symbol] and target != sense.key:
                        both = kind + further.rstrip("i")
                        both = ANTONYM if ANTONYM in both else both.replace("@@", "@")
                        yield synset(target).words[0], both, strength * STEP

    def _from_elsewhere(self, member: str) -> Iterator[tuple[str, str, float]]:
        for sense in self._defined_by(member):
            yield from _words_of(
                sense, "defined by it", 1 / (1 + len(sense.definition) / _LONG_DEFINITION)
            )
        for form, pos in self._irregular_forms.get(member, ()):
            yield form, _form(form, pos), 1.0
        for pos in "nva":
            yield from (
                (lemma, f"from {_form(member, pos)}", 1.0)
                for lemma in self.wordnet.lemmas(member, pos)
            )

    def _defined_by(self, member: str) -> list[Synset]:
        """The senses whose definitions have all of its words, unless they are too many to tell."""
        keys, hashes, owners = self._definition_index
        spans = (np.searchsorted(hashes, [hash(word), hash(word) + 1]) for word in member.split())
        found = reduce(np.intersect1d, (np.unique(owners[low:high]) for low, high in spans))
        return (
            [self.wordnet.synset(keys[at]) for at in found] if len(found) <= _MOST_DEFINED else []
        )

    @cached_property
    def _definition_index(self) -> tuple[Sequence[Key], NDArray[np.int64], NDArray[np.int64]]:
        """The hashes of the definitions' words in order, each with the number of its synset."""
        keys, texts = zip(*self.wordnet.definitions(), strict=True)
        words = " | ".join(texts).lower().translate(_PUNCTUATION).split()
        hashes = np.fromiter(map(hash, words), np.int64, len(words))
        order = np.argsort(hashes)
        return keys, hashes[order], np.cumsum(hashes == hash("|"))[order]

    @cached_property
    def _irregular_forms(self) -> dict[str, list[tuple[str, str]]]:
        forms = defaultdict(list)
        for pos, table in self.wordnet.irregular.items():
            for form, bases in table.items():
                for base in bases.split():
                    forms[base].append((form, pos))
        return forms


open_neighbourhood = cache(Neighbourhood)
_normalised = lru_cache(200_000)(normalise)


def _words_of(sense: Synset, kind: str, strength: float) -> Iterator[tuple[str, str, float]]:
    """A synset's first word is its usual one."""
    return ((word, kind, strength * (STEP if at else 1)) for at, word in enumerate(sense.words))


def _form(word: str, pos: str) -> str:
    """Which inflection it is. Any other form of a verb is past, and of an adjective comparative."""
    endings = {"n": (), "v": ("ing", "s"), "a": ("st",), "r": ("st",)}[pos]
    return f"form {pos} {next((ending for ending in endings if word.endswith(ending)), '')}"


def agreement(ours: Ties, theirs: Ties) -> float:
    return sum(strength * theirs.get(kind, 0) for kind, strength in ours.items())
