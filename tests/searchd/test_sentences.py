"""`/sentences` against a literal reading of the texts, at two shardings."""

import pytest

from searchd.errors import NotFound
from searchd.requests.sentences import MatchSentences, ParagraphSentences, Sentences
from tests import oracle
from tests.indexes import ask, build, fields_of, random_texts

TEXTS = random_texts(11)


@pytest.fixture(scope="module")
def snapshots(tmp_path_factory):
    return [build(tmp_path_factory.mktemp("index"), TEXTS, size) for size in (10**7, 90)]


def every_sentence(snapshot, words=37, **options):
    sentences = []
    start = 0
    while start is not None:
        page = ask(snapshot, Sentences, start=start, words=words, **options)
        sentences += page["sentences"]
        start = page["next"]
    return sentences


def test_pages_give_every_sentence_once(snapshots):
    whole, sharded = map(every_sentence, snapshots)
    assert whole == sharded == every_sentence(snapshots[1], 1)
    words = [word for text in TEXTS for word in oracle.words_of(text)]
    assert [word for one in whole for word in oracle.words_of(one["text"])] == words
    lines = [line for text in TEXTS for line in text.split("\n")]
    assert len(whole) == sum(len(oracle.sentence_starts(line)) for line in lines)
    for one in whole:
        assert oracle.words_of(one["text"]) == words[one["start"] :][: one["words"]]
        assert one["text"] in TEXTS[one["document"]["number"]]


def test_a_filter_keeps_the_sentences_of_its_documents(snapshots):
    kept = [
        one
        for one in every_sentence(snapshots[0])
        if fields_of(one["document"]["number"]).get("year") == "2000"
    ]
    assert kept
    for snapshot in snapshots:
        assert every_sentence(snapshot, where=["year:2000"]) == kept


def test_samples_hold_the_matches(snapshots):
    holding = [one for one in every_sentence(snapshots[0]) if "7" in oracle.words_of(one["text"])]
    count = sum(oracle.words_of(text).count("7") for text in TEXTS)
    for snapshot in snapshots:
        answer = ask(snapshot, MatchSentences, queries=["7", "no"], limit=1000)
        assert answer["results"] == [
            {"count": count, "sentences": holding},
            {"count": 0, "sentences": []},
        ]
    whole, sharded = (ask(one, MatchSentences, queries=["7"], limit=3) for one in snapshots)
    assert whole == sharded
    assert 0 < len(whole["results"][0]["sentences"]) <= 3 < len(holding)


def test_the_sentences_of_paragraphs(snapshots):
    by_place = {}
    for one in every_sentence(snapshots[0]):
        by_place.setdefault((one["document"]["number"], one["paragraph"]), []).append(one)
    places = list(by_place)[::-3]
    for snapshot in snapshots:
        answer = ask(snapshot, ParagraphSentences, paragraphs=places)
        assert [one["sentences"] for one in answer["results"]] == [by_place[p] for p in places]
        for place in [(0, 99), (len(TEXTS), 0)]:
            with pytest.raises(NotFound):
                ask(snapshot, ParagraphSentences, paragraphs=[place])


def test_an_overlong_sentence_comes_in_parts_that_overlap(tmp_path):
    parts = every_sentence(build(tmp_path, [" ".join(f"w{n}" for n in range(1100))]))
    assert [(one["words"], one["continues"]) for one in parts] == [
        (500, True),
        (500, True),
        (100, False),
    ]
    assert parts[0]["text"].endswith("w539")
    assert parts[1]["text"].startswith("w500")
