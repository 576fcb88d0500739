"""The tables by which `match=lemma` and `accents=ignore` find a word's other forms in a shard."""

from collections.abc import Iterable, Sequence
from itertools import chain, filterfalse

from indexer.shard.multimap import Multimap
from indexer.text.language.accents import without_accents


def tabulate_lemma_stems(
    words: Sequence[str], stems: Sequence[str], lemmas: Sequence[str]
) -> Multimap:
    """From a lemma to the stems of its forms, but for the stem that it has as one of `words`."""
    stem_of = dict(zip(words, stems, strict=True))
    pairs = zip(lemmas, stems, strict=True)
    return Multimap.of((lemma, stem) for lemma, stem in pairs if stem_of.get(lemma) != stem)


def tabulate_accented(*texts: Iterable[str]) -> Multimap:
    """From a string without accents to those of `texts` that differ from it only by having some."""
    candidates = [*dict.fromkeys(filterfalse(str.isascii, chain(*texts)))]
    pairs = zip(map(without_accents, candidates), candidates, strict=True)
    return Multimap.of((bare, text) for bare, text in pairs if bare != text)
