"""A model for the whole text and one for the latest filter: warm, true to searchd's index, and no
larger than a bound."""

import gc
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Event, get_ident
from typing import NamedTuple, Protocol, TypeVar

from lra_client.data.explanation import Explanation
from lra_client.data.pairs import Pair, PairLike
from lra_client.errors import InputError
from lra_client.measures.base import Measure
from lra_client.remote.client import Client
from lra_client.tasks.find import Found
from lra_client.tasks.mapping.domains import Mapping
from lra_client.tasks.naming import Naming
from lra_frontend.deadline import Deadline
from lra_frontend.refusals import Unavailable

MAX_GROWTH = 100 << 20
"""By how much `Corpus.size` may grow before a model is replaced by a new one."""
_COMMON_WORDS = 300

Result = TypeVar("Result")

log = logging.getLogger(__name__)


class Searcher(Protocol):
    """The methods of `Model` that are served."""

    def similarity(self, left: Pair, right: Pair) -> float: ...
    def explain(self, left: Pair, right: Pair, *, patterns: int, passages: int) -> Explanation: ...
    def relation(self, pairs: list[Pair], *, limit: int) -> list[Naming]: ...
    def completions(
        self, analogies: Iterable[tuple[list[Pair], PairLike]], *, limit: int
    ) -> list[list[tuple[str, float]]]: ...
    def find(
        self,
        examples: list[Pair],
        *,
        counter_examples: list[Pair],
        relation: str | None,
        first: str | None,
        second: str | None,
        limit: int,
    ) -> list[Found]: ...
    def map(self, source: list[str], target: list[str]) -> Mapping: ...


@dataclass(frozen=True)
class Served:
    model: Searcher
    measure: Measure
    method: str
    is_fitted: bool = False
    """It has then learnt from one text, and takes no further filter."""


Opener = Callable[[Client, Sequence[str]], Served]
"""Makes a model that has fetched nothing yet, on this client and with this further filter."""


class _Kept(NamedTuple):
    served: Served
    learnt_index: tuple[str, bool]
    most_size: int


class ModelCache:
    """`ask` is for one thread at a time. The other attributes may be read by any."""

    def __init__(self, client: Client, open_model: Opener) -> None:
        self._client = client.watched(self._check)
        self._open = open_model
        self._deadline: Deadline | None = None
        self.closed = Event()
        self._kept: dict[tuple[str, ...], _Kept] = {}
        served = self._current(()).served
        self.is_fitted = served.is_fitted
        self.method = served.method
        self.inventory = served.measure.inventory
        self.where = served.measure.settings.where

    def ask(
        self, question: Callable[[Served], Result], deadline: Deadline, where: Sequence[str] = ()
    ) -> tuple[Result, list[str]]:
        """The answer, from one version of the index, and the warnings that it gave rise to."""
        while True:
            kept = self._current(tuple(sorted(set(where))))
            self._deadline = deadline
            try:
                self._check()
                with _noting() as notes:
                    answer = question(kept.served)
            finally:
                # Learning a new index outlasts any one request, and the next one needs it too.
                self._deadline = None
            if self._index() == kept.learnt_index:
                return answer, list(dict.fromkeys(notes))

    def _check(self) -> None:
        """Ends work that nobody waits for, at its next request to searchd."""
        if self.closed.is_set():
            raise Unavailable("The server is stopping.")
        if self._deadline:
            self._deadline.check()

    def _index(self) -> tuple[str, bool]:
        info = self._client.info()
        return info["id"], info["thesaurus"]

    def _current(self, where: tuple[str, ...]) -> _Kept:
        index = self._index()
        if kept := self._kept.get(where):
            if index != kept.learnt_index:
                log.info("The index has changed; preparing the model for it")
            elif kept.served.measure.corpus.size <= kept.most_size:
                return kept
        # The one that is replaced goes first, so that there are never three. Caches form cycles.
        del kept
        self._kept = {other: own for other, own in self._kept.items() if bool(other) != bool(where)}
        gc.collect()
        served = self._open(self._client, where)
        served.measure.corpus.check_filter()
        _warm(served)
        self._kept[where] = _Kept(served, index, served.measure.corpus.size + MAX_GROWTH)
        return self._kept[where]


def _warm(served: Served) -> None:
    """Asks about some words of the corpus, which loads and learns all that later questions need."""
    words = [*served.measure.corpus.commonest(_COMMON_WORDS)][-3:]
    if not words:
        raise InputError("the corpus has no words; index some text first")
    a, b, c = (words * 3)[:3]
    with _noting():
        served.model.similarity(Pair(a, b), Pair(b, c))
        served.model.completions([([Pair(a, b)], (c, "?"))], limit=1)
    if served.measure.corpus.info["thesaurus"]:
        with _noting():
            served.model.relation([Pair(a, b)], limit=1)
    else:
        log.warning("the index has no thesaurus, so relations cannot be named")


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.thread = get_ident()
        self.notes: list[str] = []

    def is_for_the_log(self, record: logging.LogRecord) -> bool:
        return record.thread != self.thread or record.levelno < logging.WARNING

    def emit(self, record: logging.LogRecord) -> None:
        if not self.is_for_the_log(record):
            self.notes.append(record.getMessage())


@contextmanager
def _noting() -> Iterator[list[str]]:
    """This thread's warnings are about a visitor's words, so they go to the visitor alone."""
    logger = logging.getLogger("lra_client")
    taker = _Notes()
    others = list(logger.handlers)
    for handler in others:
        handler.addFilter(taker.is_for_the_log)
    logger.addHandler(taker)
    try:
        yield taker.notes
    finally:
        logger.removeHandler(taker)
        for handler in others:
            handler.removeFilter(taker.is_for_the_log)
