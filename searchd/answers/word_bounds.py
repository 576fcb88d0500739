"""Notes on queries in scripts without spaces, where the text may be cut otherwise than they are."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from indexer.text.language.segments import UNSPACED
from searchd.answers.counts import count_passages
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.preparing import Options, select_queries
from searchd.query.syntax import OR, WILDCARD, Query, is_pattern
from searchd.query.where import Where

# Each way to cut a run is a pattern to try on the vocabulary. Few words have more letters.
_LONGEST_RUN = 16
_MOST_RUNS = 4
_WAYS_SHOWN = 3


def word_bound_notes(
    snapshot: Snapshot, phrases: Sequence[Query], where: Where, found: int, budget: Budget
) -> Iterator[str]:
    language = snapshot.index.model.language
    slots = [slot for phrase in phrases for slot in phrase.slots if UNSPACED.search(slot)]
    if not slots:
        return
    if not language.unspaced:
        if not found:
            yield (
                f"This index is for {language.name}, so it takes a whole run of Chinese, Japanese "
                "or Thai letters for one word. If that is the language of the text, run `searchd "
                "upgrade --index DIR --text-language zh`, or ja or th."
            )
        return
    yield from _cut_alternatives(snapshot, slots)
    runs = dict.fromkeys(run for phrase in phrases for run in _runs(phrase))
    notes = [
        note
        for run in [*runs][:_MOST_RUNS]
        for note in _cut_otherwise(snapshot, run, where, budget)
    ]
    yield from notes
    if not found and not notes and (cut := [run for run in runs if len(run) > 1]):
        yield (
            f"“{''.join(cut[0])}” was searched as the words “{' '.join(cut[0])}”. The text may be "
            "cut otherwise: try a part of it, or put * before and after a word."
        )


def _cut_alternatives(snapshot: Snapshot, slots: list[str]) -> Iterator[str]:
    choices = (choice for slot in slots if OR in slot for choice in slot.split(OR))
    for choice in dict.fromkeys(choice for choice in choices if not is_pattern(choice)):
        if len(words := snapshot.index.model.split_words(choice)) > 1:
            yield (
                f"“{choice}” is the words “{' '.join(words)}”, and a bar stands between single "
                'words, so it found nothing. Join phrases with +, as in "a b" + "c".'
            )


def _runs(phrase: Query) -> Iterator[tuple[str, ...]]:
    """The words of each unbroken run of these scripts, as it was typed."""
    breaks = 0
    numbered = []
    for gap, slot in zip(phrase.gaps, phrase.slots, strict=False):
        plain = bool(UNSPACED.match(slot)) and not is_pattern(slot)
        breaks += bool(gap) or not plain
        if plain:
            numbered.append((breaks, slot))
    for _, run in groupby(numbered, lambda entry: entry[0]):
        yield tuple(word for _, word in run)


def _cut_otherwise(
    snapshot: Snapshot, words: tuple[str, ...], where: Where, budget: Budget
) -> Iterator[str]:
    """Looks for the run within one word, and across one bound, since a word is seldom cut more."""
    run = "".join(words)
    if len(run) > _LONGEST_RUN:
        return
    places = [at for at in range(1, len(run)) if snapshot.index.model.word.match(run, at)]
    cuts = [(run,), *((run[:at], run[at:]) for at in places)]
    cuts += [words] if words not in cuts else []
    ways = [f"{WILDCARD}{' '.join(cut)}{WILDCARD}" for cut in cuts]
    options = Options(match="exact", where=where)
    selection = select_queries([*ways, " ".join(words)], options, snapshot.index, budget)
    *counts, counted = count_passages(snapshot, selection, budget)[:, 0].tolist()
    missed = counts.copy()
    missed[cuts.index(words)] -= counted
    if sum(missed):
        best = sorted((at for at in range(len(ways)) if missed[at]), key=lambda at: -missed[at])
        offered = " + ".join(f'"{ways[at]}"' for at in best[:_WAYS_SHOWN])
        yield (
            f"“{run}” also stands in longer words or across their bounds, in {sum(missed):,} "
            f"{'place' if sum(missed) == 1 else 'places'} left out here. To see them, search for "
            f"{offered}"
        )
