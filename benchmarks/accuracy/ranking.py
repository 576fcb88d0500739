"""Our TREC run beside that of bm25s with stemming, both scored by ir_measures."""

import argparse
import json
import re
import tempfile
from pathlib import Path

import bm25s
import ir_measures
import Stemmer

from benchmarks.measuring import finish, report, run

_DEPTH = 100
_MEASURES = ["nDCG@10", "RR@10", f"R@{_DEPTH}"]
_MOST_BELOW_THE_PEER = 0.01
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]+")

Scores = dict[str, dict[str, float]]
"""For each query, each document's score or judgment."""


def _texts(file: Path) -> dict[str, str]:
    with file.open(encoding="utf-8") as lines:
        return {record["id"]: record["text"] for record in map(json.loads, lines)}


def _judgments(file: Path) -> dict[str, dict[str, int]]:
    judgments: dict[str, dict[str, int]] = {}
    for line in file.read_text("utf-8").splitlines()[1:]:
        query, document, grade = line.split("\t")
        judgments.setdefault(query, {})[document] = int(grade)
    return judgments


def our_run(folder: Path, language: str) -> Scores:
    """Through the commands, as a user would make it."""
    with tempfile.TemporaryDirectory() as scratch:
        index = "--index", Path(scratch, "index")
        told = () if language == "en" else ("--text-language", language)
        run("searchd", "index", folder / "corpus.jsonl", *index, "--no-thesaurus", *told)
        asked = "--queries", folder / "queries.jsonl", "--limit", _DEPTH, "--format", "trec"
        lines = run("searchd", "search", *index, *asked).output
    scores: Scores = {}
    for row in ir_measures.read_trec_run(lines):
        scores.setdefault(row.query_id, {})[row.doc_id] = row.score
    return scores


def _in_bigrams(run: re.Match[str]) -> str:
    """What Lucene's CJKAnalyzer does with text that has no spaces."""
    return " " + " ".join(run[0][at : at + 2] for at in range(len(run[0]))) + " "


def peers_run(folder: Path, language: str) -> Scores:
    """bm25s's own defaults, with its stop words and Snowball's stemmer where there are any."""
    documents = _texts(folder / "corpus.jsonl")
    queries = _texts(folder / "queries.jsonl")
    try:
        options = {"stemmer": Stemmer.Stemmer(language), "stopwords": language}
        bm25s.tokenize([""], **options, show_progress=False)
    except KeyError:
        options = {"stopwords": None}
    except ValueError:
        options["stopwords"] = None

    def tokens(texts: dict[str, str]) -> object:
        spaced = [_UNSPACED.sub(_in_bigrams, text) for text in texts.values()]
        return bm25s.tokenize(spaced, **options, show_progress=False)

    peer = bm25s.BM25()
    peer.index(tokens(documents), show_progress=False)
    found = peer.retrieve(tokens(queries), [*documents], k=_DEPTH, show_progress=False)
    return {
        query: dict(zip(names.tolist(), scores.tolist(), strict=True))
        for query, names, scores in zip(queries, *found, strict=True)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="has corpus.jsonl, queries.jsonl and qrels.tsv")
    parser.add_argument("--text-language", default="en", help="an ISO 639-1 code")
    parser.add_argument("--least", type=float, help="the nDCG@10 that is aimed at")
    given = parser.parse_args()
    measures = [*map(ir_measures.parse_measure, _MEASURES)]
    evaluator = ir_measures.evaluator(measures, _judgments(given.folder / "qrels.tsv"))
    ours = evaluator.calc_aggregate(our_run(given.folder, given.text_language))
    theirs = evaluator.calc_aggregate(peers_run(given.folder, given.text_language))
    print(f"| {given.folder.name} | Ours, and bm25s's | Per cent |\n|---|---|--:|")
    for measure in measures:
        least = None
        if measure == measures[0]:
            least = 100 * (given.least or theirs[measure] - _MOST_BELOW_THE_PEER)
        detail = f"{ours[measure]:.4f} against {theirs[measure]:.4f}"
        report(str(measure), detail, 100 * ours[measure], least=least)
    finish()


if __name__ == "__main__":
    main()
