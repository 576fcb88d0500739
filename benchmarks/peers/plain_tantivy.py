"""The peer: tantivy as it is usually set up. A paragraph is a document, `en_stem`, stored."""

import io
import re
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import orjson
import Stemmer
import tantivy
import zstandard

from benchmarks.measuring import Pair

_CORES = 2
_WORD = re.compile(r"[^\W_]+")
_PIECES = 32


def build(files: Sequence[Path], folder: Path) -> None:
    schema = tantivy.SchemaBuilder()
    schema.add_text_field("text", stored=True, tokenizer_name="en_stem")
    folder.mkdir()
    writer = tantivy.Index(schema.build(), str(folder)).writer(1 << 30, _CORES)
    for file in files:
        with zstandard.open(file, "rb") as stream:
            for line in io.BufferedReader(stream, 1 << 20):
                for paragraph in orjson.loads(line)["text"].split("\n"):
                    document = tantivy.Document()
                    document.add_text("text", paragraph)
                    writer.add_document(document)
    writer.commit()
    writer.wait_merging_threads()


class PlainTantivy:
    """One open searcher. It releases the GIL while it searches, so two threads share it."""

    def __init__(self, folder: Path) -> None:
        index = tantivy.Index.open(str(folder))
        self._schema = index.schema
        self._searcher = index.searcher()
        self._threads = ThreadPoolExecutor(_CORES)
        self._own = threading.local()

    def _stems(self, words: Sequence[str]) -> list[str]:
        if not hasattr(self._own, "stemmer"):
            self._own.stemmer = Stemmer.Stemmer("english", 100_000)
        stems: list[str] = self._own.stemmer.stemWords(words)
        return stems

    def _terms(self, text: str) -> list[str]:
        if not hasattr(self._own, "analyzer"):
            builder = tantivy.TextAnalyzerBuilder(tantivy.Tokenizer.simple())
            builder = builder.filter(tantivy.Filter.lowercase())
            self._own.analyzer = builder.filter(tantivy.Filter.stemmer("english")).build()
        terms: list[str] = self._own.analyzer.analyze(text)
        return terms

    def _search(self, pair: Pair, limit: int, *, count: bool) -> Any:
        a, b = self._terms(" ".join(pair))
        queries = [
            tantivy.Query.phrase_query(self._schema, "text", [(0, first), (distance, second)])
            for first, second in ((a, b), (b, a))
            for distance in (2, 3, 4)
        ]
        either = tantivy.Query.boolean_query([(tantivy.Occur.Should, query) for query in queries])
        return self._searcher.search(either, limit, count=count)

    def count(self, pair: Pair) -> int:
        """Paragraphs, which is as near as tantivy comes to passages."""
        return int(self._search(pair, 1, count=True).count)

    def count_phrase(self, phrase: str) -> int:
        query = tantivy.Query.phrase_query(self._schema, "text", [*self._terms(phrase)])
        return int(self._searcher.search(query, 1, count=True).count)  # type: ignore[attr-defined]

    def top_ten(self, words: str) -> int:
        """Fetch the ten best paragraphs, without counting the matches. Returns their length."""
        terms = dict.fromkeys(self._terms(words))
        queries = [tantivy.Query.term_query(self._schema, "text", term, "freq") for term in terms]
        either = tantivy.Query.boolean_query([(tantivy.Occur.Should, query) for query in queries])
        hits = self._searcher.search(either, 10, count=False).hits
        return sum(len(self._searcher.doc(address)["text"][0]) for _, address in hits)

    def rescan(self, pair: Pair) -> int:
        """Fetch each paragraph and group its phrases. Returns the number of passages."""
        phrases = Counter[str]()
        (a, b) = self._stems(pair)
        for _, address in self._search(pair, 50_000, count=False).hits:
            words = _WORD.findall(self._searcher.doc(address)["text"][0].lower())
            stems = self._stems(words)
            for start in (at for at, stem in enumerate(stems) if stem in (a, b)):
                for end in range(start + 2, min(start + 5, len(words))):
                    if stems[end] == (b if stems[start] == a else a):
                        phrases[" ".join(words[start : end + 1])] += 1
        return phrases.total()

    def on_two_threads(self, work: Callable[[Any], int], items: Sequence[Any]) -> int:
        """The sum of `work` over the items, in pieces small enough to keep both threads busy."""
        pieces = (items[first::_PIECES] for first in range(_PIECES))
        return sum(self._threads.map(lambda piece: sum(map(work, piece)), pieces))
