"""The peer: tantivy as it is usually set up. A paragraph is a document, `en_stem`, stored."""

import io
import multiprocessing
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import orjson
import Stemmer
import tantivy
import zstandard

from benchmarks.measuring import Pair

_CORES = 2
_WORD = re.compile(r"[^\W_]+")
_stemmer = Stemmer.Stemmer("english", 100_000)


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


@cache
def _opened(folder: Path) -> tuple[tantivy.Schema, tantivy.Searcher, tantivy.TextAnalyzer]:
    index = tantivy.Index.open(str(folder))
    analyzer = tantivy.TextAnalyzerBuilder(tantivy.Tokenizer.simple())
    analyzer = analyzer.filter(tantivy.Filter.lowercase()).filter(tantivy.Filter.stemmer("english"))
    return index.schema, index.searcher(), analyzer.build()


def _search(folder: Path, pair: Pair, limit: int, *, count: bool) -> Any:
    schema, searcher, analyzer = _opened(folder)
    a, b = analyzer.analyze(" ".join(pair))
    queries = [
        tantivy.Query.phrase_query(schema, "text", [(0, first), (distance, second)])
        for first, second in ((a, b), (b, a))
        for distance in (2, 3, 4)
    ]
    either = tantivy.Query.boolean_query([(tantivy.Occur.Should, query) for query in queries])
    return searcher.search(either, limit, count=count)


def count_pair(folder: Path, pair: Pair) -> int:
    """Paragraphs, which is as near as tantivy comes to passages."""
    return int(_search(folder, pair, 1, count=True).count)


def count_phrase(folder: Path, phrase: str) -> int:
    schema, searcher, analyzer = _opened(folder)
    query = tantivy.Query.phrase_query(schema, "text", [*analyzer.analyze(phrase)])
    return int(searcher.search(query, 1, count=True).count)  # type: ignore[attr-defined]


def rescan_pair(folder: Path, pair: Pair) -> int:
    """Fetch each paragraph and group its phrases. Returns the number of passages."""
    searcher, phrases = _opened(folder)[1], Counter[str]()
    a, b = _stemmer.stemWords(pair)
    for _, address in _search(folder, pair, 50_000, count=False).hits:
        words = _WORD.findall(searcher.doc(address)["text"][0].lower())
        stems = _stemmer.stemWords(words)
        for start in (at for at, stem in enumerate(stems) if stem in (a, b)):
            for end in range(start + 2, min(start + 5, len(words))):
                if stems[end] == (b if stems[start] == a else a):
                    phrases[" ".join(words[start : end + 1])] += 1
    return phrases.total()


@contextmanager
def on_two_cores(folder: Path) -> Iterator[Callable[[Callable[..., int], Sequence[Any]], int]]:
    """Yields a function that sums `work(folder, item)` over items. Two processes share no GIL."""
    with multiprocessing.get_context("spawn").Pool(_CORES) as pool:
        yield lambda work, items: sum(pool.starmap(work, [(folder, item) for item in items], 25))
