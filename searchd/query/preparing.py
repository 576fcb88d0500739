"""From the texts of a batch to a `Selection`. Most texts are plain words, and are not parsed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count, filterfalse, repeat
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from indexer.folder.index import Index
from indexer.text.model import TextModel
from indexer.text.strings import Strings
from searchd import limits
from searchd.errors import Refusal, at_item
from searchd.limits import Budget
from searchd.query.formats import require_format
from searchd.query.regions import Program
from searchd.query.selection import Selection
from searchd.query.spelling import NO_STRINGS, forms_of
from searchd.query.syntax import WILDCARD, Operator, Query, is_pattern, parse, parse_member
from searchd.query.walk import ANY_WORD, Walks
from searchd.query.where import EVERYWHERE, Where

Match = Literal["stem", "exact", "written"]
Within = Literal["paragraph", "sentence"]

_Phrase = str | Query
"""A string is ASCII words with one space between them. An empty one is not walked."""

_STEMS_KEPT = 100_000
_LONGEST_KEPT = 100
_known_stems: WeakKeyDictionary[Index, dict[str, str]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Options:
    min_gap: int = 1
    max_gap: int = 3
    match: Match = "stem"
    within: Within = "paragraph"
    where: Where = EVERYWHERE


def _members(
    texts: Sequence[str], model: TextModel, blame: Callable[[Refusal, int], Refusal]
) -> list[_Phrase]:
    @cache
    def parsed(text: str) -> Query:
        try:
            return parse_member(text, model)
        except Refusal as refusal:
            raise blame(refusal, texts.index(text)) from None

    longest = limits.QUERY_LENGTH
    return [t if t.isalnum() and t.isascii() and len(t) <= longest else parsed(t) for t in texts]


def select_pairs(pairs: Sequence[Sequence[str]], options: Options, index: Index) -> Selection:
    members = _members(
        [member for pair in pairs for member in pair],
        index.model,
        lambda refusal, at: at_item(refusal, "pairs", at // 2, len(pairs)),
    )
    return _selection(members, {}, options, index)


def select_words(words: Sequence[str], options: Options, index: Index) -> Selection:
    """The occurrences of each word, or of each phrase where one has several."""
    phrases = _members(words, index.model, lambda refusal, _: refusal)
    return _selection([m for phrase in phrases for m in (phrase, "")], {}, options, index)


def _is_plain(text: str) -> bool:
    words = text.split(" ") if text.isascii() and len(text) <= limits.QUERY_LENGTH else [""]
    return len(words) <= limits.PHRASE_WORDS and all(map(str.isalnum, words))


def _can_walk(query: Query) -> bool:
    return (
        query.operator is Operator.PHRASE
        and not any(map(is_pattern, query.slots))
        and set(query.slots) != {WILDCARD}
    )


def select_queries(
    queries: Sequence[str], options: Options, index: Index, budget: Budget
) -> Selection:
    members: list[_Phrase] = []
    trees: dict[int, Query] = {}
    for item, text in enumerate(queries):
        if _is_plain(text):
            members += text, ""
            continue
        budget.check()
        try:
            query = parse(text, index.model)
        except Refusal as refusal:
            raise at_item(refusal, "queries", item, len(queries)) from None
        if _can_walk(query):
            members += query, ""
        else:
            members += "", ""
            trees[item] = query
    return _selection(members, trees, options, index)


def _forms(phrase: _Phrase) -> str:
    """The forms of a phrase's slots, a line for each."""
    if isinstance(phrase, str):
        return "\n" + phrase.replace(" ", "\n \n\n") + "\n"
    return "\n".join(forms_of(phrase.slots, phrase.gaps))


def _check_signs(queries: list[_Phrase]) -> None:
    """JSON can carry half of a surrogate pair, which no text holds and UTF-8 cannot encode."""
    phrases = (phrase for q in queries if isinstance(q, Query) for phrase in q.phrases())
    try:
        "".join(gap for phrase in phrases for gap in phrase.gaps).encode()
    except UnicodeEncodeError as error:
        raise Refusal(f"{error.object[error.start]!r} is only half of a character.") from None


def _stems(words: list[str], index: Index) -> list[str]:
    """Stemming is the slowest step in preparing a batch, and most words have been asked before."""
    known = _known_stems.setdefault(index, {})
    new = [*filterfalse(known.__contains__, words)]
    known.update(zip(new, index.stems(new), strict=True))
    if len(known) > _STEMS_KEPT or max(map(len, new), default=0) > _LONGEST_KEPT:
        _known_stems[index] = {}  # It is not cleared, since another thread may be reading it.
    return [*map(known.__getitem__, words)]


def _selection(
    members: list[_Phrase], trees: dict[int, Query], options: Options, index: Index
) -> Selection:
    """Items have two members each. Those in `trees` have empty ones, and need the algebra."""
    fold = index.model.fold
    written = options.match == "written"
    forms = NO_STRINGS
    if written:
        require_format(index.manifest, 2, "`match=written`")
        _check_signs([*members, *trees.values()])
        forms = Strings.of("\n".join(map(_forms, filter(None, members))).split("\n"))
    texts = [m.lower() if isinstance(m, str) else fold(" ".join(m.slots)) for m in members]
    words = " ".join(filter(None, texts)).split(" ") if any(texts) else []
    sides = np.fromiter(map(bool, texts), np.int64, len(texts))
    if len(words) > sides.sum():
        sides += np.fromiter(map(str.count, texts, repeat(" ")), np.int64, len(texts))

    terms = dict(zip(dict.fromkeys([WILDCARD, *words]), count(ANY_WORD), strict=False))
    slots = np.fromiter(map(terms.__getitem__, words), np.int64, len(words))
    programs = {
        item: Program.of(tree, fold, lambda word: terms.setdefault(word, len(terms) - 1), written)
        for item, tree in trees.items()
    }
    named = [*terms][1:]
    exact = options.match != "stem"
    walks = Walks(
        Strings.of(named if exact else _stems(named, index)),
        exact,
        slots,
        np.concatenate([[0], sides.cumsum()]),
        forms,
        options.min_gap,
        options.max_gap,
        options.within == "sentence",
        NO_STRINGS,
    )
    return Selection(walks, programs, options.where, written)
