"""One whole extraction, as the command and `Model.extract` ask for it."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from threadpoolctl import threadpool_limits

from lra_client.errors import InputError, quoted
from lra_client.extraction.facts import Extraction
from lra_client.extraction.loading import load
from lra_client.extraction.relation import Relation
from lra_client.extraction.session import WORDS_OF_LARGE_CORPUS, Session
from lra_client.extraction.sweep.whole import read_all
from lra_client.extraction.sweep.workers import check_cluster
from lra_client.remote.client import Client

DEFAULT_LIMIT = 20
DEFAULT_LEAST_SCORE = 0.02  # Below this are pairs of any two words that stand near each other.

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    """With neither `limit` nor `min_score`, both have their defaults."""

    relation: Relation
    first: str | None = None
    second: str | None = None
    limit: int | None = None
    min_score: float | None = None
    read: int | Literal["all"] | None = None
    ray: str | None = None
    encoder: str | Path | None = None

    def __post_init__(self) -> None:
        self.relation.check_usable()
        if self.limit is not None and self.limit < 1:
            raise InputError(f"the limit is {self.limit}; give 1 or more")
        if self.min_score is not None and not 0 <= self.min_score <= 1:
            raise InputError(f"the least score is {self.min_score}; give one from 0 to 1")
        if self.read not in (None, "all") and not (isinstance(self.read, int) and self.read > 0):
            raise InputError(f"cannot read {quoted(self.read)}; give a number of words, or all")
        if self.ray is not None and self.read != "all":
            raise InputError("Ray spreads the reading of a whole corpus; add --read all")


def extract(client: Client, where: Sequence[str], request: Request) -> Extraction:
    if request.ray is not None:
        check_cluster(request.ray)
    client.info()  # A server that is not there is reported before anything is downloaded.
    loaded = load(request.encoder)
    session = Session(
        client,
        request.relation,
        where=where,
        first=request.first,
        second=request.second,
        loaded=loaded,
    )
    limit = request.limit
    min_score = request.min_score or 0.0
    if limit is None and request.min_score is None:
        limit = DEFAULT_LIMIT
        min_score = DEFAULT_LEAST_SCORE
    # Reading in steps costs more than streaming, so before a sweep it only learns the relation.
    in_steps = min(session.default_words, WORDS_OF_LARGE_CORPUS)
    # Threads of the linear algebra that wait for work would take the cores from the encoder.
    with threadpool_limits(1):
        for step in session.read(in_steps if request.read == "all" else request.read):
            log.info("Reading", extra={"progress": (step.words_read, step.words_to_read)})
    if request.read == "all":
        found = read_all(session, limit, min_score, request.ray)
    else:
        found = session.results(limit, min_score)
    for note in found.notes[len(loaded.notes) :]:
        log.warning("%s", note)
    return found
