"""An annotated corpus, and what CQL means on it, read literally. It shares no code with searchd."""

import random
import re
import unicodedata
from typing import NamedTuple

from hypothesis import strategies as st

from corpus_tools import Cleaner, Document, HygieneOptions, Part, Report
from corpus_tools.tokens import Token
from indexer.building.build import Mode, index_documents
from tests.indexes import SOURCE, job, reopen

# Each written form, its weight, and its tokens as word/lemma/pos.
_FORMS = [
    ("the", 9, "the/the/DET"),
    ("The", 2, "The/the/DET"),
    ("run", 4, "run/run/VERB"),
    ("run", 3, "run/run/NOUN"),
    ("ran", 3, "ran/run/VERB"),
    ("red", 5, "red/red/ADJ"),
    ("café", 2, "café/café/NOUN"),
    ("CAFE", 1, "CAFE/café/NOUN"),
    ("tea", 4, "tea/tea/NOUN"),
    ("and", 3, "and/and/CCONJ"),
    ("don't", 2, "do/do/AUX n't/not/PART"),
    ("do", 1, "do/do/VERB"),
    ("du", 1, "de/de/ADP le/le/DET"),
    ("U.S.", 1, "U.S./U.S./PROPN"),
    ("rare", 0.2, "rare/rare/ADJ"),
    (",", 4, ",/,/PUNCT"),
    ('"', 1, '"/"/PUNCT'),
]


class Row(NamedTuple):
    """A token, and the characters of its paragraph that it stands for."""

    word: str
    lemma: str
    pos: str
    xpos: str
    start: int
    stop: int
    opens: bool
    speaker: str


class Paragraph(NamedTuple):
    document: int
    number: int
    year: str
    text: str
    rows: list[Row]


class Span(NamedTuple):
    paragraph: Paragraph
    start: int
    stop: int

    @property
    def rows(self):
        return self.paragraph.rows[self.start : self.stop]


def _paragraph(rng):
    """Its text, rows and tokens, and where each speaker starts. Every sentence has a word."""
    text, rows, tokens, turns = "", [], [], []
    for _ in range(rng.choice([1, 1, 2, 3, 12])):
        turns.append((len(text), rng.choice("AB")))
        forms = rng.choices(_FORMS, [form[1] for form in _FORMS], k=rng.choice([0, 1, 3, 6, 14]))
        forms.insert(rng.randint(0, len(forms)), _FORMS[0])
        opens = True
        for written, _, described in forms:
            words = [each.split("/") for each in described.split()]
            fused = "".join(word for word, _, _ in words) != written
            at = len(text)
            for place, (word, lemma, pos) in enumerate(words):
                stop = at + len(written if fused else word)
                xpos = f"{pos[0]}{len(word)}"
                rows.append(Row(word, lemma, pos, xpos, at, stop, opens, turns[-1][1]))
                own = ("" if place else written) if fused else None
                tokens.append(Token(word, lemma, pos, xpos, written=own, starts_sentence=opens))
                at = at if fused else stop
                opens = False
            text += written + " "
    return text.strip(), rows, tuple(tokens), turns


def random_corpus(seed, size=24):
    """The documents, of which a few have no annotations, and the paragraphs of the others."""
    rng = random.Random(seed)
    documents, paragraphs = [], []
    for number in range(size):
        made = [_paragraph(rng) for _ in range(rng.randint(1, 3))]
        texts, rows, tokens, turns = zip(*made, strict=True)
        year = str(2000 + number % 3)
        parts = tuple(
            Part(place, offset, (("speaker", speaker),))
            for place, own in enumerate(turns)
            for offset, speaker in own
        )
        annotated = number % 8 != 3
        fields = (("year", year),)
        documents.append(Document(f"d{number}", "", "", texts, fields, parts, tokens * annotated))
        for place in range(len(texts) * annotated):
            paragraphs.append(Paragraph(number, place, year, texts[place], rows[place]))
    return documents, paragraphs


def index(folder, documents, shard_words=10**7, mode=Mode.CREATE, **options):
    own = job(folder, shard_words, ranked=False)
    with Cleaner(HygieneOptions(), Report()) as cleaner:
        read = ((SOURCE, document) for document in documents)
        index_documents(type(own)(**vars(own) | options), read, cleaner, mode, thesaurus=False)
    return reopen(folder)


def _plain(text):
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def passes(test, row):
    match test:
        case ("=", attribute, expression, flags):
            value = getattr(row, attribute)
            if "d" in flags:
                expression, value = _plain(expression), _plain(value)
            return bool(re.fullmatch(expression, value, re.IGNORECASE * ("c" in flags)))
        case ("!=", *rest):
            return not passes(("=", *rest), row)
        case ("!", inner):
            return not passes(inner, row)
        case ("&", left, right):
            return passes(left, row) and passes(right, row)
        case ("|", left, right):
            return passes(left, row) or passes(right, row)
    return True


def stops(pattern, rows, starts):
    """Where the pattern can stop, if it starts at any of `starts`."""
    match pattern:
        case ("token", test):
            return {at + 1 for at in starts if at < len(rows) and passes(test, rows[at])}
        case ("?=" | "?!" as sign, test):
            ahead = {at - 1 for at in stops(("token", test), rows, starts)}
            return ahead if sign == "?=" else starts - ahead
        case "<s>":
            return {at for at in starts if at < len(rows) and rows[at].opens}
        case "</s>":
            return {at for at in starts if at == len(rows) or rows[at].opens}
        case ("series", left, right):
            return stops(right, rows, stops(left, rows, starts))
        case ("choice", left, right):
            return stops(left, rows, starts) | stops(right, rows, starts)
        case ("repeat", part, (least, most)):
            for _ in range(least):
                starts = stops(part, rows, starts)
            reached, times = set(starts), least
            while starts and times != most:
                starts = stops(part, rows, starts) - reached
                reached |= starts
                times += 1
            return reached


def is_chosen(where, paragraph, row):
    return where in (None, f"year:{paragraph.year}", f"speaker:{row.speaker}")


def find(paragraphs, pattern, within="paragraph", where=None):
    return [
        Span(paragraph, start, stop)
        for paragraph in paragraphs
        for start, row in enumerate(paragraph.rows)
        if is_chosen(where, paragraph, row)
        for stop in sorted(stops(pattern, paragraph.rows, {start}) - {start})
        if within == "paragraph" or not any(r.opens for r in paragraph.rows[start + 1 : stop])
    ]


_SIGNS = {(0, 1): "?", (0, None): "*", (1, None): "+"}


def written(node):
    """As a user would type it."""
    match node:
        case ("=" | "!=" as sign, attribute, expression, flags):
            return f'{attribute}{sign}"{expression}"' + f"%{flags}" * bool(flags)
        case ("!", inner):
            return f"!({written(inner)})"
        case ("&" | "|" as sign, left, right):
            return f"({written(left)} {sign} {written(right)})"
        case ("token", ("=", "word", _, _) as test):
            return written(test).removeprefix("word=")
        case ("token", test):
            return f"[{written(test)}]"
        case ("?=" | "?!" as sign, test):
            return f"({sign}[{written(test)}])"
        case ("series", left, right):
            return f"{written(left)} {written(right)}"
        case ("choice", left, right):
            return f"({written(left)} | {written(right)})"
        case ("repeat", part, (least, most)):
            sign = _SIGNS.get((least, most), f"{{{least},{'' if most is None else most}}}")
            return (written(part) if part[0] == "token" else f"({written(part)})") + sign
    return node or ""


_WORDS = ["the", "run", "r.n", "cafe", "café", "tea|rare", "n't", "do", "le", ",", "rare", "no"]
_WORDS += ["U\\.S\\.", "[A-Z].*", ".*e.?", "(r|t)e.+", '\\"', "red?", ".*"]
_values = st.one_of(
    st.tuples(st.sampled_from(["word", "lemma"]), st.sampled_from(_WORDS)),
    st.tuples(st.just("pos"), st.sampled_from(["NOUN", "ADJ", "DET", "VERB|AUX", "P.*", "noun"])),
    st.tuples(st.just("xpos"), st.sampled_from(["N3", ".3", "D.*"])),
)
_comparisons = st.builds(
    lambda sign, value, flags: (sign, *value, flags),
    st.sampled_from(["=", "=", "=", "!="]),
    _values,
    st.sampled_from(["", "", "", "c", "d", "cd"]),
)
_tests = st.recursive(
    _comparisons,
    lambda inner: st.tuples(st.sampled_from("&||"), inner, inner) | st.tuples(st.just("!"), inner),
    max_leaves=3,
)
_tokens = st.tuples(st.just("token"), st.one_of(_comparisons, _tests, st.none()))
_times = st.sampled_from([*_SIGNS, (0, 2), (2, 2), (1, 3), (2, None), (0, 0)])
patterns = st.recursive(
    st.one_of(
        *[_tokens.map(tuple) for _ in range(4)],
        st.sampled_from(["<s>", "</s>"]) | st.tuples(st.sampled_from(["?=", "?!"]), _tests),
    ),
    lambda inner: st.one_of(
        st.tuples(st.sampled_from(["series", "series", "choice"]), inner, inner),
        st.tuples(st.just("repeat"), inner, _times),
    ),
    max_leaves=5,
)
