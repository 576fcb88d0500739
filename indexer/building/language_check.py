"""Noticing that the text of a build is plainly in another language than its index."""

from collections import Counter
from collections.abc import Iterable, Iterator

from corpus_tools.hygiene.language import load_identifier
from indexer.building.batches import Batch
from indexer.text.language.table import ENGLISH, Language, languages
from indexer.text.model import MODEL

_MOST_SAMPLES = 64
_SAMPLE_BYTES = 400

# Below this, as in a title or a few names, the identifier is often sure and wrong.
_FEWEST_BYTES = 40
_LEAST_PROBABILITY = 0.9
_LEAST_SHARE = 2 / 3

# The identifier takes half a second to load, and English is known without it: a fifth of its prose
# is these words, which hardly occur in other languages.
_ENGLISH_WORDS = frozenset(("the", "and", "of", "that", "with", "it", "you", "this", "are", "from"))
_LEAST_ENGLISH_SHARE = 0.04


class LanguageCheck:
    """Keeps samples from all over the batches that pass through `watch`."""

    def __init__(self) -> None:
        self._samples: list[str] = []
        self._stride = _SAMPLE_BYTES

    def watch(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        at = 0
        for batch in batches:
            while at < len(batch.text):
                if len(self._samples) == _MOST_SAMPLES:
                    del self._samples[1::2]
                    self._stride *= 2
                self._samples.append(batch.text[at : at + _SAMPLE_BYTES].decode(errors="ignore"))
                at += self._stride
            at -= len(batch.text)
            yield batch

    def other_language(self, own: Language) -> Language | None:
        """That of most of the text, unless it would be treated much as `own` is."""
        samples = [sample for sample in self._samples if len(sample.encode()) >= _FEWEST_BYTES]
        if own.code == ENGLISH:
            doubtful = [sample for sample in samples if not _looks_english(sample)]
        else:
            doubtful = samples
        needed = _LEAST_SHARE * len(samples)
        if own.code == "und" or not doubtful or len(doubtful) < needed:
            return None
        for code, count in Counter(_identify(doubtful)).most_common(1):
            if count >= needed and not own.is_like(languages()[code]):
                return languages()[code]
        return None


def _looks_english(sample: str) -> bool:
    words = MODEL.split_words(sample)
    return sum(map(_ENGLISH_WORDS.__contains__, words)) >= _LEAST_ENGLISH_SHARE * len(words)


def _identify(samples: list[str]) -> Iterator[str]:
    """The code of each sample whose language is clear."""
    identifier = load_identifier(probabilities=True)
    identifier.set_languages([code for code in identifier.labels if code in languages()])
    for code, probability in map(identifier.classify, samples):
        if probability >= _LEAST_PROBABILITY:
            yield code
