"""English lemmas as Universal Dependencies gives them: the dictionary's, guided by the tag."""

from collections.abc import Sequence

import simplemma

_CLOSED_CLASSES = {
    "AUX": {
        "be": "am is are was were been being 'm m 's s 're re r",
        "have": "has had having 've ve",
        "do": "does did doing done",
        "will": "wo 'll ll",
        "would": "'d",
        "can": "ca",
        "shall": "sha",
        "get": "got gets getting gotten",
    },
    "VERB": {"be": "'s 're 'm", "have": "'ve 'd", "go": "gon", "want": "wan"},
    "PART": {"not": "n't nt", "to": "na ta", "'s": "' s"},
    "DET": {"a": "an", "this": "these", "that": "those"},
    "PRON": {
        "I": "i me",
        "we": "us 's",
        "he": "him",
        "they": "them 'em",
        "you": "u",
        "this": "these",
        "that": "those",
    },
    "ADJ": {"good": "better best", "bad": "worse worst"},
    "ADV": {"well": "better best"},
}
_FIXED = {
    (form, tag): lemma
    for tag, lemmas in _CLOSED_CLASSES.items()
    for lemma, forms in lemmas.items()
    for form in forms.split()
}

# Only with these endings can a word be inflected. So the noun "building" stays as it is.
_INFLECTED = {
    "VERB": ("",),
    "NOUN": ("s", "men", "children", "eet", "eeth", "eese", "ice", "oxen", "a", "ae", "i"),
    "ADJ": ("er", "est"),
}
_AS_WRITTEN = ("PROPN", "PUNCT", "SYM", "X")


def lemmas_of(words: Sequence[str], tags: Sequence[str]) -> list[str]:
    return [*map(_lemma, words, tags)]


def _lemma(word: str, tag: str) -> str:
    if tag in _AS_WRITTEN:
        return word
    plain = word.lower().replace("’", "'")
    if fixed := _FIXED.get((plain, tag)):
        return fixed
    if plain.endswith(_INFLECTED.get(tag, ())):
        return simplemma.lemmatize(plain, "en").lower()
    if tag == "ADJ" and word.istitle():  # The dictionary knows "French" from "Fresh".
        return word if simplemma.lemmatize(word, "en").istitle() else plain
    return plain
