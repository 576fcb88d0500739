"""Sentences that say where a query did not search for what it may seem to."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from indexer.folder.index import Index
from indexer.text.language.segments import UNSPACED
from searchd.answers.counts import count_passages
from searchd.answers.expansions import letter_patterns
from searchd.answers.grouping.keys import texts_of
from searchd.answers.word_bounds import word_bound_notes
from searchd.answers.wordlist import commonest_words
from searchd.execution.executor import Share
from searchd.execution.snapshot import Snapshot
from searchd.limits import Budget
from searchd.query.edits import edit_distances
from searchd.query.patterns import words_fitting
from searchd.query.preparing import Options, select_words
from searchd.query.selection import Selection
from searchd.query.syntax import OR, WILDCARD, Query, is_pattern
from searchd.query.variants import Match
from searchd.query.where import Where

_MOST_UNKNOWN = 5
_MOST_NEAR = 3
_SHOWN = 80

# Two edits turn a short word into too many others.
_SHORT_WORD = 4
_LONGEST_WORD = 40


def notes_on(
    snapshot: Snapshot,
    phrases: Sequence[Query],
    selection: Selection,
    found: int,
    budget: Budget,
    close: int | None = None,
) -> list[str]:
    """`phrases` are the members or the phrases of the one item, which has `found` passages.

    `close` is how many more `min_gap` left out, if they have been counted.
    """
    notes = [*_broken_alternatives(phrases)]
    if not notes and not selection.written:
        notes += _ignored_punctuation(snapshot, phrases)
    choices = (choice for each in phrases for slot in each.slots for choice in slot.split(OR))
    words = [word for word in choices if word != WILDCARD and not is_pattern(word)]
    matching = Options(
        match="exact" if selection.written else selection.match, accents=selection.accents
    )
    if not found or selection.programs:
        notes += unknown_words(snapshot, words, matching, budget)
        notes += _idle_patterns(snapshot, selection, budget)
    notes += word_bound_notes(snapshot, phrases, selection.where, found, budget)
    notes += changed_libraries(snapshot.index, words, selection.match)
    notes += filter_notes(snapshot, selection.where, found, budget)
    walks = selection.walks
    if close is None and walks.min_gap and walks.bounds[1] < walks.bounds[2]:
        closer = replace(selection, walks=walks._replace(min_gap=0, max_gap=walks.min_gap - 1))
        close = int(count_passages(snapshot, closer, budget).sum())
    return [*notes, _left_out(close, walks.min_gap)] if close else notes


def with_notes(answer: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """The key is there only if there are any."""
    return answer | {"notes": notes} if notes else answer


def in_quotes(text: str) -> str:
    return f"“{text if len(text) <= _SHOWN else text[:_SHOWN] + '…'}”"


def _typed(phrase: Query) -> str:
    return "".join(map("".join, zip(phrase.gaps, [*phrase.slots, ""], strict=True))).strip()


def _broken_alternatives(phrases: Sequence[Query]) -> Iterator[str]:
    """A bar joins two words, so "e-mail|email" is "e" and then "mail" or "email"."""
    for phrase in dict.fromkeys(phrases):
        bars = [gap for gap in phrase.gaps if OR in gap and gap.strip() != OR]
        joined = [
            gap
            for gap, around in zip(phrase.gaps[1:], pairwise(phrase.slots), strict=False)
            if OR in "".join(around) and not any(map(str.isspace, gap))
        ]
        if bars or joined:
            yield (
                f"A bar stands between single words, so {in_quotes(_typed(phrase))} was not "
                "searched as whole alternatives. For those, join phrases with +, as in "
                '"e-mail" + "email".'
            )


def _ignored_punctuation(snapshot: Snapshot, phrases: Sequence[Query]) -> Iterator[str]:
    marked = [phrase for phrase in dict.fromkeys(phrases) if "".join(phrase.gaps).strip()]
    if not marked:
        return
    changes = []
    for phrase in marked:
        searched = snapshot.index.model.fold(" ".join(phrase.slots))
        changes.append(f"{in_quotes(_typed(phrase))} was searched as {in_quotes(searched)}")
    remedy = "With match=written, punctuation and letter case count"
    if snapshot.index.manifest.format < 2:
        remedy += "; this index needs `searchd upgrade` for that"
    if any(OR in gap for phrase in marked for gap in phrase.gaps):
        remedy = "Alternatives go in a query, between words and without spaces, as in cat|dog"
    elif any("*" in gap for phrase in marked for gap in phrase.gaps):
        remedy = "Wildcards go in a query, and not in a pair or the word of collocates"
    yield f"Punctuation was ignored: {', and '.join(changes)}. {remedy}."


def unknown_words(
    snapshot: Snapshot, words: Sequence[str], matching: Options, budget: Budget
) -> Iterator[str]:
    """A sentence for each word that the whole index lacks, in every form that it would match."""
    words = [*dict.fromkeys(words)]
    selection = select_words(words, matching, snapshot.index)
    counts = count_passages(snapshot, selection, budget)[:, 0] if words else ()
    unknown = [word for word, count in zip(words, counts, strict=True) if not count]
    for word in unknown[:_MOST_UNKNOWN]:
        near = near_spellings(snapshot, snapshot.index.model.fold(word), budget)
        offer = f" Near spellings: {', '.join(near)}." if near else ""
        unspaced = snapshot.index.model.language.unspaced and UNSPACED.search(word)
        fact = "is not a word of the corpus" if unspaced else "does not occur in the corpus"
        yield f"{in_quotes(word)} {fact}.{offer}"
    if more := unknown[_MOST_UNKNOWN:]:
        yield f"These do not occur either: {', '.join(map(in_quotes, more))}."


def changed_libraries(index: Index, words: Sequence[str], match: Match) -> Iterator[str]:
    """Words that the index holds keep their stored stems and lemmas, so only others can change."""
    model = index.model
    is_same_stemmer = model.has_stemmer and index.manifest.stemmer == model.stemmer_identity
    if match in ("exact", "written") or (match == "stem" and is_same_stemmer):
        return
    if lacking := index.lacking([*map(model.fold, words)]):
        stored = index.manifest.lemmatiser if match == "lemma" else index.manifest.stemmer
        installed = model.libraries.lemmatiser if match == "lemma" else model.stemmer_identity
        if stored != installed:
            yield (
                f"The {match} of {in_quotes(lacking[0])} is from {installed}, and those of the "
                f"index from {stored}, so forms may be missed. `searchd upgrade` renews them."
            )


def _idle_patterns(snapshot: Snapshot, selection: Selection, budget: Budget) -> Iterator[str]:
    for letters in letter_patterns(selection)[:_MOST_UNKNOWN]:
        if not any(snapshot.executor.run(partial(_fits_a_word, letters), budget)):
            yield idle_pattern_note(letters)


def idle_pattern_note(pattern: str) -> str:
    hint = " A ? stands for exactly one letter." if "?" in pattern else ""
    return f"No word of the corpus fits {in_quotes(pattern)}.{hint}"


def _fits_a_word(letters: str, share: Share, budget: Budget) -> bool:
    return any(words_fitting(shard, letters).any() for _, shard in share)


def filter_notes(snapshot: Snapshot, where: Where, found: int, budget: Budget) -> list[str]:
    """What the filter chose in vain, for an answer with `found` results."""
    if not where or (found and not where.has_choices):
        return []
    passing, unused = zip(*snapshot.executor.run(partial(_uses, where), budget), strict=True)
    if not any(passing):
        return ["No document has the values that `where` asks for, so nothing was searched."]
    nowhere = sorted(set.intersection(*unused))[:_MOST_UNKNOWN]
    return [f"No document has {', or '.join(map(in_quotes, nowhere))}."] if nowhere else []


def _uses(where: Where, share: Share, budget: Budget) -> tuple[bool, set[str]]:
    """Whether any document passes, and the values that none has."""
    passing = False
    unused = where.single_values()
    for _, shard in share:
        passing = passing or len(where.edges(shard)) > 0
        unused = {
            (name, value)
            for name, value in unused
            if name not in shard.fields or value not in shard.fields[name].values
        }
    return passing, {f"{name}:{value}" for name, value in unused}


def _left_out(count: int, min_gap: int) -> str:
    passages, verb = ("passage", "was") if count == 1 else ("passages", "were")
    apart = "" if min_gap == 1 else f" or fewer than {min_gap} words apart"
    return (
        f"{count:,} {passages} where the two are adjacent{apart} {verb} left out. "
        "Set min_gap=0 to include adjacent words."
    )


def near_spellings(snapshot: Snapshot, word: str, budget: Budget) -> list[str]:
    """Of the commonest words, those that the fewest edits give, and of those the most frequent."""
    if len(word) > _LONGEST_WORD:
        return []
    keys = commonest_words(snapshot, budget).groups.keys
    most = 1 + (len(word) > _SHORT_WORD)
    words = texts_of(keys)
    edits = edit_distances(words, word, most)
    near = np.flatnonzero(edits <= most)
    return words.take(near[np.argsort(edits[near], kind="stable")[:_MOST_NEAR]]).decode()
