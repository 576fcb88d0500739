"""English lemmas as Universal Dependencies gives them: the dictionary's, guided by the tag."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import simplemma

from indexer.text.model import MODEL

BY_TAG_FILE = Path(__file__).with_name("lemmas.txt")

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

# Only with these endings is a word looked up. So the noun "building" stays as it is.
_INFLECTED = {"VERB": ("",), "NOUN": ("s",), "ADJ": ("er", "est")}
_AS_WRITTEN = ("PROPN", "PUNCT", "SYM", "X")


@cache
def _by_tag() -> dict[tuple[str, str], str]:
    lines = BY_TAG_FILE.read_text("utf-8").splitlines()
    rows = [line.split() for line in lines if not line.startswith("#")]
    for tag, lemmas in _CLOSED_CLASSES.items():
        rows += ([tag, lemma, *forms.split()] for lemma, forms in lemmas.items())
    return {(form, tag): lemma for tag, lemma, *forms in rows for form in forms}


def dictionary_lemmas(words: Sequence[str], tags: Sequence[str]) -> list[str]:
    """Of words in lower case."""
    tagged = [*zip(words, tags, strict=True)]
    inflected = [*{word for word, tag in tagged if word.endswith(_INFLECTED.get(tag, ()))}]
    lemmas = dict(zip(inflected, MODEL.lemmas(inflected), strict=True))
    return [
        lemmas[word] if word.endswith(_INFLECTED.get(tag, ())) else word for word, tag in tagged
    ]


def lemmas_of(words: Sequence[str], tags: Sequence[str]) -> list[str]:
    plain = [word.lower().replace("’", "'") for word in words]
    by_tag = _by_tag()
    return [
        word if _keeps_its_form(word, tag) else by_tag.get((lower, tag), usual)
        for word, lower, tag, usual in zip(
            words, plain, tags, dictionary_lemmas(plain, tags), strict=True
        )
    ]


def _keeps_its_form(word: str, tag: str) -> bool:
    """The dictionary knows the adjective "French" from "Fresh"."""
    if tag == "ADJ" and word.istitle() and not word.endswith(_INFLECTED[tag]):
        return simplemma.lemmatize(word, "en").istitle()
    return tag in _AS_WRITTEN
