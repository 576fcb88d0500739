"""Pairs drawn from the corpus, for when the input is too small to learn a space from."""

import logging
import math
from dataclasses import replace

from lra_client.data.clock import Clock
from lra_client.data.pairs import Pair
from lra_client.data.settings import Settings
from lra_client.measures.lra.analysis import analyse
from lra_client.measures.lra.space import Space
from lra_client.measures.thesaurus import open_thesaurus
from lra_client.remote.corpus import Corpus, canonical
from lra_client.storage.archive import State
from lra_client.storage.cache import cached

FEW_PAIRS = 500
"""Fewer pairs than this cannot teach LRA its patterns. The paper's smaller input has 600."""

# Part of the cache key: raise it when the same settings would give another space.
_RECIPE = 2
_SEEDS = 70
_PARTNERS = 16
_COLLOCATES = 100
# A pair costs what its rarer word's passages cost. Seeds no commoner than this make the sample as
# quick to learn from on a billion words as on a million.
_COMMONEST_SEED = 3000
# A seed is searched for by its stem, and a rare form such as "workings" may have a common one.
_COMMONEST_STEM = 20 * _COMMONEST_SEED
# The seeds are spread over so many words of the frequency list.
_BAND = 4000
# Words that each make up more of the text than this are grammar rather than content.
_FUNCTION_WORD_SHARE = 1 / 1500
_FUNCTION_WORD_COUNT = 1000

log = logging.getLogger(__name__)


def is_content_word(frequency: float, corpus: Corpus) -> bool:
    return frequency <= max(_FUNCTION_WORD_SHARE * corpus.info["words"], _FUNCTION_WORD_COUNT)


def draw_pairs(corpus: Corpus) -> list[Pair]:
    """Content words from one band of the frequency list, each with some of its collocates."""
    # The number of words above a given count grows about as the root of the corpus's size.
    depth = 2 * _BAND + math.isqrt(corpus.info["words"]) // 2
    while True:
        listed = corpus.commonest(depth)
        words = [
            word
            for word, frequency in listed.items()
            if frequency <= _COMMONEST_SEED
            and corpus.language.is_usual(word)
            and is_content_word(frequency, corpus)
        ][:_BAND]
        if len(words) == _BAND or len(listed) < depth:
            break
        depth *= 2
    seeds = words[:: -(-len(words) // _SEEDS) or 1]
    counts = zip(seeds, corpus.frequencies(seeds), strict=True)
    seeds = [seed for seed, count in counts if count <= _COMMONEST_STEM]
    drawn = set()
    found = corpus.client.collocates(seeds, window=3, limit=_COLLOCATES)
    for seed, listing in zip(seeds, found, strict=True):
        partners = [
            near["word"]
            for near in listing["collocates"]
            if corpus.language.is_usual(near["word"])
            and is_content_word(near["frequency"], corpus)
            and corpus.language.stem(near["word"]) != corpus.language.stem(seed)
        ]
        # Spread down the list: its head is mostly names and compounds.
        spread = partners[:: max(1, len(partners) // _PARTNERS)][:_PARTNERS]
        drawn |= {canonical((seed, partner)) for partner in spread}
    return [Pair(a, b) for a, b in sorted(drawn)]


def background(corpus: Corpus, settings: Settings) -> Space | list[Pair]:
    """The space of the background pairs; or the pairs, if the corpus has too few to give one."""

    def build() -> State:
        log.info("Learning patterns from background pairs, once for this index and these settings")
        pairs = draw_pairs(corpus)
        if len(pairs) < FEW_PAIRS:
            return {"pairs": [pair.words for pair in pairs]}
        plain = replace(settings, synonyms=False)
        return analyse(pairs, corpus, open_thesaurus(corpus, plain), plain, Clock()).space.state()

    shape = settings.max_phrase, settings.num_patterns, settings.k, settings.svd, settings.symmetry
    state = cached(("background", _RECIPE, corpus.identity, shape), build)
    return [Pair(a, b) for a, b in state["pairs"]] if "pairs" in state else Space.restore(state)
