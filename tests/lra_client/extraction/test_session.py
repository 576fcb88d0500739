import logging

import pytest

from harness.servers import build_index, searchd, serve, write_corpus
from lra_client import Client, InputError, Model, Relation, Settings
from lra_client.extraction import session as sessions
from lra_client.extraction.loading import load
from lra_client.extraction.relation import Statement
from lra_client.extraction.session import Session
from lra_client.extraction.sweep import whole
from lra_client.storage.cache import cache_folder
from tests.lra_client.extraction import news

BOUGHT = Relation().with_examples(news.EXAMPLES)


def finished(client, encoder="none"):
    session = Session(client, BOUGHT, loaded=load(encoder))
    list(session.read())
    return session


def scores(found):
    return {fact.pair: fact.score for fact in found}


def test_marks_rank_again_and_can_be_taken_back(news_client, encoder_folder):
    session = finished(news_client, encoder_folder)
    before = scores(session.results(None))
    session.mark(Statement.parse("[Ana Reyes], an engineer at [Brisco], wrote the report."), True)
    after = scores(session.results(None))
    assert after["Ana Reyes", "Brisco"] == 1
    assert after["Tom Okafor", "Zenthe"] > before.get(("Tom Okafor", "Zenthe"), 0)
    session.mark(session.relation.marks[0].statement, None)
    assert scores(session.results(None)) == before
    [best] = session.results(1)
    session.mark(best.mentions[0].statement, False)
    after = scores(session.results(None))
    assert best.pair not in after
    assert all(after[pair] < before[pair] for pair in news.NEW - {best.pair})


def test_what_was_let_go_stays_below_what_marks_have_lowered(news_client, monkeypatch):
    monkeypatch.setattr(sessions, "_HELD", 5)
    session = finished(news_client)
    held = {one.window.tokens.text for one in session._held}
    for fact in session.results(2):
        session.mark(fact.mentions[0].statement, False)
    kept = [one.score for one in session.mentions() if one.text in held]
    let_go = [one.score for one in session.mentions() if one.text not in held]
    assert max(let_go) <= max(kept)


def test_examples_of_one_wording_share_their_weight(news_client):
    alike = [f"[Norvane] bought [Quillon {letter}] for cash." for letter in "BCDEFGHJKLMN"]
    other = "The takeover of [2 Lumet] by [1 Zenthe] was agreed."
    relation = Relation().with_examples(map(Statement.parse, [*alike, other]))
    session = Session(news_client, relation, loaded=load("none"))
    list(session.read())
    matcher = session.scorer.matcher
    [passive] = matcher.weights[matcher.mentions.flipped == 1]
    assert passive > 3 * matcher.weights[matcher.mentions.flipped == 0].max()


def test_a_mark_corrects_the_ends_of_a_member(news_client):
    session = finished(news_client)
    text = "Two years later [Brisco] acquired [Cordell, a maker of paint]."
    session.mark(Statement.parse(text), True)
    listed = [fact.pair for fact in session.results(None) if "Cordell" in fact.pair[1]]
    assert listed[0] == ("Brisco", "Cordell, a maker of paint")
    assert ("Brisco", "Cordell") not in listed
    assert not any(fact.marked for fact in session.doubtful())


def test_a_refused_lesson_changes_nothing(news_client):
    session = finished(news_client)
    before = session.results()
    with pytest.raises(InputError, match="No sentence holds"):
        session.teach(Relation().with_examples(["no:body"]))
    assert session.results() == before


@pytest.fixture(scope="module")
def large_url(tmp_path_factory):
    """The news in one source, and in another the same among much else."""
    folder = tmp_path_factory.mktemp("large")
    index = build_index(folder, news.large(20_000), "--no-thesaurus", "--shard-words", 7000)
    other = write_corpus(folder / "other.jsonl", ["Yarrow bought Tindle Foods for $1 billion."])
    assert searchd("index", other, "--index", index, "--append", "--no-thesaurus").returncode == 0
    with serve(index) as server:
        yield server.url


@pytest.fixture
def large(large_url, monkeypatch):
    monkeypatch.setattr(sessions, "WORDS_OF_SMALL_CORPUS", 1000)
    monkeypatch.setattr(whole, "PAGE_WORDS", 3000)
    return Model(server=large_url)


def test_search_finds_the_few_sentences_worth_reading(large):
    found = large.extract(news.EXAMPLES, encoder="none")
    assert found.words_read < found.words / 10
    assert {("Brisco", "Cordell"), ("Yarrow", "Tindle Foods")} <= scores(found).keys()


@pytest.mark.parametrize("read", [None, "all"])
def test_a_filter_limits_the_results_but_not_the_examples(large_url, read):
    model = Model(server=large_url, settings=Settings(where=["source:other.jsonl"]))
    found = model.extract(news.EXAMPLES, encoder="none", read=read)
    assert found[0].pair == ("Yarrow", "Tindle Foods")
    assert {one.document["id"] for fact in found for one in fact.mentions} == {"other-0"}
    assert found.words_read == found.words == 7


def test_reading_all_goes_on_where_it_was_stopped(large, monkeypatch, caplog):
    asked = {"encoder": "none", "read": "all", "min_score": 0.0}
    expected = large.extract(news.EXAMPLES, **asked)
    assert expected.words_read == expected.words
    fetch = Client.sentences
    starts = []
    stopped = []

    def stopping(client, *, start, words):
        starts.append(start)
        if start > 17_000 and not stopped:
            stopped.append(start)
            raise KeyboardInterrupt
        return fetch(client, start=start, words=words)

    monkeypatch.setattr(Client, "sentences", stopping)
    monkeypatch.setattr("lra_client.extraction.sweep.workers.usable_threads", lambda: 1)
    with pytest.raises(KeyboardInterrupt):
        large.extract(news.EXAMPLES, **asked)
    [journal] = cache_folder().glob("*.reading")
    journal.write_bytes(journal.read_bytes()[:-5])  # As a kill in the midst of a write leaves it.
    starts.clear()
    with caplog.at_level(logging.INFO, "lra_client"):
        assert large.extract(news.EXAMPLES, **asked) == expected
    assert "Going on from an earlier run" in caplog.text
    assert not any(6_000 < start < 9_000 for start in starts)
    assert not journal.exists()
