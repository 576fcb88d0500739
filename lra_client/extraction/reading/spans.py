"""Which runs of tokens could be members. They may overlap; the relation chooses among them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lra_client.extraction.reading.arrays import counting_up
from lra_client.extraction.reading.networks import SPAN_TOKENS
from lra_client.extraction.reading.shapes import CAPITAL, OPENING, WORD, Floats, Ints

# No member starts or ends with one of these, unless it has a capital inside its sentence.
_ENGLISH = """a about above after against all also although am among an and another any are as at
be because been before being below between both but by can could did do does during each either
for from had has have he her here him his how however i if in into is it its may me might more most
must my neither no nor not now of off on once only onto or other our out over own shall she should
since so some such than that the their them then there these they this those though through to too
under until up upon us very was we were what when where whether which while who whom whose why will
with within without would you your"""
_OTHER_LANGUAGES = """aan al als auch auf aus avec bei ce ces che com como con da dans das de dei
del della dem den der des die dos du durch ein eine einem einen einer eines el elle en er es est
et été für fue ha hat het il im ist la las le les lo los mit nach nicht ont op ou par para per por
pour que qui sa se ses sich sie sind son sont su sur um uma un una und une uno van vom von voor
war werd wird wurde y zu zum zur à è é"""
FUNCTION_WORDS = frozenset(_ENGLISH.split())
ANY_FUNCTION_WORDS = FUNCTION_WORDS | frozenset(_OTHER_LANGUAGES.split())
_TITLES = "mr mrs ms dr prof sen rep gov mme messrs"
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_TITLES_AND_ARTICLES = frozenset([*_TITLES.split(), "a", "an", "the"])
_CALENDAR = frozenset([*_MONTHS.split(), *_WEEKDAYS.split()])
_BEFORE_DATES = frozenset(["in", "on", "last", "next", "this", "since", "until"])

_PHRASE_TOKENS = 4  # Without a network, no longer span is proposed unless it is a name.
_LIKELY = 2.0
_UNLIKELY = -6.0


def _among(lowered: Sequence[str], words: frozenset[str]) -> NDArray[np.bool_]:
    return np.array([word in words for word in lowered])


def stands_before_names(lowered: Sequence[str], shapes: Floats) -> NDArray[np.bool_]:
    """Capitalised words that are no part of the name after them: `Mr Lund`, `In May Oracle`."""
    dates = _among(lowered, _CALENDAR) & np.roll(_among(lowered, _BEFORE_DATES), 1)
    before_name = np.roll(shapes[:, CAPITAL] > shapes[:, OPENING], -1)
    return _among(lowered, _TITLES_AND_ARTICLES) | (dates & before_name)


def all_spans(may_bound: Floats, starts: Ints) -> Ints:
    """Every span, up to the longest, that starts and ends with a token that may bound one."""
    ends = np.repeat(starts[1:], np.diff(starts))
    firsts = np.flatnonzero(may_bound)
    room = np.minimum(ends[firsts] - firsts, SPAN_TOKENS)
    firsts = np.repeat(firsts, room)
    lasts = firsts + counting_up(room)
    spans: Ints = np.column_stack([firsts, lasts + 1])[may_bound[lasts] > 0]
    return spans


def rule_parts(content: Floats, shapes: Floats, starts: Ints) -> Floats:
    """For text that no network was fitted for: what `rule_logits` needs of each token.

    For names and for phrases in turn: whether it opens a run, may be inside one, and closes one.
    """
    hyphen = (shapes[:, WORD] == 0) & (shapes[:, -2:].min(axis=1) > 0)
    parts = np.zeros((len(shapes), 3, 2), np.float32)
    named = (content > 0) & (shapes[:, CAPITAL] > 0)
    for column, inside in enumerate([named, (content > 0) & ~named]):
        inside = inside | (hyphen & np.roll(inside, 1) & np.roll(inside, -1))
        parts[:, 0, column] = ~np.roll(inside, 1)
        parts[starts[:-1], 0, column] = 1
        parts[:, 1, column] = inside
        parts[:, 2, column] = ~np.roll(inside, -1)
        parts[starts[1:] - 1, 2, column] = 1
    return parts


def rule_logits(parts: Floats, spans: Ints) -> Floats:
    """A name is a run of capitalised words and a phrase one of others, without function words.

    Any short part of either counts as a noun, since German nouns and titles join the runs.
    """
    start, stop = spans.T
    outside = np.vstack([[0, 0], (1 - parts[:, 1]).cumsum(axis=0)])
    unbroken = outside[stop] == outside[start]
    opens = parts[start, 0] > 0
    closes = parts[stop - 1, 2] > 0
    whole = unbroken & opens & closes
    short = stop - start <= _PHRASE_TOKENS
    part = short & (unbroken[:, 1] | (unbroken & closes)[:, 0])
    kinds = np.column_stack([whole[:, 0], whole[:, 1] & short, part & ~whole.any(axis=1)])
    return np.where(kinds, _LIKELY, _UNLIKELY).astype(np.float32)
