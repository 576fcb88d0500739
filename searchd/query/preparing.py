"""From the texts of a batch to a `Selection`. Most texts are plain words, and are not parsed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import count, filterfalse, repeat
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from indexer.folder.index import Index
from indexer.text.model import TextModel
from indexer.text.strings import Strings
from searchd import limits
from searchd.errors import Refusal, at_item
from searchd.limits import Budget, over_limit
from searchd.query.accented_spellings import with_accented_spellings
from searchd.query.branching import Choices
from searchd.query.formats import require_format
from searchd.query.patterns import Pattern
from searchd.query.regions import Program
from searchd.query.selection import Selection
from searchd.query.spelling import NO_STRINGS, forms_of
from searchd.query.syntax import WILDCARD, Operator, Query, is_pattern, parse, parse_member
from searchd.query.variants import Accents, Match, has_variants, require_variants, variants_of
from searchd.query.walk import ANY_WORD, Walks
from searchd.query.where import EVERYWHERE, Where

Within = Literal["paragraph", "sentence"]

_Phrase = str | Query
"""A string is ASCII words with one space between them. An empty one is not walked."""

# A phrase with more combinations of variants is found sooner by reading than by so many walks.
_MOST_WALKS = 64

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
    accents: Accents = "keep"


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


def _program(tree: Query, terms: dict[str, int], options: Options, model: TextModel) -> Program:
    """Its words are added to `terms`."""
    written = options.match == "written"
    program = Program.of(tree, model.fold, lambda w: terms.setdefault(w, len(terms) - 1), written)
    if not written and options.accents == "keep":
        return program
    pattern = partial(Pattern.of, ignores_accents=options.accents == "ignore", as_written=written)
    patterns = tuple(
        tuple(pattern(choice) if isinstance(choice, str) else choice for choice in choices)
        for choices in program.patterns
    )
    return replace(program, patterns=patterns)


def _selection(
    members: list[_Phrase], trees: dict[int, Query], options: Options, index: Index
) -> Selection:
    """Items have two members each. Those in `trees` have empty ones, and need the algebra."""
    require_variants(index, options.match, options.accents)
    fold = index.model.fold
    forms = NO_STRINGS
    if options.match == "written":
        require_format(index.manifest, 2, "`match=written`")
        _check_signs([*members, *trees.values()])
        forms = Strings.of("\n".join(map(_forms, filter(None, members))).split("\n"))
    lower = fold if index.model.language.dotless_i else str.lower
    texts = [lower(m) if isinstance(m, str) else fold(" ".join(m.slots)) for m in members]
    words = " ".join(filter(None, texts)).split(" ") if any(texts) else []
    sides = np.fromiter(map(bool, texts), np.int64, len(texts))
    if len(words) > sides.sum():
        sides += np.fromiter(map(str.count, texts, repeat(" ")), np.int64, len(texts))

    terms = dict(zip(dict.fromkeys([WILDCARD, *words]), count(ANY_WORD), strict=False))
    slots = np.fromiter(map(terms.__getitem__, words), np.int64, len(words))
    programs = {item: _program(tree, terms, options, index.model) for item, tree in trees.items()}
    named = [*terms][1:]
    exact = options.match in ("exact", "written")
    walks = Walks(
        NO_STRINGS,
        exact,
        slots,
        np.concatenate([[0], sides.cumsum()]),
        forms,
        options.min_gap,
        options.max_gap,
        options.within == "sentence",
        NO_STRINGS,
    )
    if not has_variants(options.match, options.accents) or not members:
        walks = walks._replace(keys=Strings.of(named if exact else _stems(named, index)))
        return Selection(walks, programs, options.where, options.match, options.accents)

    choices = Choices(variants_of(named, options.match, options.accents, index))
    combinations = choices.combinations(walks)
    if len(to_read := np.flatnonzero((combinations > _MOST_WALKS) & (sides[1::2] == 0))):
        return _selection(*_as_trees(to_read.tolist(), members, trees, index.model), options, index)
    if combinations.max() > limits.COMBINATIONS:
        raise over_limit(
            "combinations",
            f"the forms of a pair's words make more than {limits.COMBINATIONS:,} combinations. "
            "Give shorter members.",
        )
    return _branched(walks, programs, choices, options, index)


def _as_trees(
    items: list[int], members: list[_Phrase], trees: dict[int, Query], model: TextModel
) -> tuple[list[_Phrase], dict[int, Query]]:
    """The same batch, with these phrases given to the algebra."""
    members = members.copy()
    trees = trees.copy()
    for item in items:
        phrase = members[2 * item]
        trees[item] = parse(phrase, model) if isinstance(phrase, str) else phrase
        members[2 * item] = ""
    return members, trees


def _branched(
    walks: Walks, programs: dict[int, Program], choices: Choices, options: Options, index: Index
) -> Selection:
    if options.match == "written":
        walks = walks._replace(forms=with_accented_spellings(walks.forms, index))
        programs = {
            item: replace(program, forms=with_accented_spellings(program.forms, index))
            for item, program in programs.items()
        }
    programs = {item: choices.widen(program) for item, program in programs.items()}
    walks, branches = choices.branch(walks)
    return Selection(walks, programs, options.where, options.match, options.accents, branches)
