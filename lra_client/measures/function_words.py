"""The words of a corpus that are grammar rather than content."""

from collections.abc import Set
from weakref import WeakKeyDictionary

from lra_client.measures.wordnet.links import FUNCTION_WORDS
from lra_client.remote.corpus import Corpus

# In any language, nearly all of a frequency list's head is such words, and few come after it.
_HEAD = 60
_LEAST_SHARE = 1 / 1000

_found: WeakKeyDictionary[Corpus, Set[str]] = WeakKeyDictionary()


def function_words(corpus: Corpus) -> Set[str]:
    """For English they are listed. For another language they are the commonest words."""
    if corpus.language.is_english:
        return FUNCTION_WORDS
    if corpus not in _found:
        least = _LEAST_SHARE * corpus.info["words"]
        _found[corpus] = {word for word, count in corpus.commonest(_HEAD).items() if count >= least}
    return _found[corpus]
