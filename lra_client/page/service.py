"""Which thread answers what. Reading passages does not wait for the model."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial

from lra_client.data.pairs import MAX_RELATED
from lra_client.output.searches import found_csv
from lra_client.page import limits
from lra_client.page.keeper import Keeper, Opener, Served
from lra_client.page.lanes import Lane
from lra_client.page.questions import FindQuestion, Json, PassagesQuestion
from lra_client.remote.client import Client
from lra_client.remote.corpus import Corpus
from lra_client.tasks.mapping.domains import MAX_TERMS

_READERS = 4


class Service:
    def __init__(self, client: Client, open_model: Opener, allowance: limits.Allowance) -> None:
        self._client = client
        self._keeper = Keeper(client, open_model)
        self._allowance = allowance
        self._thinking = Lane(1, allowance)
        self._reading = Lane(_READERS, allowance)
        self.inventory = {"relations": [asdict(one) for one in self._keeper.inventory]}

    async def ask(self, question: Callable[[Served], Json]) -> Json:
        answer, notes = await self._thinking.run(partial(self._keeper.ask, question))
        return answer | {"notes": notes}

    async def csv(self, question: FindQuestion) -> bytes:
        found, _ = await self._thinking.run(partial(self._keeper.ask, question.found))
        # The mark is how a spreadsheet knows that the file is UTF-8.
        return found_csv(found).encode("utf-8-sig")

    async def passages(self, question: PassagesQuestion) -> Json:
        return await self._reading.run(lambda _: question.answer(self._corpus().client))

    async def info(self) -> Json:
        info = await self._reading.run(lambda _: self._corpus().info)
        return {
            "method": self._keeper.method,
            "index": info["id"],
            "words": info["words"],
            "documents": info["documents"],
            "where": self._keeper.where,
            "limits": {
                "body": limits.BODY_BYTES,
                "batch": limits.BATCH,
                "examples": MAX_RELATED,
                "terms": MAX_TERMS,
                "page": limits.PAGE,
                "waiting": self._allowance.waiting,
                "time": self._allowance.seconds,
            },
        }

    def _corpus(self) -> Corpus:
        return Corpus(self._client, self._keeper.where)

    def close(self) -> None:
        self._keeper.closed.set()
        self._thinking.close()
        self._reading.close()
