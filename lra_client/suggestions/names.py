"""Making names whole by their capitals: beside "Princeton", "Starr" may be "Paul Starr"."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import regex

from lra_client.data.pairs import MAX_MEMBER_WORDS, Words, normalise
from lra_client.data.responses import Passage
from lra_client.measures.function_words import function_words
from lra_client.measures.hybrid.members import GAP
from lra_client.suggestions.suggester import Suggester

_PASSAGES_READ = 12
"""Enough for a majority to mean something."""
_EXAMPLES_READ = 5
_CONTEXT = 6
_STICKY = 0.3
"""The share of a name's uses from which a longer name may be what it stands for."""

_WORD = regex.compile(r"[\p{L}\p{N}\p{M}]+")
_INSIDE_A_NAME = regex.compile(r"[ \xa0'’-]| ?& ?")
_AFTER_AN_INITIAL = regex.compile(r"\. ?")
_STARTS_A_SENTENCE = regex.compile(r"""(?:^|[.!?:])[\s"“‘'(]*\Z""")
_PARTICLES = {"of", "de", "del", "der", "di", "da", "du", "la", "le", "van", "von", "al", "bin"}
_TITLES = {
    *("mr", "mrs", "ms", "miss", "dr", "sir", "dame", "professor", "president", "chairman"),
    *("minister", "secretary", "senator", "governor", "captain", "colonel", "general", "judge"),
}


class _Token(NamedTuple):
    word: str
    """In lower case."""
    is_capitalised: bool
    is_attached: bool
    """Whether nothing that would end a name stands before it."""
    starts_sentence: bool


class _Mention(NamedTuple):
    """A name, as the words `tokens[start:stop]` of a passage."""

    tokens: list[_Token]
    start: int
    stop: int

    @property
    def text(self) -> str:
        return " ".join(token.word for token in self.tokens[self.start : self.stop])


def whole_names(suggester: Suggester, pair: Words, sides: Sequence[int]) -> dict[int, str]:
    """For each of these sides whose member is a name in the pair's passages, the whole name."""
    corpus = suggester.corpus
    if not sides or corpus.language.capitalises_nouns:
        return {}
    page = corpus.client.passages(
        pair, min_gap=0, max_gap=GAP, match="exact", limit=_PASSAGES_READ, context=_CONTEXT
    )
    names = {}
    for side in sides:
        mentions = [one for each in page["passages"] if (one := _mention(each, pair[side]))]
        named = [one for one in mentions if one.tokens[one.start].is_capitalised]
        inside = any(not one.tokens[one.start].starts_sentence for one in named)
        if 2 * len(named) > len(mentions) and (inside or not _is_common(suggester, pair[side])):
            names[side] = _grown(suggester, named, set(pair[1 - side].split()))
    return names


def starts_longer_name(passage: Passage, member: str) -> bool:
    """Whether the member stands for something else there, as in "Ely Road" or "TI-89"."""
    mention = _mention(passage, member)
    if mention is None or mention.stop == len(mention.tokens):
        return False
    last, following = mention.tokens[mention.stop - 1 : mention.stop + 1]
    goes_on = following.is_capitalised or following.word.isdecimal()
    return last.is_capitalised and following.is_attached and goes_on


def _mention(passage: Passage, member: str) -> _Mention | None:
    """Of the member at one end of the match. None in a headline, where capitals say nothing."""
    tokens = _tokens(passage["left"] + passage["match"] + passage["right"])
    first = len(_WORD.findall(passage["left"]))
    stop = first + len(_WORD.findall(passage["match"]))
    length = member.count(" ") + 1
    ends = _Mention(tokens, first, first + length), _Mention(tokens, stop - length, stop)
    if all(token.is_capitalised for token in tokens):
        return None
    return next((mention for mention in ends if mention.text == member), None)


def _tokens(text: str) -> list[_Token]:
    tokens: list[_Token] = []
    end = 0
    for word in _WORD.finditer(text):
        gap = text[end : word.start()]
        after_initial = bool(tokens) and len(tokens[-1].word) == 1 and tokens[-1].is_capitalised
        attached = _INSIDE_A_NAME.fullmatch(gap) or (
            after_initial and _AFTER_AN_INITIAL.fullmatch(gap)
        )
        opens = not attached and _STARTS_A_SENTENCE.search(text, max(end - 1, 0), word.start())
        tokens.append(_Token(normalise(word[0]), word[0][0].isupper(), bool(attached), bool(opens)))
        end = word.end()
    return tokens


def _grown(suggester: Suggester, mentions: list[_Mention], other_member: set[str]) -> str:
    """The name grows by a word for as long as most of its mentions agree on one."""
    voters = len(mentions)
    name = mentions[0].text
    while True:
        longer = [
            grown
            for mention in mentions
            for step in (-1, 1)
            if (grown := _with_neighbour(suggester, mention, step, other_member))
        ]
        for text, votes in Counter(mention.text for mention in longer).most_common():
            if 2 * votes > voters and _may_replace(suggester, name, text, votes == voters):
                name = text
                mentions = [mention for mention in longer if mention.text == text]
                break
        else:
            return name


def _with_neighbour(
    suggester: Suggester, mention: _Mention, step: int, other_member: set[str]
) -> _Mention | None:
    """The mention with the next capitalised word on one side, and any particle between."""
    tokens = mention.tokens
    at = mention.stop if step > 0 else mention.start - 1
    if 0 <= at < len(tokens) and tokens[at].word in _PARTICLES and not tokens[at].is_capitalised:
        at += step
    start = min(mention.start, at)
    stop = max(mention.stop, at + 1)
    if not 0 <= at < len(tokens) or stop - start > MAX_MEMBER_WORDS:
        return None
    added = tokens[at]
    joined = all(token.is_attached for token in tokens[mention.stop : stop]) and all(
        token.is_attached for token in tokens[start + 1 : mention.start + 1]
    )
    is_grammar = added.word in function_words(suggester.corpus) and len(added.word) > 1
    is_taken = added.word in _TITLES | other_member or added.word in mention.text.split()
    if not (joined and added.is_capitalised) or is_grammar or is_taken:
        return None
    # "Smith of Ely" is two names, and "Bank of Ely" one.
    across_of = any(token.word == "of" for token in tokens[start + 1 : stop - 1])
    if across_of and not (step > 0 and _is_common(suggester, tokens[mention.stop - 1].word)):
        return None
    if added.starts_sentence and len(added.word) > 1 and _is_common(suggester, added.word):
        return None
    return _Mention(tokens, start, stop)


def _may_replace(suggester: Suggester, name: str, longer: str, unanimous: bool) -> bool:
    """A name that stands by itself is not given up for "Philadelphia Museum" or "Kent County"."""
    wordnet = suggester.neighbourhood and suggester.neighbourhood.wordnet
    if wordnet and (wordnet.listed_as(longer) or not _is_listed_name(suggester, name)):
        return True
    uses, longer_uses = suggester.corpus.frequencies([name, longer])
    return (unanimous or not wordnet) and longer_uses > _STICKY * uses


def _spellings(suggester: Suggester, member: str) -> list[str]:
    """How WordNet writes the member, in each of its senses."""
    senses = suggester.neighbourhood.wordnet.senses(member) if suggester.neighbourhood else []
    return [
        next((word for word in sense.words if normalise(word) == member), sense.words[0])
        for sense in senses
    ]


def _is_listed_name(suggester: Suggester, member: str) -> bool:
    spellings = _spellings(suggester, member)
    return 2 * sum(word[:1].isupper() for word in spellings) > len(spellings)


def names_on(suggester: Suggester, examples: Sequence[Words], side: int) -> bool:
    """Whether most of the examples have a name on that side."""
    sample = examples[:_EXAMPLES_READ]
    named = sum(
        side in whole_names(suggester, pair, [side]) or not _is_common(suggester, pair[side])
        for pair in sample
    )
    return 2 * named > len(sample)


def _is_common(suggester: Suggester, word: str) -> bool:
    """Whether it has a capital only at the start of a sentence. Without WordNet, any may."""
    if suggester.neighbourhood is None:
        return True
    return bool(_spellings(suggester, word)) and not _is_listed_name(suggester, word)
