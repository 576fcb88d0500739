"""English cut into tokens as Universal Dependencies cuts it.

No token holds white space, and no cut depends on what lies beyond the nearest white space. So a
text can be cut one distinct *chunk*, a run without white space, at a time.
"""

import re
from collections.abc import Iterator

import regex

Span = tuple[int, int]

# They keep their period. Those that are also words, such as "no" and "sat", are left out.
_ABBREVIATIONS = (
    "mr|mrs|ms|messrs|dr|drs|prof|st|sts|mt|ft|jr|sr|gen|gov|sen|rep|rev|capt|col|lt|sgt|maj|adm"
    "|pres|inc|corp|co|ltd|bros|dept|univ|ave|blvd|rd|etc|vs|cf|approx|ext|tel|vol|pp|ph\\.d"
    "|jan|feb|apr|jun|jul|aug|sep|sept|oct|nov|dec|tues|thurs|fri"
)
# The hyphen after these stays inside its word. Any other between letters is a token.
_PREFIXES = (
    "e|anti|bi|co|counter|de|ex|inter|intra|macro|micro|mid|mini|mis|multi|neo|non|over|pan|post"
    "|pre|pro|pseudo|quasi|re|semi|sub|super|trans|tri|ultra|un|uni|vice"
)
_UNITS = "[ap]m|k|m|mm|cm|km|kg|g|mg|ml|lbs?|oz|ft|mph|[kmgt]b|[mg]hz|bn|hrs?|mins?|yrs?"
_ENDINGS = "com|org|net|edu|gov|uk|docx?|xlsx?|pdf|html?|txt|jpe?g|gif|png|ppt|zip|exe"

_TOKEN = regex.compile(
    r"""
      [()\[\]"“”]
    | (?i:https?://|ftp://|www\.|mailto:) [^\s<>"]* [^\s<>".,;:!?)\]'’”]
    | W [\w.+-]{0,63} @ W+ (?:[.-]W+)*
    | W [\w.-]{0,63} \. (?i:ENDINGS) (?!W) (?:\.[a-z]{2}(?!W))? (?:/[\w/.~%=?&-]*[\w/])?
    | [a-z]{2,20} (?:\.[a-z]{2,20}){2,} (?!W)
    | (?:\p{L}\.){2,} (?!W) | \p{Lu}(?:\.\p{Lu})+ (?!W)
    | (?:(?i:ABBREVIATIONS)|[A-HJ-Zv]) \. (?!\.)
    | (?i:[bw]/[co](?!W)|n/a(?!W)|w/)
    | (?:\d{3}-)?\d{3}-\d{4}(?!W) | \d-\d{4}(?!W) | \d{5}-\d{4}(?!W)
    | \d{1,4}(?:/\d{1,4}){1,2} (?!W) | \d{1,4}-(?:\d\d|\p{L}{3})-\d{2,4} (?!W)
    | \d+ (?:[.,:]\d+)+ | \d+ (?=(?i:UNITS)(?!W))
    | \d+['’]s (?!W) | (?<!W) ['’]\d\d s? (?![\w'’])
    | (?<![\w.]) \.\d+
    | \p{Lu}{1,2} & \p{Lu}{1,2} (?!W)
    | (?:(?i:PREFIXES) - (?=W))? W+ (?:[_'’`´]W+)*
    | (?<!W) ['’] (?i:s|d|m|re|ll|ve|em) (?!W)
    | (?<!W) [:;=] -? [()DPp/] (?!W) \)* | <3 (?!W) | \^_*\^
    | [.!?]+ | [-=]+ | ([*_+~<>$\#/\\^'`,]) \1*
    | \S [\p{M}\p{Sk}]*
    """.replace("W", r"[\p{L}\p{N}\p{M}\u00ad]")
    .replace("ENDINGS", _ENDINGS)
    .replace("ABBREVIATIONS", _ABBREVIATIONS)
    .replace("UNITS", _UNITS)
    .replace("PREFIXES", _PREFIXES),
    regex.VERBOSE,
)
_CLITIC = regex.compile(r"(?ir)(?<=[^\W\d])(?:n['’`´]t|['’`´](?:s|d|m|re|ll|ve))")
_APOSTROPHES = regex.compile("['’`´]")
_MOST_CLITICS = 3

# Two words that are written as one, with no apostrophe.
_FUSED_PAIRS = (
    "can not,gon na,wan na,got ta,out ta,lem me,gim me,a lot,i m,i ve,you re,you ve,"
    "they re,they ve,that s,there s,what s,he s,she s,ai nt,ca nt,wo nt,do nt,does nt,did nt,"
    "is nt,are nt,was nt,were nt,has nt,have nt,had nt,could nt,would nt,should nt"
)
_FUSED = {pair.replace(" ", ""): pair.index(" ") for pair in _FUSED_PAIRS.split(",")}

# A word or a number, or two words and a hyphen, among signs that are tokens of their own.
_SIMPLE = re.compile(r'([("]?)(?:([0-9]+)|([A-Za-z]{2,})(?:(-)([A-Za-z]{2,}))?)([)"]?)([.,;:]?)')
_SPECIAL_WORDS = {*_ABBREVIATIONS.split("|"), *_PREFIXES.split("|"), *_FUSED}


def cut_simple(chunk: str) -> list[str]:
    """The tokens of most chunks, several times as fast as by `cut_chunk`. Of the others, none.

    Each token is one word, or one sign.
    """
    found = _SIMPLE.fullmatch(chunk)
    if found is None or not _SPECIAL_WORDS.isdisjoint(
        word.lower() for word in found.group(3, 5) if word
    ):
        return []
    return [*filter(None, found.groups())]


def cut_chunk(chunk: str) -> list[Span]:
    """Where each token starts and stops."""
    return [span for found in _TOKEN.finditer(chunk) for span in _words(found[0], found.start())]


def _words(token: str, at: int) -> Iterator[Span]:
    """A token that starts at `at`, with its clitics cut off."""
    cuts = [len(token)]
    if fused := _FUSED.get(token.lower()):
        cuts.append(fused)
    elif not token.isalpha() and _APOSTROPHES.search(token):
        while len(cuts) <= _MOST_CLITICS and (clitic := _CLITIC.match(token, 0, cuts[-1])):
            cuts.append(clitic.start())
    start = 0
    for stop in reversed(cuts):
        yield at + start, at + stop
        start = stop
