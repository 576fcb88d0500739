"""The shapes of the routes' answers, for checking them and for /openapi.json."""

from pydantic import BaseModel, ConfigDict, Field

from lra_client.data.pairs import Words


class Shape(BaseModel):
    model_config = ConfigDict(extra="allow")


class Noted(Shape):
    notes: list[str] = Field(description="Warnings, such as of a word that the corpus lacks.")


class Source(Shape):
    id: str
    url: str
    title: str
    number: int


class Passage(Shape):
    left: str
    match: str
    right: str
    paragraph: int
    document: Source


class Counted(Shape):
    """The options of searchd's /count and /passages that give these passages."""

    min_gap: int | None = None
    max_gap: int | None = None
    match: str | None = None


class Attested(Shape):
    pair: Words
    count: int
    counted: Counted
    passage: str | None = Field(description="The text of `evidence`.")
    evidence: Passage | None


class Fit(Shape):
    name: str
    family: str
    description: str
    reversed: bool
    score: float
    examples: list[Words]


class Definition(Shape):
    pair: Words
    word: str
    text: str


class Similarity(Noted):
    left: Words
    right: Words
    score: float


class Comparison(Shape):
    left: Words
    right: Words
    cosine: float | None
    counted: bool


class Occurrence(Shape):
    pair: Words
    count: int
    passages: list[Passage]


class PatternShare(Shape):
    pattern: str
    share: float
    occurrences: list[Occurrence]


class Joining(Shape):
    pair: Words
    text: str
    count: int


class Explanation(Similarity):
    parts: dict[str, float]
    comparisons: list[Comparison]
    patterns: list[PatternShare]
    relations: dict[str, Fit]
    definitions: list[Definition]
    phrases: list[Joining]


class Naming(Attested):
    fits: bool = Field(description="Whether the first relation fits well enough to be its name.")
    relations: list[Fit]
    definition: Definition | None


class Namings(Noted):
    results: list[Naming]


class Completion(Shape):
    word: str
    score: float


class Completions(Noted):
    results: list[Completion]


class Find(Attested):
    score: float
    attested: bool = Field(description="Whether the passage is evidence, or only has both members.")
    known_from: str = Field(description="corpus, inventory, wordnet, spelling or thesaurus.")


class Finds(Noted):
    results: list[Find]


class Joined(Shape):
    pair: Words
    count: int
    pattern: str = Field(description="For /passages.")


class JoinedPairs(Noted):
    results: list[Joined]


class Value(Shape):
    value: str
    words: int


class Values(Shape):
    results: list[Value]


class Sample(Shape):
    description: str
    pairs: list[Words]


class Samples(Shape):
    relations: list[Sample]
    phrases: list[str]


class Support(Shape):
    source: Words
    target: Words
    score: float


class Match(Shape):
    source: str
    target: str | None
    score: float
    support: list[Support]


class Mapping(Noted):
    mapping: list[Match]
    unmatched: list[str]
    exact: bool


class Passages(Noted):
    pair: Words
    count: int
    counted: Counted
    passages: list[Passage]


class Relation(Shape):
    name: str
    family: str
    description: str
    symmetric: bool
    pairs: list[Words]


class Inventory(Shape):
    relations: list[Relation]


class Info(Shape):
    version: str
    method: str
    index: str = Field(description="The id of searchd's index.")
    words: int
    documents: int
    where: list[str] = Field(description="The filter on documents, which the sizes obey.")
    fields: list[str] = Field(description="Those that a question's `where` can name.")
    searchd_page: str | None = Field(description="Where the searchd that `--index` started is.")
    limits: dict[str, int | float]


class Mention(Shape):
    text: str
    first: tuple[int, int]
    second: tuple[int, int]
    score: float
    document: Source


class Fact(Shape):
    pair: Words
    score: float
    count: int
    marked: bool
    mentions: list[Mention]


class Extracted(Noted):
    results: list[Fact]
    doubtful: list[Fact] = Field(description="The facts whose marks would teach most.")
    words_read: int
    words_to_read: int = Field(description="It equals `words_read` once the reading is over.")
    words: int
    session: str
    saved: str = Field(description="The relation, as the text of a file for `extract --load`.")


class Hit(Shape):
    text: str
    highlights: list[tuple[int, int]]
    document: Source


class Hits(Shape):
    hits: list[Hit]
