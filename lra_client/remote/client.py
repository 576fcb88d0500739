"""searchd's routes as typed methods."""

import base64
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from operator import index
from typing import Any, Literal, Self, Unpack, cast

import numpy as np
from numpy.typing import NDArray

from lra_client.data.pairs import PairLike
from lra_client.data.responses import (
    Association,
    Collocates,
    Context,
    Count,
    Document,
    Form,
    Frequency,
    Hits,
    Info,
    Keywords,
    Listing,
    MatchOptions,
    Order,
    Passages,
    Plot,
    SearchOptions,
    Sentence,
    SentenceRun,
    SentenceSample,
    Side,
    Similar,
    Sketch,
    Where,
    WordOptions,
)
from lra_client.errors import InputError, ServerError, quoted
from lra_client.remote.arguments import batch, narrowed, strings, subject
from lra_client.remote.batches import replies, results
from lra_client.remote.transport import Transport

PAGE = 500_000


class Client:
    """A connection to searchd. `server` and `token` default to $LRA_SERVER and $LRA_TOKEN."""

    def __init__(
        self, server: str | None = None, *, token: str | None = None, timeout: float = 300.0
    ) -> None:
        if not 0 < timeout <= 1e6:
            raise InputError(f"the timeout is {timeout}; give seconds, above 0 and up to a million")
        self._transport = Transport(server, token, timeout)
        self._timeout = timeout
        self._where: tuple[str, ...] = ()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __deepcopy__(self, memo: object) -> Self:
        """scikit-learn's `clone` copies parameters deeply; clones share the connection."""
        return self

    def __getstate__(self) -> tuple[str, float, tuple[str, ...]]:
        """Without the token or a password. Unpickled, it takes its token from $LRA_TOKEN."""
        return self._transport.url, self._timeout, self._where

    def __setstate__(self, state: tuple[str, float, tuple[str, ...]]) -> None:
        server, self._timeout, self._where = state
        self._transport = Transport(server, None, self._timeout)

    def close(self) -> None:
        self._transport.close()

    def restricted(self, where: Where) -> Self:
        """A client on the same connection that counts and lists only the documents that pass.

        `info` and the thesaurus still describe the whole index.
        """
        # A copy goes through `__getstate__`, and loses the token.
        client = object.__new__(type(self))
        vars(client).update(vars(self))
        client._where = narrowed(self._where, where)
        return client

    def watched(self, check: Callable[[], None]) -> Self:
        """A client on the same connection that calls `check`, which may raise, before a request."""
        client = self.restricted(())
        client._transport = copy(self._transport)
        client._transport.before_sending = check
        return client

    def info(self) -> Info:
        info = self._transport.get("/info", {})
        if not {"id", "words"} <= info.keys():
            raise ServerError(f"{self._transport.url} is not searchd; check the address")
        return cast(Info, info)

    def count(
        self,
        pairs: Iterable[PairLike] | None = None,
        *,
        queries: Iterable[str] | None = None,
        cql: Iterable[str] | None = None,
        **options: Unpack[MatchOptions],
    ) -> list[Count]:
        """The number of passages for each pair, or for each query."""
        asked = self._asked(options)
        key, items = batch(pairs, queries, asked, cql)
        return results(self._transport, "/count", key, items, asked)

    def notes(
        self,
        pair: PairLike | None = None,
        *,
        query: str | None = None,
        cql: str | None = None,
        **options: Unpack[MatchOptions],
    ) -> list[str]:
        """What to know about one count: ignored punctuation, unknown words, passages left out."""
        answer = self._transport.get("/count", subject(pair, query, self._asked(options, cql=cql)))
        return list(answer.get("notes", []))

    def forms(self, word: str, **options: Unpack[WordOptions]) -> list[Form]:
        """The forms that are counted for a word or a pattern, most frequent first."""
        answer = self._transport.get("/count", self._asked(options, q=word, forms=True))
        if "forms" not in answer:
            raise InputError(f"{quoted(word)} is not one word, and so has no forms")
        return list(answer["forms"])

    def phrases(
        self,
        pairs: Iterable[PairLike] | None = None,
        *,
        queries: Iterable[str] | None = None,
        cql: Iterable[str] | None = None,
        by: str | None = None,
        limit: int | None = None,
        written: bool = False,
        dispersion: bool = False,
        **options: Unpack[MatchOptions],
    ) -> list[Listing]:
        """The phrases of each pair or query, most frequent first: all, or the first `limit`.

        With `written`, each takes a request of its own, and has its spellings and its notes.
        So it does with `dispersion`, which gives each row its `range` and `dp`.
        """
        asked = self._asked(options, by=by)
        key, items = batch(pairs, queries, asked, cql)

        def pages(some: Sequence[Any], **page: int) -> list[Listing]:
            if not written and not dispersion:
                return results(self._transport, "/phrases", key, some, asked | page)
            if key == "pairs":
                subjects = [subject(pair, None, asked | page) for pair in some]
            else:
                subjects = [{"cql" if key == "cql" else "q": one, **asked, **page} for one in some]
            more = {"dispersion": True, "written": written} if dispersion else {}
            return [self._transport.get("/phrases", one | more) for one in subjects]

        listings = pages(items, limit=PAGE if limit is None else min(limit, PAGE))
        for item, listing in zip(items, listings, strict=True):
            wanted = listing["distinct"] if limit is None else min(limit, listing["distinct"])
            while (offset := len(listing["phrases"])) < wanted:
                [page] = pages([item], offset=offset, limit=min(wanted - offset, PAGE))
                if page["count"] != listing["count"] or not page["phrases"]:
                    raise ServerError("the index changed between two pages of phrases; run again")
                listing["phrases"] += page["phrases"]
            listing["truncated"] = wanted < listing["distinct"]
        return listings

    def similar(self, words: Iterable[str], *, limit: int = 10) -> list[list[Similar]]:
        """Each word's neighbours in the index's thesaurus, nearest first."""
        found = results(self._transport, "/similar", "words", strings(words), {"limit": limit})
        return [one["similar"] for one in found]

    def arithmetic(
        self, sums: Iterable[tuple[Iterable[str], Iterable[str]]], *, limit: int = 10
    ) -> list[list[Similar]]:
        """For each list of words to add and list to subtract, the forms nearest the result."""
        asked = [{"add": strings(add), "subtract": strings(subtract)} for add, subtract in sums]
        found = results(self._transport, "/arithmetic", "sums", asked, {"limit": limit})
        return [one["similar"] for one in found]

    def vectors(self, words: Iterable[str]) -> dict[str, NDArray[np.float32]]:
        """For each space of the thesaurus, a row a word: zeros for an unknown word."""
        answers = list(replies(self._transport, "/vectors", "words", strings(words), {}))
        spaces: dict[str, int] = answers[0]["spaces"] if answers else {}
        packed = [vector for reply in answers for vector in reply["vectors"]]
        matrix = np.zeros((len(packed), sum(spaces.values())), np.float32)
        for row, vector in enumerate(packed):
            if vector is not None:
                matrix[row] = np.frombuffer(base64.b64decode(vector), "<f2")
        parts = np.split(matrix, np.cumsum(list(spaces.values()), dtype=int), axis=1)
        return dict(zip(spaces, parts[:-1], strict=True))

    def singular_values(self) -> dict[str, NDArray[np.float32]]:
        """For each space of the thesaurus but polarity, a value for each dimension."""
        listed = self._transport.post("/vectors", {"words": []})["singular_values"]
        return {name: np.array(values, np.float32) for name, values in listed.items()}

    def collocates(
        self,
        words: Iterable[str] | None = None,
        *,
        pairs: Iterable[PairLike] | None = None,
        queries: Iterable[str] | None = None,
        cql: Iterable[str] | None = None,
        by: str | None = None,
        window: int = 5,
        limit: int = 20,
        min_count: int = 1,
        sort: Association = "log_dice",
        side: Side | None = None,
        stop: Iterable[str] = (),
        **options: Unpack[MatchOptions],
    ) -> list[Collocates]:
        """The words within `window` words of each word, pair or query, on both sides or on one."""
        own = {"window": window, "limit": limit, "min_count": min_count, "sort": sort, "side": side}
        asked = self._asked(options, by=by, stop=strings(stop) or None, **own)
        if words is None:
            return results(
                self._transport, "/collocates", *batch(pairs, queries, asked, cql), asked
            )
        if (pairs, queries, cql) != (None, None, None):
            raise InputError("give either words, pairs, queries or cql")
        return results(self._transport, "/collocates", "words", strings(words), asked)

    def sketch(
        self,
        lemma: str,
        pos: str | None = None,
        *,
        limit: int = 20,
        min_count: int = 1,
        sort: Literal["score", "count"] = "score",
        grammar: str | None = None,
        where: Where = (),
    ) -> Sketch:
        """A word's modifiers, objects, subjects and so on. `grammar` is the text of one."""
        own = {"lemma": lemma, "pos": pos, "limit": limit, "min_count": min_count, "sort": sort}
        asked = self._asked(own, grammar=grammar, where=where)
        return cast(Sketch, self._transport.post("/sketch", asked))

    def collocate_passages(
        self,
        word: str,
        collocate: str,
        *,
        window: int = 5,
        side: Side | None = None,
        limit: int = 20,
        offset: int = 0,
        sort: Order | None = None,
        **options: Unpack[WordOptions],
    ) -> Passages:
        """One page of the passages that `collocates` counted for one of its rows."""
        own = {"window": window, "side": side, "limit": limit, "offset": offset, "sort": sort}
        asked = self._asked(options, word=word, collocate=collocate, **own)
        return cast(Passages, self._transport.get("/passages", asked))

    def passages(
        self,
        pair: PairLike | None = None,
        *,
        query: str | None = None,
        cql: str | None = None,
        by: str | None = None,
        show: str | Iterable[str] = (),
        phrase: str | None = None,
        limit: int = 20,
        offset: int = 0,
        context: Context | None = None,
        collocate: str | None = None,
        window: int | None = None,
        side: Side | None = None,
        sample: int | None = None,
        seed: int | None = None,
        sort: Order | None = None,
        fields: bool = False,
        **options: Unpack[MatchOptions],
    ) -> Passages:
        """One page of the concordance of a pair or a query, in the original spelling.

        With `collocate` or `phrase`, they are those that were counted for that row of a listing.
        """
        near = {"collocate": collocate, "window": window, "side": side}
        page = {"limit": limit, "offset": offset, "context": context, "sort": sort, **near}
        attributes = show if isinstance(show, str) else ",".join(show)
        shown = {"show": attributes or None, "phrase": phrase, "fields": fields or None}
        asked = self._asked(options, cql=cql, by=by, sample=sample, seed=seed, **page, **shown)
        return cast(Passages, self._transport.get("/passages", subject(pair, query, asked)))

    def frequency(
        self,
        pair: PairLike | None = None,
        *,
        query: str | None = None,
        cql: str | None = None,
        by: str | None = None,
        sort: Literal["value", "count", "per_million"] | None = None,
        min_count: int | None = None,
        dispersion: bool = False,
        limit: int | None = None,
        offset: int | None = None,
        **options: Unpack[MatchOptions],
    ) -> Frequency:
        """A count for the size of the text: in all, and for each value of the field `by`."""
        asked = self._asked(options, cql=cql, by=by, sort=sort, limit=limit, offset=offset)
        asked |= {"min_count": min_count, "dispersion": dispersion or None}
        return cast(Frequency, self._transport.get("/frequency", subject(pair, query, asked)))

    def dispersion(
        self,
        pair: PairLike | None = None,
        *,
        query: str | None = None,
        cql: str | None = None,
        bins: int = 100,
        limit: int = 10,
        offset: int = 0,
        **options: Unpack[MatchOptions],
    ) -> Plot:
        """Where the passages fall: in all the text, and in the documents that have the most."""
        asked = self._asked(options, cql=cql, bins=bins, limit=limit, offset=offset)
        return cast(Plot, self._transport.get("/dispersion", subject(pair, query, asked)))

    def keywords(
        self,
        where: Where = (),
        *,
        reference: "Where | Mapping[str, int] | Client" = (),
        reference_words: int | None = None,
        measure: Literal["log_likelihood", "simple_maths", "log_ratio"] = "log_likelihood",
        direction: Literal["positive", "negative"] | None = None,
        min_count: int = 1,
        stop: Iterable[str] = (),
        dispersion: bool = False,
        limit: int = 100,
        offset: int = 0,
    ) -> Keywords:
        """The words that mark the text that passes `where` off from the rest, or from `reference`.

        That is other conditions, each word's count, or a client of another index.
        """
        own = {"measure": measure, "min_count": min_count, "limit": limit, "offset": offset}
        more = {"direction": direction, "stop": strings(stop), "dispersion": dispersion}
        asked = self._asked(own | {name: one for name, one in more.items() if one}, where=where)
        if isinstance(reference, Client):
            [listing] = reference.phrases(queries=["*"])
            reference = {row["text"]: row["count"] for row in listing["phrases"]}
            reference_words = listing["count"] or None
        if isinstance(reference, Mapping):
            asked["frequencies"] = {word: index(count) for word, count in reference.items()}
        elif reference:
            asked["reference"] = reference
        if reference_words is not None:
            asked["reference_words"] = reference_words
        is_long = asked.keys() & {"frequencies", "reference_words", "stop"}
        send = self._transport.post if is_long else self._transport.get
        return cast(Keywords, send("/keywords", asked))

    def search(
        self,
        query: str,
        *,
        limit: int = 10,
        offset: int = 0,
        where: Where = (),
        **options: Unpack[SearchOptions],
    ) -> Hits:
        """One page of paragraphs, ranked by BM25."""
        asked = self._asked(options, q=query, limit=limit, offset=offset, where=where)
        return cast(Hits, self._transport.get("/search", asked))

    def search_batch(
        self,
        queries: Iterable[str],
        *,
        limit: int = 10,
        offset: int = 0,
        where: Where = (),
        **options: Unpack[SearchOptions],
    ) -> list[Hits]:
        """`search` for each query, in few requests."""
        asked = self._asked(options, limit=limit, offset=offset, where=where)
        return results(self._transport, "/search", "queries", strings(queries), asked)

    def sentences(self, *, start: int = 0, words: int = 10_000, where: Where = ()) -> SentenceRun:
        """About so many words of the corpus, in whole sentences. Go on from `next`."""
        asked = self._asked({"start": start, "words": words}, where=where)
        return cast(SentenceRun, self._transport.get("/sentences", asked))

    def sentences_with(
        self, queries: Iterable[str], *, limit: int = 20, **options: Unpack[WordOptions]
    ) -> list[SentenceSample]:
        """For each query, the sentences of a sample of `limit` of its passages."""
        asked = self._asked(options, limit=limit)
        return results(self._transport, "/sentences", "queries", strings(queries), asked)

    def sentences_of(
        self, paragraphs: Iterable[tuple[int, int]], *, where: Where = ()
    ) -> list[list[Sentence]]:
        """The sentences of each paragraph, given as a document's number and its own."""
        asked = self._asked({}, where=where)
        found = results(
            self._transport, "/sentences/paragraphs", "paragraphs", [*paragraphs], asked
        )
        return [one["sentences"] for one in found]

    def document(
        self, *, number: int | None = None, id: str | None = None, fields: bool = False
    ) -> Document:
        asked = {"number": number, "id": id, "fields": fields or None}
        return cast(Document, self._transport.get("/document", asked))

    def _asked(self, options: Mapping[str, Any], **more: Any) -> dict[str, Any]:
        """The options that were given, with this client's own filter."""
        asked = {**options, **more}
        asked["where"] = narrowed(self._where, asked.get("where") or ()) or None
        return {name: value for name, value in asked.items() if value is not None}
