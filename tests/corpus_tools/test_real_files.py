"""Real crawls, which belong to other people and so are kept outside the project."""

import re
from pathlib import Path

import pytest

from corpus_tools import CorpusError
from tests.corpus_tools.samples import read_paths

CRAWL = Path(__file__).parents[3] / "shared" / "crawl"
pytestmark = pytest.mark.skipif(not CRAWL.is_dir(), reason="../shared/crawl is not there")


def test_whole_folder():
    reading = read_paths(CRAWL, workers=2)
    assert (reading.report.kept, reading.report.damaged) == (138, False)
    assert not [reason for reason in reading.report.skipped if "parser" in reason]
    text = "\n".join(reading.texts)
    assert not re.search(r"\{\{|\[\[|<ref|</\w+>|&\w+;|function\(", text)
    for word in ("Газпрома", "衆院予算委員会", "zagłosował", "Fundację", "Viertelleitfähigkeit"):
        assert word in text


def test_wat_has_no_text():
    with pytest.raises(CorpusError, match="WAT"):
        read_paths(CRAWL / "whirlwind.warc.wat.gz")


def phrases(paragraphs):
    lines = [re.findall(r"\w+", paragraph) for paragraph in paragraphs]
    return {tuple(words[at : at + 3]) for words in lines for at in range(len(words) - 2)}


def test_warc_and_wet_agree():
    (wet,) = read_paths(CRAWL / "whirlwind.warc.wet.gz").documents
    (warc,) = read_paths(CRAWL / "whirlwind.warc.gz", all_text=True).documents
    assert (warc.url, warc.title) == (wet.url, wet.title)
    ours = phrases(warc.paragraphs)
    theirs = phrases(wet.paragraphs)
    assert len(ours & theirs) > 0.85 * len(ours | theirs)
    prose = phrases(line for line in wet.paragraphs if len(line) > 150)
    assert prose
    assert prose <= ours
