"""The shapes of the server's answers. A later server may add keys."""

from collections.abc import Sequence
from typing import Literal, NotRequired, TypedDict

Where = str | Sequence[str]
"""One or more of `FIELD:VALUE` and `FIELD:LOW..HIGH`."""
Order = Literal["left", "right", "match"]
Association = Literal["log_dice", "pmi", "count", "t_score", "mi3", "log_likelihood"]
Context = int | Literal["sentence"]
Side = Literal["both", "left", "right"]


class WordOptions(TypedDict, total=False):
    match: Literal["stem", "lemma", "exact", "written"]
    accents: Literal["keep", "ignore"]
    within: Literal["paragraph", "sentence"]
    where: Where


class MatchOptions(WordOptions, total=False):
    min_gap: int
    max_gap: int


class Info(TypedDict):
    id: str
    documents: int
    paragraphs: int
    words: int
    shards: int
    thesaurus: bool
    stemmer: str
    fields: NotRequired[list[str]]
    language: NotRequired[str]
    segmenter: NotRequired[str]


class Count(TypedDict, total=False):
    """`a_first` and `b_first` are there for a pair, not for a query."""

    count: int
    a_first: int
    b_first: int


class Form(TypedDict):
    word: str
    count: int


class Spread(TypedDict, total=False):
    """With `dispersion=True`: the documents that have it, and Gries's DP if any does."""

    range: int
    dp: float | None


class Dispersed(Spread, total=False):
    parts: int


class Phrase(Spread, total=False):
    """`between` and `order` are there for a pair, not for a query."""

    text: str
    written: str
    count: int
    between: list[str]
    order: Literal["ab", "ba"]


class Listing(TypedDict):
    count: int
    distinct: int
    truncated: bool
    phrases: list[Phrase]
    parts: NotRequired[int]
    notes: NotRequired[list[str]]


class Rate(TypedDict):
    """`documents` are those with a passage, and `words` is the size of the text searched."""

    count: int
    documents: int
    words: int
    per_million: float
    per_million_low: float
    per_million_high: float


class Group(Rate):
    value: str


class Frequency(Rate, Dispersed):
    across_groups: NotRequired[Dispersed]
    distinct: int
    truncated: bool
    groups: list[Group]
    notes: NotRequired[list[str]]


class Keyword(Spread):
    word: str
    count: int
    other_count: int
    score: float
    log_ratio: float


class Keywords(TypedDict):
    words: int
    other_words: int
    distinct: int
    truncated: bool
    keywords: list[Keyword]
    parts: NotRequired[int]
    notes: NotRequired[list[str]]


class Similar(TypedDict):
    word: str
    score: float


class Collocate(TypedDict):
    word: str
    count: int
    frequency: int
    pmi: float
    log_dice: float
    t_score: float
    mi3: float
    log_likelihood: float
    expected: float


class Collocates(TypedDict):
    frequency: int
    distinct: int
    truncated: bool
    collocates: list[Collocate]


class RelatedWord(TypedDict):
    lemma: str
    count: int
    score: float
    cql: str


class SketchRelation(TypedDict):
    name: str
    cql: str
    count: int
    distinct: int
    words: list[RelatedWord]


class Sketch(TypedDict):
    lemma: str
    pos: str
    frequency: int
    relations: list[SketchRelation]
    notes: NotRequired[list[str]]


class Source(TypedDict):
    id: str
    url: str
    title: str
    number: int


class PlottedDocument(TypedDict):
    document: Source
    count: int
    words: int
    bins: list[int]


class Plot(Dispersed):
    count: int
    words: int
    bins: list[int]
    documents: list[PlottedDocument]
    notes: NotRequired[list[str]]


class Document(Source):
    paragraphs: list[str]
    fields: NotRequired[dict[str, str]]


class Passage(TypedDict):
    left: str
    match: str
    right: str
    paragraph: int
    document: Source
    tokens: NotRequired[dict[str, list[dict[str, str]]]]
    fields: NotRequired[dict[str, str | list[str]]]


class Passages(TypedDict):
    count: int
    passages: list[Passage]
    notes: NotRequired[list[str]]


class Sentence(TypedDict):
    """`start` is the number of its first word in the index."""

    text: str
    start: int
    words: int
    continues: bool
    paragraph: int
    document: Source
    fields: NotRequired[dict[str, str]]


class SentenceRun(TypedDict):
    sentences: list[Sentence]
    next: int | None


class SentenceSample(TypedDict):
    count: int
    sentences: list[Sentence]


class Hit(TypedDict):
    """With `text=False` it lacks `text` and `highlights`."""

    score: float
    text: str
    highlights: list[list[int]]
    snippet: NotRequired[list[int]]
    fields: NotRequired[dict[str, str | list[str]]]
    paragraph: int
    document: Source


class SearchOptions(TypedDict, total=False):
    syntax: Literal["words", "query"]
    unit: Literal["paragraph", "document"]
    total: bool
    text: bool
    snippet: int
    fields: bool


class Hits(TypedDict):
    """With `total=False` it lacks `total`."""

    total: int
    hits: list[Hit]
