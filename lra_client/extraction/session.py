"""One relation on one index: it reads in steps, and ranks again at once when it is taught more."""

import logging
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from heapq import nsmallest
from statistics import median_low

from lra_client.data.pairs import Words, lot, normalise
from lra_client.data.responses import Sentence
from lra_client.errors import InputError, quoted
from lra_client.extraction.encoding.tokens import tokenise
from lra_client.extraction.facts import Extraction, Fact, Mention, best_first, facts_of
from lra_client.extraction.finding.examples import absence, look_up, pair_query, why_absent
from lra_client.extraction.finding.leads import Lead, Searcher
from lra_client.extraction.finding.pool import Pool
from lra_client.extraction.finding.windows import Window, windows_of
from lra_client.extraction.loading import Loaded, load
from lra_client.extraction.reading.readers import Reading
from lra_client.extraction.relation import Example, Relation, Statement, checked
from lra_client.extraction.scoring.candidates import Batch, Placed
from lra_client.extraction.scoring.matching import Question
from lra_client.extraction.scoring.scorer import Lesson, Scored, Scorer, same_place
from lra_client.remote.client import Client
from lra_client.remote.corpus import Corpus

# Of a large corpus, what two cores encode in about five seconds is read. A small one states the
# relation in fewer ways that search can find, and repays reading further.
SMALL_CORPUS = 1_000_000
WORDS_OF_SMALL_CORPUS = 100_000
WORDS_OF_LARGE_CORPUS = 30_000

_FIRST_STEP = 2_000
_LARGEST_STEP = 16_000
_HELD = 800  # The best sentences stay in memory, to be scored again after each step or mark.
_BACKGROUND = 400
_LEADS = 60
_NEW_LEADS = 12  # Finds that are searched around before a step.
_LEAST_LEAD = 0.05
_CHOICE = 3  # A step is chosen from at least so many times its words, if the corpus has them.
_LEAST_SETTLED = 0.01
_NOT_ENGLISH = (
    "The index is not in English, and the reader was fitted on English alone, so expect many more "
    "wrong pairs, and denials taken for statements. Give a multilingual model with --encoder DIR."
)
_POINTER = "An example can also be a sentence of your own: --like '[Disney] bought [Marvel]'."

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Progress:
    words_read: int
    words_to_read: int


@dataclass(frozen=True, slots=True)
class _Read:
    window: Window
    reading: Reading


class Session:
    """Use it from one thread at a time. An error or a stop between steps loses nothing.

    `first` and `second` fix a member, and then only the sentences that name it are read.
    """

    def __init__(
        self,
        client: Client,
        relation: Relation,
        *,
        where: Sequence[str] = (),
        first: str | None = None,
        second: str | None = None,
        loaded: Loaded | None = None,
    ) -> None:
        fixed = ("" if one is None else normalise(checked(one)) for one in (first, second))
        self.question = Question(*fixed)
        self.corpus = Corpus(client, where)
        self.words = self.corpus.info["words"]
        self.loaded = loaded or load()
        if self.corpus.info.get("segmenter") and self.loaded.reader.kind != "encoder":
            remedy = "it cannot find members in text without spaces, so use find"
            self.corpus.language.require_english("the reader of extract", remedy)
        self.pool = Pool()
        self.scorer: Scorer | None = None
        self._searcher = Searcher(self.corpus.client, self.corpus.info)
        self._cursor: int | None = 0
        self._taught: dict[str, Reading] = {}
        self._absent: dict[Words, str] = {}
        self._held: list[_Read] = []
        self._background: list[_Read] = []
        self._scored: list[Scored] = []
        self._settled: list[Mention] = []
        self._followed: set[str] = set()
        self._unnamed: list[str] = []
        self.teach(relation)

    @property
    def default_words(self) -> int:
        if self.words > SMALL_CORPUS:
            return WORDS_OF_LARGE_CORPUS
        return min(self.words, WORDS_OF_SMALL_CORPUS)

    @property
    def size(self) -> int:
        """About how many bytes it holds."""
        held = [one.reading for one in (*self._held, *self._background)]
        arrays = sum(one.vectors.nbytes + one.pair_states.nbytes for one in held)
        return arrays + 100 * self.pool.words_waiting + 500 * len(self._settled)

    def teach(self, relation: Relation) -> None:
        """Take this in place of the relation so far, and rank what has been read by it.

        `self.relation` then also has the sentences that were found for each example pair.
        """
        relation.check_usable()
        relation = replace(
            relation,
            examples=self._with_sentences(relation.examples),
            counter_examples=self._with_sentences(relation.counter_examples),
        )
        lesson = self._lesson_of(relation)
        if not lesson.examples and not lesson.right:
            reasons = (self._absent[one.pair] for one in relation.examples[:5])
            raise InputError(" ".join([*reasons, _POINTER]))
        self.relation = relation
        self._lesson = lesson
        self._rank(self._held, self._background)

    def mark(self, statement: Statement, right: bool | None) -> None:
        """The spans may differ from those that were found. None takes a mark away."""
        self.teach(self.relation.marked(statement, right))

    def read(self, words: int | None = None) -> Iterator[Progress]:
        """Read on until `words` have been read in all. Results are current after each step."""
        wanted = min(self.default_words if words is None else words, self.words)
        while (left := wanted - self.pool.words_read) > 0:
            step = min(max(2 * self.pool.words_read, _FIRST_STEP), _LARGEST_STEP)
            step = left if left < 1.3 * step else step
            leads = self._leads()
            self._fetch(leads, step, whole=wanted == self.words)
            scores = {one.start: one.score for one in best_first(self.mentions())[::-1]}
            if not (sentences := self.pool.best(step, leads, scores)):
                return
            self._take(sentences)
            yield Progress(min(self.pool.words_read, wanted), wanted)

    def mentions(self) -> list[Mention]:
        """Every pair found in what has been read, with the marks in force."""
        right: dict[str, list[Placed]] = {}
        for place in self._lesson.right:
            right.setdefault(place.reading.tokens.text, []).append(place)
        # Marks can lower all that is held. What was let go as worse must not then come first.
        ceiling = median_low(self._best_scores() or [0.0])
        mentions = [
            replace(one, score=ceiling) if one.score > ceiling else one for one in self._settled
        ]
        for number, one in enumerate(self._held):
            for place in right.get(one.window.tokens.text, ()):
                marked = Scored(number, place.first, place.second, 1.0)
                mentions.append(one.window.mention(marked, marked=True))
        for scored in self._scored:
            window = self._held[scored.sentence].window
            own = ((place.first, place.second) for place in right.get(window.tokens.text, ()))
            if not any(same_place(pair, (scored.first, scored.second)) for pair in own):
                mentions.append(window.mention(scored))
        return mentions

    def results(self, limit: int | None = 20, min_score: float = 0.0) -> Extraction:
        return self.extraction(self.mentions(), self.pool.words_read, limit, min_score)

    def extraction(
        self, mentions: Sequence[Mention], words_read: int, limit: int | None, min_score: float
    ) -> Extraction:
        facts = [fact for fact in facts_of(mentions, self.relation) if fact.score >= min_score]
        taught = (*self.relation.examples, *self.relation.counter_examples)
        absent = [self._absent[one.pair] for one in taught if not one.sentences]
        notes = (*self.loaded.notes, *absent, *[_POINTER] * bool(absent), *self._unnamed)
        if not self.corpus.language.is_english and self.loaded.reader.kind != "encoder":
            notes += (_NOT_ENGLISH,)
        return Extraction(tuple(facts[:limit]), words_read, self.words, self.relation, notes)

    def doubtful(self, limit: int = 10) -> list[Fact]:
        """The unmarked facts whose marks would teach most: those nearest to even odds."""
        facts = (fact for fact in facts_of(self.mentions(), self.relation) if not fact.marked)
        return nsmallest(limit, facts, key=lambda fact: abs(fact.score - 0.5))

    def _with_sentences(self, examples: tuple[Example, ...]) -> tuple[Example, ...]:
        new = [one.pair for one in examples if not one.sentences and one.pair not in self._absent]
        whole = self.corpus.whole  # An example may stand outside the filter.
        found = dict(zip(new, look_up(whole, new), strict=True))
        for pair, sentences in found.items():
            if not sentences:
                self._absent[pair] = absence(whole, pair)
        return tuple(
            one if one.sentences else Example(one.pair, found.get(one.pair, ())) for one in examples
        )

    def _lesson_of(self, relation: Relation) -> Lesson:
        statements = [mark.statement for mark in relation.marks]
        for example in (*relation.examples, *relation.counter_examples):
            statements += example.sentences
        texts = dict.fromkeys(one.text for one in statements)
        new = [text for text in texts if text not in self._taught]
        known = self._taught | dict(
            zip(new, self.loaded.reader.read([*map(tokenise, new)]), strict=True)
        )
        self._taught = {text: known[text] for text in texts}

        def placed(statement: Statement) -> Placed:
            reading = self._taught[statement.text]
            first, second = map(reading.tokens.covering, (statement.first, statement.second))
            if not first or not second or (first[0] < second[1] and second[0] < first[1]):
                raise InputError(f"the members of {quoted(statement.pair)} share a word; part them")
            return Placed(reading, first, second)

        wrong = [mark.statement for mark in relation.marks if not mark.right]
        wrong += [one for example in relation.counter_examples for one in example.sentences[:3]]
        return Lesson(
            examples=[[*map(placed, one.sentences)] for one in relation.examples if one.sentences],
            right=[placed(mark.statement) for mark in relation.marks if mark.right],
            wrong=[*map(placed, wrong)],
        )

    def _leads(self) -> list[Lead]:
        """What was taught, and then the best finds."""
        leads = [
            Lead(place.reading.tokens, place.first, place.second, 1 / len(places[:3]))
            for places in (*self._lesson.examples, *([one] for one in self._lesson.right))
            for place in places[:3]
        ]
        return leads + [
            Lead(self._held[one.sentence].window.tokens, one.first, one.second, one.score / 2)
            for one in nsmallest(_LEADS, self._scored, key=lambda one: -one.score)
            if one.score >= _LEAST_LEAD
        ]

    def _fetch(self, leads: list[Lead], step: int, *, whole: bool) -> None:
        """Fill the pool: by search where that is quicker than fetching all, and then in order."""
        client = self.corpus.client
        searcher = copy(self._searcher)
        if members := [member for member in self.question if member]:
            self.pool.add(searcher.naming(members, leads))
            if not self.pool.words_waiting + self.pool.words_read:
                named = " and ".join(map(quoted, members))
                self._unnamed = [f"No sentence names {named}. {why_absent(client, members)}"]
        elif not (whole and self.pool.words_read):
            unfollowed = [lead for lead in leads if lead.tokens.text not in self._followed]
            new = unfollowed[: _NEW_LEADS if self.pool.words_read else 2 * _NEW_LEADS]
            self.pool.add(searcher.around(leads, new))
            self._followed.update(lead.tokens.text for lead in new)
        if not self.pool.words_read:  # So that what was marked right is listed.
            marked = [mark.statement.pair for mark in self.relation.marks if mark.right]
            samples = client.sentences_with(map(pair_query, marked), limit=5, within="sentence")
            self.pool.add(one for sample in samples for one in sample["sentences"])
        self._searcher = searcher
        while not members and self._cursor is not None and self.pool.words_waiting < _CHOICE * step:
            page = client.sentences(start=self._cursor, words=_CHOICE * step)
            self.pool.add(page["sentences"])
            self._cursor = page["next"]

    def _take(self, sentences: list[Sentence]) -> None:
        windows = windows_of(sentences)
        readings = self.loaded.reader.read([window.tokens for window in windows])
        new = [_Read(*both) for both in zip(windows, readings, strict=True)]
        by_lot: Callable[[_Read], float] = lambda one: lot(one.window.sentence["start"])  # noqa: E731
        self._rank([*self._held, *new], nsmallest(_BACKGROUND, [*self._background, *new], by_lot))
        self.pool.note_read(sentences)
        self._settle()

    def _rank(self, held: list[_Read], background: list[_Read]) -> None:
        if held:
            batches = (
                Batch(self.loaded.reader, [one.reading for one in own])
                for own in (background, held)
            )
            mixers = self.loaded.mixers
            self.scorer, self._scored = Scorer.learn(mixers, self._lesson, self.question, *batches)
        self._held = held
        self._background = background

    def _best_scores(self) -> list[float]:
        """Of each sentence that is held."""
        best = [0.0] * len(self._held)
        for scored in self._scored:
            best[scored.sentence] = max(best[scored.sentence], scored.score)
        return best

    def _settle(self) -> None:
        """Let go of all but the best sentences. Their pairs are not scored again."""
        best = self._best_scores()
        for number, one in enumerate(self._held):
            best[number] += one.window.tokens.text in self._taught
        kept = sorted(nsmallest(_HELD, range(len(best)), key=lambda number: -best[number]))
        places = {number: place for place, number in enumerate(kept)}
        self._settled += [
            self._held[one.sentence].window.mention(one)
            for one in self._scored
            if one.sentence not in places and one.score >= _LEAST_SETTLED
        ]
        self._scored = [
            replace(one, sentence=places[one.sentence])
            for one in self._scored
            if one.sentence in places
        ]
        self._held = [self._held[number] for number in kept]
