"""Streams the sentences that a session has not read past its scorer, and keeps the best."""

import logging
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import replace

from lra_client.data.responses import Sentence
from lra_client.errors import ServerError
from lra_client.extraction.facts import Extraction, Mention, best_first
from lra_client.extraction.finding.windows import words_in
from lra_client.extraction.session import Session
from lra_client.extraction.sweep.journal import Journal, Page
from lra_client.extraction.sweep.workers import Job, Workers, local_workers, ray_workers

PAGE_WORDS = 8_000
_MENTIONS_A_RESULT = 200
_FEWEST_MENTIONS = 20_000
_LEAST_SCORE = 0.01
_SUPPORT = 0.25  # Mentions down to this share of the least score can add up to it.

log = logging.getLogger(__name__)


class _Best:
    """With no limit, everything from the floor up; else the floor rises to bound the memory."""

    def __init__(self, limit: int | None, min_score: float) -> None:
        self.floor = max(_SUPPORT * min_score, _LEAST_SCORE)
        self._most = limit and max(_MENTIONS_A_RESULT * limit, _FEWEST_MENTIONS)
        self.mentions: list[Mention] = []

    def add(self, mentions: list[Mention]) -> list[Mention]:
        """Those of them that were kept."""
        kept = [one for one in mentions if one.score >= self.floor]
        self.mentions += kept
        if self._most and len(self.mentions) > 2 * self._most:
            self.mentions = best_first(self.mentions)[: self._most]
            self.floor = self.mentions[-1].score
        return kept


def _pages(session: Session, start: int | None, workers: Workers) -> Iterator[Page]:
    """In the order of the corpus, whichever worker finishes first."""

    def fetched(start: int | None) -> Iterator[tuple[Page, list[Sentence]]]:
        while start is not None:
            run = session.corpus.client.sentences(start=start, words=PAGE_WORDS)
            new = [one for one in run["sentences"] if one["start"] not in session.pool.read]
            yield Page(start, run["next"], words_in(new), []), new
            start = run["next"]

    waiting: deque[tuple[Page, Future[list[Mention]]]] = deque()
    for page, sentences in fetched(start):
        waiting.append((page, workers.submit(sentences)))
        while len(waiting) >= workers.room or (waiting and page.next is None):
            oldest, mentions = waiting.popleft()
            yield replace(oldest, mentions=mentions.result())


def read_all(session: Session, limit: int | None, min_score: float, ray: str | None) -> Extraction:
    """The session has read the likeliest sentences, which is where the scorer was learnt."""
    if session.scorer is None or session.pool.words_read >= session.words:
        return session.results(limit, min_score)
    loaded = session.loaded
    taught = session.relation.to_json(), session.question, sorted(session.pool.read)
    journal = Journal((session.corpus.identity, loaded.identity, taught, limit, min_score))
    best = _Best(limit, min_score)
    words_read = session.pool.words_read
    start: int | None = 0
    for page in journal.pages():
        best.add(page.mentions)
        words_read += page.words
        start = page.next
    if start != 0:
        log.info("Going on from an earlier run, which read %s words.", f"{words_read:,}")
    job = Job(session.scorer, loaded.encoder, loaded.identity)
    message = f"Reading all {session.words:,} words. If this is stopped, the same command goes on."
    log.info(message, extra={"progress": (0, session.words)})
    with ray_workers(job, ray) if ray else local_workers(job) as workers:
        for page in _pages(session, start, workers):
            journal.add(replace(page, mentions=best.add(page.mentions)))
            words_read += page.words
            log.info(message, extra={"progress": (words_read, session.words)})
    if session.corpus.client.info()["id"] != session.corpus.info["id"]:
        journal.remove()
        raise ServerError("the index changed while it was being read; run again")
    journal.remove()
    return session.extraction(session.mentions() + best.mentions, words_read, limit, min_score)
