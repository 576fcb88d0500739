"""`extract` for the page: a step of reading a request, on sessions that are kept between them.

Each request carries the whole relation, so a session that is gone costs only the reading.
"""

import secrets
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import orjson
from pydantic import Field
from threadpoolctl import threadpool_limits

from lra_client.data.pairs import MAX_RELATED
from lra_client.errors import LraError
from lra_client.extraction.encoding.source import downloaded
from lra_client.extraction.facts import Extraction
from lra_client.extraction.loading import Loaded, load
from lra_client.extraction.relation import Relation, Statement
from lra_client.extraction.session import Session
from lra_client.output.extractions import extraction_json, fact_json
from lra_client.page.limits import FACTS, PAGE, WORDS_READ
from lra_client.page.questions import Examples, Json, Question
from lra_client.remote.client import Client
from lra_client.remote.corpus import Corpus
from lra_frontend.deadline import Deadline

_MOST_BYTES = 400 << 20  # Of all sessions: a few relations, each with a full set of sentences.
_MOST_SESSIONS = 32
_DOUBTFUL = 10  # A screenful.


class ExtractQuestion(Question):
    """What the corpus's sentences say is related like the examples."""

    examples: Examples = Field([])
    like: list[str] = Field([], max_length=MAX_RELATED, description='"[Disney] bought [Marvel]"')
    counter_examples: Examples = Field([])
    relation: dict[str, Any] | None = Field(None, description="A saved relation, to add these to.")
    first: str | None = None
    second: str | None = None
    limit: int = Field(20, ge=1, le=FACTS)
    min_score: float = Field(0.0, ge=0, le=1)
    read: int | None = Field(None, ge=0, le=WORDS_READ, description="Words to have read in all.")
    stepwise: bool = Field(False, description="Answer after one step of reading.")
    session: str | None = Field(None, max_length=64, description="From an answer, to go on from.")

    def taught(self) -> Relation:
        saved = self.relation and Relation.from_json(orjson.dumps(self.relation).decode())
        examples = [*self.examples, *map(Statement.parse, self.like)]
        return (saved or Relation()).with_examples(examples, self.counter_examples)


class SearchQuestion(Question):
    """Paragraphs that are about some words, in which to select an example."""

    q: str
    limit: int = Field(10, ge=1, le=PAGE)

    def answer(self, corpus: Corpus) -> Json:
        return dict(corpus.client.search(self.q, limit=self.limit, total=False))


@dataclass(frozen=True)
class _Scope:
    """What a session cannot change."""

    index: str
    where: tuple[str, ...]
    first: str | None
    second: str | None


@dataclass
class _Kept:
    scope: _Scope
    session: Session
    taught: Relation


class Extractor:
    """For one thread at a time."""

    def __init__(self, client: Client, where: Sequence[str], encoder: str | None) -> None:
        self._client = client
        self._where = where
        self._encoder = encoder
        self._loading = threading.Lock()
        self._kept: dict[str, _Kept] = {}  # The one that was used last comes last.

    def warm(self) -> None:
        """Load the encoder ahead of the first question, unless that would download it."""
        if self._encoder is not None or downloaded():
            with suppress(LraError):  # The first question reports it.
                self._loaded()

    def _loaded(self) -> Loaded:
        with self._loading:
            return load(self._encoder)

    def answer(self, question: ExtractQuestion, deadline: Deadline) -> Json:
        name, session, wanted = self._advance(question, deadline)
        found = session.results(question.limit, question.min_score)
        return extraction_json(found) | {
            "doubtful": [fact_json(fact) for fact in session.doubtful(_DOUBTFUL)],
            "words_to_read": wanted,
            "session": name,
            "saved": session.relation.to_json(),
            "notes": list(found.notes),
        }

    def found(self, question: ExtractQuestion, deadline: Deadline) -> Extraction:
        _, session, _ = self._advance(question, deadline)
        return session.results(question.limit, question.min_score)

    def _advance(self, question: ExtractQuestion, deadline: Deadline) -> tuple[str, Session, int]:
        """The session's name, the session after its reading, and the words that it aims for."""
        # Threads of the linear algebra that wait for work would take the cores from the encoder.
        with threadpool_limits(1):
            name, session = self._session(question)
            try:
                for step in session.read(question.read):
                    if question.stepwise:
                        return name, session, max(step.words_to_read, session.pool.words_read)
                    deadline.check()
            finally:
                self._make_room()
        return name, session, session.pool.words_read

    def _session(self, question: ExtractQuestion) -> tuple[str, Session]:
        taught = question.taught()
        taught.check_usable()
        where = (*self._where, *question.where)
        scope = _Scope(self._client.info()["id"], where, question.first, question.second)
        name = question.session or ""
        kept = self._kept.get(name)
        if kept is None or kept.scope != scope:
            session = Session(
                self._client,
                taught,
                where=where,
                first=question.first,
                second=question.second,
                loaded=self._loaded(),
            )
            kept = _Kept(scope, session, taught)
        elif kept.taught != taught:
            kept.session.teach(taught)
            kept.taught = taught
        if self._kept.pop(name, None) is None:
            name = secrets.token_urlsafe()
        self._kept[name] = kept
        return name, kept.session

    def _make_room(self) -> None:
        while len(self._kept) > 1 and (
            len(self._kept) > _MOST_SESSIONS
            or sum(kept.session.size for kept in self._kept.values()) > _MOST_BYTES
        ):
            del self._kept[next(iter(self._kept))]
