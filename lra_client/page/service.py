"""Which queue answers what. Reading passages does not wait for the model."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from typing import TypeVar

from starlette.requests import Request

from lra_client.data.pairs import MAX_RELATED
from lra_client.errors import InputError, quoted
from lra_client.output.extractions import extraction_csv
from lra_client.output.searches import found_csv
from lra_client.page import limits
from lra_client.page.extracting import Extractor, ExtractQuestion, SearchQuestion
from lra_client.page.model_cache import ModelCache, Opener, Served
from lra_client.page.questions import (
    FindQuestion,
    Json,
    PassagesQuestion,
    SamplesQuestion,
    ValuesQuestion,
)
from lra_client.page.settings import PageSettings
from lra_client.remote.client import Client
from lra_client.remote.corpus import Corpus
from lra_client.tasks.mapping.domains import MAX_TERMS
from lra_frontend.deadline import Deadline
from lra_frontend.release import release
from lra_frontend.web.queue import WorkQueue

_READERS = 4
_WITHOUT_THE_MODEL = ("/passages", "/search", "/values", "/samples", "/info")
# The mark is how a spreadsheet knows that the file is UTF-8.
_CSV_ENCODING = "utf-8-sig"

Result = TypeVar("Result")


class Service:
    def __init__(self, client: Client, open_model: Opener, settings: PageSettings) -> None:
        self.settings = settings
        self._client = client
        self._models = ModelCache(client, open_model)
        self._for_model = WorkQueue(1, settings.max_waiting)
        self._for_searchd = WorkQueue(_READERS, settings.max_waiting)
        self._extractor = Extractor(client, self._models.where, settings.encoder)
        self._for_encoder = WorkQueue(1, settings.max_waiting)
        threading.Thread(target=self._extractor.warm, name="encoder", daemon=True).start()
        self.inventory = {"relations": [asdict(one) for one in self._models.inventory]}

    def queue_for(self, path: str) -> WorkQueue | None:
        if path == "/inventory":
            return None
        if path in ("/extract", "/extract.csv"):
            return self._for_encoder
        return self._for_searchd if path in _WITHOUT_THE_MODEL else self._for_model

    async def ask(
        self, request: Request, question: Callable[[Served], Json], where: Sequence[str] = ()
    ) -> Json:
        work = partial(self._models.ask, question, where=self._checked(where))
        answer, notes = await self._run(request, work)
        return answer | {"notes": notes}

    async def csv(self, request: Request, question: FindQuestion) -> bytes:
        work = partial(self._models.ask, question.found, where=self._checked(question.where))
        found, _ = await self._run(request, work)
        return found_csv(found).encode(_CSV_ENCODING)

    async def extract(self, request: Request, question: ExtractQuestion) -> Json:
        self._checked(question.where)
        return await self._run(request, partial(self._extractor.answer, question))

    async def facts_csv(self, request: Request, question: ExtractQuestion) -> bytes:
        self._checked(question.where)
        found = await self._run(request, partial(self._extractor.found, question))
        return extraction_csv(found).encode(_CSV_ENCODING)

    async def read(
        self, request: Request, question: PassagesQuestion | SearchQuestion | ValuesQuestion
    ) -> Json:
        corpus = self._corpus(question.where)
        return await self._run(request, lambda _: question.answer(corpus))

    async def samples(self, request: Request, question: SamplesQuestion) -> Json:
        corpus = self._corpus(question.where)
        return await self._run(request, lambda _: question.answer(corpus, self._models.inventory))

    async def info(self, request: Request) -> Json:
        info = await self._run(request, lambda _: self._corpus().info)
        return {
            "version": release(),
            "method": self._models.method,
            "index": info["id"],
            "words": info["words"],
            "documents": info["documents"],
            "where": self._models.where,
            "fields": [field for field in info.get("fields", ()) if self._is_open(field)],
            "searchd_page": self.settings.searchd_page,
            "limits": {
                "body": limits.BODY_BYTES,
                "batch": limits.BATCH,
                "examples": MAX_RELATED,
                "terms": MAX_TERMS,
                "page": limits.PAGE,
                "waiting": self.settings.max_waiting,
                "time": self.settings.time_limit,
            },
        }

    async def _run(self, request: Request, work: Callable[[Deadline], Result]) -> Result:
        queue = self.queue_for(request.scope["path"])
        assert queue
        deadline = Deadline(self.settings.time_limit, "--time-limit")
        return await queue.run(request, partial(work, deadline), deadline)

    def _corpus(self, where: Sequence[str] = ()) -> Corpus:
        return Corpus(self._client, (*self._models.where, *self._checked(where)))

    def _is_open(self, field: str) -> bool:
        """A second value of a field of the server's own filter would widen that filter."""
        fixed = {_field_of(condition) for condition in self._models.where}
        return not self._models.is_fitted and _field_of(field) not in fixed

    def _checked(self, where: Sequence[str]) -> Sequence[str]:
        if refused := [condition for condition in where if not self._is_open(condition)]:
            raise InputError(
                f"{quoted(refused[0])} cannot be a filter here; this server has a saved model, or "
                "was started with --where on that field"
            )
        return where

    def close(self) -> None:
        self._models.closed.set()
        self._for_model.close()
        self._for_searchd.close()
        self._for_encoder.close()


def _field_of(condition: str) -> str:
    """searchd finds a field in any letter case."""
    return condition.partition(":")[0].strip().casefold()
