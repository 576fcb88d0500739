"""Counts over real treebanks equal counts over their word rows."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest

from corpus_tools import ReadOptions, Report, find_sources, read_documents
from searchd.requests import requests
from tests.indexes import ask
from tests.searchd.cql import twin

TREEBANKS = Path(__file__).parents[4] / "shared" / "treebanks"
COLUMNS = {"word": 1, "lemma": 2, "pos": 3, "xpos": 4, "feats": 5, "deprel": 7}


@pytest.mark.parametrize("name", ["en_ewt", "de_gsd", "fr_gsd"])
def test_a_treebank(tmp_path, name):
    path = TREEBANKS / f"{name}-ud-dev.conllu"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    sentences = [
        [line.split("\t") for line in block.split("\n") if re.match(r"\d+\t", line)]
        for block in path.read_text("utf-8").strip().split("\n\n")
    ]
    rows = [row for sentence in sentences for row in sentence]
    read = read_documents(find_sources([str(path)]), ReadOptions(), Report(), 1)
    snapshot = twin.index(tmp_path, [document for _, document in read], 9_000)

    def listed(cql, by):
        listing = ask(snapshot, requests.Phrases, cql=cql, by=by, limit=10**6)
        return {row["text"]: row["count"] for row in listing["phrases"]}

    for attribute, column in COLUMNS.items():
        assert listed("[]", attribute) == Counter(row[column] for row in rows)
    pairs = [pair for sentence in sentences for pair in pairwise(sentence)]
    assert listed("[] [] within <s/>", "pos") == Counter(f"{a[3]} {b[3]}" for a, b in pairs)
    assert listed("<s> []", "word") == Counter(sentence[0][1] for sentence in sentences)

    # Most of these are found from the postings of their words.
    lemmas = Counter(row[2] for row in rows if '"' not in row[2] and "\\" not in row[2])
    some = dict(lemmas.most_common()[::12])
    batch = ask(snapshot, requests.CountBatch, cql=[f'[lemma=="{lemma}"]' for lemma in some])
    assert [result["count"] for result in batch["results"]] == [*some.values()]

    page = ask(snapshot, requests.Passages, cql='[pos="NOUN|PUNCT"]', limit=10_000, show="pos")
    assert all(p["match"] == p["tokens"]["match"][0]["word"] for p in page["passages"])
