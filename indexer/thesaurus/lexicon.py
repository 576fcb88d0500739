"""Which shards a thesaurus learns from, and which of their words get a vector."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.compiled import I32, I64
from indexer.shard.reader import Shard
from indexer.text.language.table import Language
from indexer.text.model import MODEL, TextModel
from indexer.text.strings import Interner
from indexer.thesaurus.names import Cases, cases_of_names

# Bounds on time, memory and the file's size, which docs/hybrid.md states.
MOST_WORDS_READ = 1_500_000_000
_MOST_DISTINCT_WORDS_READ = 20_000_000
_FORMS_RANGE = (170_000, 400_000)
_WORDS_PER_FORM = 2_000
_LEAST_COUNT = 3
_TOY_CORPUS_WORDS = 10_000

_Form = tuple[str, bool]
"""A word, and whether it is a name."""


@dataclass(frozen=True)
class Lexicon:
    """Word forms, grouped by stem. Stems, and the forms of a stem, are most frequent first.

    Stem `s` has the forms from `first_forms[s]` up to `first_forms[s + 1]`. A word that is
    also a name is two forms, and names have stems of their own. `shard_forms` gives the form of
    each word id of each shard in each of its `Cases`, or -1.
    """

    forms: list[str]
    names: NDArray[np.bool_]
    counts: I64
    first_forms: I64
    shards: Sequence[Shard]
    cases: list[Cases]
    shard_forms: list[I32]
    language: Language

    @property
    def stem_count(self) -> int:
        return len(self.first_forms) - 1

    @property
    def stems(self) -> I64:
        """The stem of each form."""
        return np.repeat(np.arange(self.stem_count), np.diff(self.first_forms))

    @property
    def ranks(self) -> I64:
        """Each form's place in order of falling frequency, from 0."""
        return np.argsort(np.argsort(-self.counts, kind="stable"))


def read_lexicon(shards: Sequence[Shard]) -> Lexicon:
    """The lexicon of a corpus, or of evenly spaced shards of one that is too large to read."""
    stride = max(1, -(-sum(shard.size for shard in shards) // MOST_WORDS_READ))
    words = Interner()
    counts = np.zeros((0, 3), np.int64)
    shard_words: list[I32] = []
    cases: list[Cases] = []
    for shard in shards[::stride]:
        if len(words) > _MOST_DISTINCT_WORDS_READ:
            break
        ids = words.add(shard.word_strings(np.arange(len(shard.word_counts))))
        counts = np.pad(counts, ((0, len(words) - len(counts)), (0, 0)))
        cases.append(Cases(shard))
        counts[ids] += cases[-1].counts()
        shard_words.append(ids.astype(np.int32))

    kept = _frequent_words(words, counts.sum(axis=1))
    ids = np.array(list(kept.values()), np.int64)
    uses = [
        (word, name)
        for word, cases in zip(kept, cases_of_names(counts[ids]).tolist(), strict=True)
        for name in cases
    ]
    totals: Counter[_Form] = Counter()
    for form, count in zip(uses, counts[ids].ravel().tolist(), strict=True):
        totals[form] += count
    model = shards[0].model if shards else MODEL
    forms, first_forms = _grouped_by_stem(totals, model)
    numbers = {form: number for number, form in enumerate(forms)}
    form_of_use = np.full(counts.shape, -1, np.int32)
    form_of_use[ids] = np.array([numbers[form] for form in uses]).reshape(-1, 3)
    return Lexicon(
        [word for word, _ in forms],
        np.array([name for _, name in forms], np.bool_),
        np.array([totals[form] for form in forms], np.int64),
        first_forms,
        shards[::stride][: len(cases)],
        cases,
        [form_of_use[own] for own in shard_words],
        model.language,
    )


def _frequent_words(words: Interner, counts: I64) -> dict[str, int]:
    """The words to keep and their ids, most frequent first. Ties go by spelling, not by shard."""
    total = int(counts.sum())
    most = int(np.clip(total // _WORDS_PER_FORM, *_FORMS_RANGE))
    least = _LEAST_COUNT if total > _TOY_CORPUS_WORDS else 1
    if len(counts) > most:
        least = max(least, np.partition(counts, -most)[-most])
    ids = np.flatnonzero(counts >= least)
    spellings = words.strings().take(ids).decode()
    ranked = sorted(zip((-counts[ids]).tolist(), spellings, ids.tolist(), strict=True))
    return {form: i for _, form, i in ranked[:most]}


def _grouped_by_stem(counts: Counter[_Form], model: TextModel) -> tuple[list[_Form], I64]:
    groups: dict[_Form, list[_Form]] = {}
    totals: Counter[_Form] = Counter()
    forms = [form for form, _ in counts.most_common()]
    for form, stem in zip(forms, model.stems([word for word, _ in forms]), strict=True):
        groups.setdefault((stem, form[1]), []).append(form)
        totals[stem, form[1]] += counts[form]
    ordered = [groups[stem] for stem, _ in totals.most_common()]
    return [form for group in ordered for form in group], np.cumsum([0, *map(len, ordered)])
