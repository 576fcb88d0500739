import csv
import io
import json
import os
import subprocess

import pytest

from harness.servers import LRA_CLIENT
from lra_client import Model, Relation
from tests.lra_client.extraction import news


def scores(answer):
    return {tuple(one["pair"]): one["score"] for one in answer["results"]}


def test_two_examples_find_the_other_purchases_with_whole_members(extract, news_client):
    answer = extract(*news.EXAMPLES, "--json").json
    assert set(list(scores(answer))[:8]) >= news.NEW
    assert answer["words_read"] == answer["words"] == news_client.info()["words"]
    assert list(scores(answer).values()) == sorted(scores(answer).values(), reverse=True)
    assert not {":".join(pair) for pair in scores(answer)} & {*news.EXAMPLES}
    for result in answer["results"]:
        best = result["mentions"][0]
        assert [best["text"][slice(*best[role])] for role in ("first", "second")] == result["pair"]
        assert best["text"] in news.TEXTS[best["document"]["number"]]
        assert result["count"] == len(result["mentions"])


def test_spellings_of_a_fact_are_merged(extract):
    results = extract(*news.EXAMPLES, "--json", "--min-score", 0.05).json["results"]
    [fact] = [one for one in results if one["pair"][1] == "Halden Mills"]
    stating = {news.REPEATED, news.PURCHASES["Brisco", "Halden Mills"]}
    assert {one["text"] for one in fact["mentions"]} == stating


def test_a_denial_or_a_plan_ranks_below_every_statement(extract):
    found = scores(extract(*news.EXAMPLES, "--json", "--limit", 100).json)
    least = min(found[pair] for pair in news.NEW)
    assert found.get(("Gantry", "Welkin Foods"), 0) < least
    assert found.get(("Harrow", "Selby Foods"), 0) < least


def test_the_end_of_an_overlong_sentence_is_read(extract):
    assert ("Ulmer", "Garrick Motors") in scores(extract(*news.EXAMPLES, "--json").json)


def test_like_needs_no_example_in_the_corpus_and_gives_the_direction(extract):
    forwards = extract("--like", "[Jo Park], a chemist at [Bayer], said so.", "--json").json
    backwards = extract("--like", "[2 Jo Park], a chemist at [1 Bayer], said so.", "--json").json
    assert set(list(scores(forwards))[:3]) == set(news.JOBS)
    assert {pair[::-1] for pair in list(scores(backwards))[:3]} == set(news.JOBS)


def test_a_relation_that_the_corpus_lacks_has_no_likely_pair(extract):
    result = extract("--like", "[Aspirin] can cause [ulcers].", "--min-score", 0.5, "--json")
    assert result.json["results"] == []
    assert "No pair is likely" in result.err


def test_questions_read_only_the_sentences_that_name_the_member(extract):
    answer = extract(*news.EXAMPLES, "--first", "brisco", "--json").json
    assert {second for _, second in list(scores(answer))[:2]} == {"Halden Mills", "Cordell"}
    assert {first for first, _ in scores(answer)} == {"Brisco"}
    assert answer["words_read"] < 50
    answer = extract(*news.EXAMPLES, "--second", "Lumet", "--json").json
    assert answer["results"][0]["pair"] == ["Ostrava Steel", "Lumet"]


def test_a_question_about_a_stranger_says_so(by_words):
    result = by_words(*news.EXAMPLES, "--first", "Brosco", "--json")
    assert result.json["results"] == []
    assert "No sentence names 'brosco'" in result.err


def test_a_counter_example_is_left_out(by_words):
    pair = "Brisco", "Cordell"
    assert pair in scores(by_words(*news.EXAMPLES, "--json").json)
    assert pair not in scores(by_words(*news.EXAMPLES, "--not", ":".join(pair), "--json").json)


def test_a_saved_relation_works_on_another_index(by_words, run, tmp_path):
    saved = tmp_path / "bought.json"
    answer = by_words(*news.EXAMPLES, "--save", saved, "--json").json
    assert by_words("--load", saved, "--json").json == answer
    elsewhere = run("extract", "--load", saved, "--encoder", "none", "--read", 500, "--json")
    assert elsewhere.json["words_read"] >= 500
    assert "No sentence holds" not in elsewhere.err


def test_examples_from_a_file_and_results_as_csv(by_words, tmp_path):
    rows = "".join(pair.replace(":", ";") + "\r\n" for pair in news.EXAMPLES)
    (tmp_path / "pairs.csv").write_text(rows, encoding="utf-16")
    result = by_words("--file", tmp_path / "pairs.csv", "--csv", "-o", tmp_path / "out.csv")
    listed = [(row["first"], row["second"]) for row in csv.DictReader(io.StringIO(result.out))]
    assert listed == list(scores(by_words(*news.EXAMPLES, "--json").json))
    assert (tmp_path / "out.csv").read_text(encoding="utf-8-sig") == result.out


def test_the_table_marks_the_members_and_says_how_much_was_read(by_words):
    result = by_words(*news.EXAMPLES)
    assert "[Brisco] acquired [Cordell]" in result.out
    assert "Read all" in result.err
    assert "--read all" in by_words(*news.EXAMPLES, "--read", 20).err


def test_an_absent_example_is_named_with_a_near_spelling(by_words):
    result = by_words("Norvane:Pelham Foods")
    assert result.status == 1
    assert all(part in result.err for part in ("'Norvane:Pelham Foods'", "pellham", "--like"))
    result = by_words("Norvane:Lumet", *news.EXAMPLES, "--json")
    assert result.json["results"]
    assert "never in the same" in result.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "there is no example"),
        (["Norvane"], "is not a pair"),
        (["--like", "[Disney] bought Marvel"], "two members"),
        (["--like", "[Disney] bought [?]"], "no word"),
        (["a:b", "--not", "A:B"], "both an example and a counter-example"),
        (["a:b", "--read", "much"], "--read takes"),
        (["a:b", "--read", "0"], "cannot read"),
        (["a:b", "--min-score", "50"], "from 0 to 1"),
        (["a:b", "--ray", "auto"], "add --read all"),
        (["a:b", "--csv", "--json"], "give one"),
        (["a:b", "--where", "source:none"], "no document has"),
        (["a:b", "--encoder", "no-such-folder"], "an encoder is a folder with"),
        (["--load", "no-such-file"], "no-such-file"),
    ],
)
def test_bad_input_is_named(by_words, arguments, cause):
    result = by_words(*arguments)
    assert (result.status, result.out) == (1, "")
    assert cause in result.err


def test_offline_it_works_from_words_alone_and_says_so(news_url, by_words, tmp_path):
    offline = {"HF_HUB_OFFLINE": "1", "HF_HOME": str(tmp_path), "HF_HUB_CACHE": str(tmp_path)}
    command = [LRA_CLIENT, "extract", *news.EXAMPLES, "--json", "--server", news_url]
    done = subprocess.run(command, env=os.environ | offline, capture_output=True, check=True)
    assert b"words alone" in done.stderr
    found = scores(json.loads(done.stdout))
    assert found == scores(by_words(*news.EXAMPLES, "--json").json)
    assert len(news.NEW & set(list(found)[:8])) >= 3


def test_python_gives_what_the_command_does(by_words, news_url, tmp_path):
    model = Model(server=news_url)
    found = model.extract([pair.split(":") for pair in news.EXAMPLES], encoder="none", limit=5)
    listed = scores(by_words(*news.EXAMPLES, "--json", "--limit", 5).json)
    assert {fact.pair: fact.score for fact in found} == listed
    found.relation.save(tmp_path / "saved.json")
    again = model.extract(relation=Relation.load(tmp_path / "saved.json"), encoder="none", limit=5)
    assert again.results == found.results
    assert "<table" in found._repr_html_()
