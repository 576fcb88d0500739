"""Fields of parts and lists of values, against a scan that gives each word its own fields."""

import csv
import json
import random
import re
from collections import Counter
from fnmatch import fnmatchcase
from typing import NamedTuple

import pytest

from corpus_tools import Cleaner, Document, HygieneOptions, Part, Report, ValueList
from corpus_tools.document import fields_as_json, items_of
from indexer.building.build import Mode, index_documents, merge_shards, stored_documents
from indexer.building.upgrade import upgrade_index
from searchd.answers.statistics.census import take_census
from searchd.commands.output import Format, print_records
from searchd.requests import requests, statistics
from searchd.requests.ranking import Search
from searchd.requests.sentences import ParagraphSentences, Sentences
from tests.indexes import SOURCE, ask, job, reopen

SPEAKERS = ["Ann", "Bo", "Bo*", ValueList(["Ann", "Cy"])]
TAGS = ["law", ValueList(["law", "sport, old"]), ValueList(["art", "law"]), "", "lawn"]


def random_documents(seed=5, count=40):
    """Parts start anywhere: inside a word, between two, and in a paragraph that has none."""
    rng = random.Random(seed)
    for number in range(count):
        paragraphs = tuple(
            " ".join(rng.choices(["a", "bb", "café", "a,", "—"], k=rng.choice([1, 3, 12])))
            for _ in range(rng.randint(1, 4))
        )
        places = [(p, at) for p, text in enumerate(paragraphs) for at in range(len(text))]
        starts = rng.sample(places, min(len(places), rng.choice([0, 0, 2, 9])))
        parts = []
        for start in sorted({*starts, *([(0, 0)] if number % 3 == 0 else [])}):
            own = {"speaker": rng.choice([*SPEAKERS, ""]), "year": rng.choice(["", "", "1900"])}
            parts.append(Part(*start, tuple(field for field in own.items() if field[1])))
        if parts and parts[0] == Part(0, 0, ()):
            parts.pop(0)
        fields = {"tags": TAGS[number % 5], "year": str(1990 + number % 3)}
        kept = tuple(field for field in fields.items() if field[1])
        yield Document(f"d{number}", "", "", paragraphs, kept, tuple(parts))


DOCUMENTS = [*random_documents()]


class Word(NamedTuple):
    text: str
    document: int
    paragraph: int
    own: dict
    fields: dict


def scan():
    for number, document in enumerate(DOCUMENTS):
        for p, paragraph in enumerate(document.paragraphs):
            for word in re.finditer(r"\w+", paragraph):
                begun = [x for x in document.parts if (x.paragraph, x.offset) <= (p, word.start())]
                own = dict(begun[-1].fields) if begun else {}
                yield Word(word[0], number, p, own, dict(document.fields) | own)


WORDS = [*scan()]


def values(word, name):
    return items_of(word.fields.get(name, ""))


FILTERS = {
    (): lambda word: True,
    ("speaker:Ann",): lambda word: "Ann" in values(word, "speaker"),
    ("speaker:",): lambda word: "speaker" not in word.fields,
    ("speaker:*",): lambda word: "speaker" in word.fields,
    ("Speaker:Bo*",): lambda word: word.fields.get("speaker") == "Bo*",
    ("speaker:B*",): lambda word: word.fields.get("speaker") in ("Bo", "Bo*"),
    ("speaker:Cy", "speaker:Bo", "tags:law"): lambda word: (
        {"Cy", "Bo"} & {*values(word, "speaker")} and "law" in values(word, "tags")
    ),
    ("year:..1990",): lambda word: word.fields["year"] <= "1990",
    ("tags:*a*w",): lambda word: any(fnmatchcase(tag, "*a*w") for tag in values(word, "tags")),
    ("tags:sport, old",): lambda word: "sport, old" in values(word, "tags"),
}


def runs(length):
    for at in range(len(WORDS) - length + 1):
        run = WORDS[at : at + length]
        if len({(word.document, word.paragraph) for word in run}) == 1:
            yield run


def phrase(*texts):
    found = runs(len(texts))
    return [
        run for run in found if all(t in ("*", w.text) for t, w in zip(texts, run, strict=True))
    ]


SUBJECTS = [
    ({"q": "a"}, phrase("a")),
    ({"q": "*"}, phrase("*")),
    ({"q": "a café"}, phrase("a", "café")),
    ({"q": "* *"}, phrase("*", "*")),
    ({"q": "b* * a"}, phrase("bb", "*", "a")),
    (
        {"a": "café", "b": "a"},
        [run for n in (3, 4, 5) for run in runs(n) if {run[0].text, run[-1].text} == {"a", "café"}],
    ),
]


def build(folder, documents, shard_words, mode=Mode.CREATE, **options):
    with Cleaner(HygieneOptions(), Report()) as cleaner:
        read = [(SOURCE, document) for document in documents]
        index_documents(job(folder, shard_words, **options), read, cleaner, mode, thesaurus=False)


@pytest.fixture(scope="module", params=["one shard", "appended", "merged and upgraded"])
def snapshot(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    if request.param == "one shard":
        build(folder, DOCUMENTS, 10**7)
        return reopen(folder)
    build(folder, DOCUMENTS[:30], 30, ranked=False)
    build(folder, DOCUMENTS[30:], 1, Mode.APPEND, ranked=False)
    if request.param != "appended":
        merge_shards(job(folder, 200))
        assert upgrade_index(job(folder))
    return reopen(folder)


def test_documents_come_back_whole(snapshot):
    def described(document):
        holders = [Part(-1, -1, document.fields), *document.parts]
        return [(x.paragraph, x.offset, {k: items_of(v) for k, v in x.fields}) for x in holders]

    stored = stored_documents(snapshot.index.folder, snapshot.index.manifest.shards)
    assert [*map(described, stored)] == [*map(described, DOCUMENTS)]


@pytest.mark.parametrize("where", FILTERS)
def test_a_passage_passes_if_its_first_word_does(snapshot, where):
    for subject, everywhere in SUBJECTS:
        found = [run for run in everywhere if FILTERS[where](run[0])]
        assert found
        asked = {**subject, "where": where}
        assert ask(snapshot, requests.Count, **asked)["count"] == len(found)
        listed = ask(snapshot, requests.Phrases, **asked, limit=10_000)["phrases"]
        assert {row["text"]: row["count"] for row in listed} == Counter(
            " ".join(word.text for word in run) for run in found
        )


def rates(found, searched):
    documents = {run[0].document for run in found}
    return {"count": len(found), "documents": len(documents), "words": len(searched)}


@pytest.mark.parametrize("where", FILTERS)
@pytest.mark.parametrize("by", ["speaker", "tags", "year"])
def test_frequency(snapshot, where, by):
    searched = [*filter(FILTERS[where], WORDS)]
    for subject, everywhere in SUBJECTS[1:3]:
        found = [run for run in everywhere if FILTERS[where](run[0])]
        answer = ask(snapshot, statistics.Frequency, **subject, where=where, by=by)
        assert answer.items() >= rates(found, searched).items()
        groups = {row["value"]: row for row in answer["groups"] if row["words"]}
        assert groups.keys() == {value for word in searched for value in values(word, by)}
        for value, row in groups.items():
            own = [run for run in found if value in values(run[0], by)]
            words = [word for word in searched if value in values(word, by)]
            assert row.items() >= rates(own, words).items()


@pytest.mark.parametrize("where", [*FILTERS][1:])
def test_keywords(snapshot, where):
    inside = Counter(word.text for word in WORDS if FILTERS[where](word))
    outside = Counter(word.text for word in WORDS) - inside
    answer = ask(snapshot, statistics.Keywords, where=where)
    assert (answer["words"], answer["other_words"]) == (inside.total(), outside.total())
    assert {row["word"]: (row["count"], row["other_count"]) for row in answer["keywords"]} == {
        word: (count, outside[word])
        for word, count in inside.items()
        if count / inside.total() > outside[word] / outside.total()
    }


@pytest.mark.parametrize("name", ["speaker", "tags", "year"])
def test_the_census(snapshot, name):
    held = set()
    for number, document in enumerate(DOCUMENTS):
        covered = document.parts and document.parts[0].paragraph == document.parts[0].offset == 0
        for part in document.parts if covered else [Part(0, 0, ()), *document.parts]:
            value = dict(document.fields + part.fields).get(name, "")
            held |= {(number, item) for item in items_of(value) if item}
    census = take_census(snapshot.index.shards, name, 10)
    assert census.documents == len({number for number, _ in held})
    assert dict(census.commonest) == Counter(value for _, value in held)


def test_a_passage_has_the_fields_of_its_first_word(snapshot):
    listed = ask(snapshot, requests.Passages, q="a *", fields=True, limit=10_000)["passages"]
    expected = [fields_as_json(tuple(run[0].fields.items())) for run in phrase("a", "*")]
    assert [passage["fields"] for passage in listed] == json.loads(json.dumps(expected))


def test_a_hit_has_the_fields_of_all_its_words(snapshot):
    hits = ask(snapshot, Search, q="bb", fields=True, limit=1000)["hits"]
    assert hits
    for hit in hits:
        place = hit["document"]["number"], hit["paragraph"]
        words = [word for word in WORDS if (word.document, word.paragraph) == place]
        for name in ("speaker", "tags", "year"):
            given = hit["fields"].get(name, ())
            expected = {value for word in words for value in values(word, name)} - {""}
            assert ({given} if isinstance(given, str) else {*given}) == expected


def test_an_export_has_a_column_for_each_field(capsys):
    fields = {"id": "7", "tags": ["law", "art"], "=page": "3"}
    print_records(["id"], [{"id": "a", "fields": fields}, {"id": "b"}], Format.CSV)
    assert [*csv.reader(capsys.readouterr().out.splitlines())] == [
        ["id", "'=page", "field_id", "tags"],
        ["a", "3", "7", "law; art"],
        ["b", "", "", ""],
    ]


@pytest.mark.parametrize("where", FILTERS)
def test_a_window_of_collocates_stops_where_the_chosen_text_does(snapshot, where):
    near = Counter()
    for run in (*runs(2), *runs(3)):
        if all(map(FILTERS[where], run)):
            ends = (run[0].text, run[-1].text), (run[-1].text, run[0].text)
            near.update(other for one, other in ends if one == "a")
    asked = {"where": [*where], "window": 2}
    alone = ask(snapshot, requests.Collocates, word="a", **asked)
    in_a_batch = ask(snapshot, requests.CollocatesBatch, words=["a", "bb"], **asked)["results"][0]
    for answer in alone, in_a_batch:
        assert {row["word"]: row["count"] for row in answer["collocates"]} == near
    assert (
        ask(snapshot, requests.Passages, word="a", collocate="bb", **asked)["count"] == near["bb"]
    )


def test_a_sentence_passes_if_its_first_word_does(tmp_path):
    turns = (Part(0, at, (("speaker", name),)) for at, name in ((0, "A"), (10, "B"), (21, "A")))
    build(tmp_path, [Document("", "", "", ("Rye rose. Oats fell. Hay too.",), (), (*turns,))], 99)
    in_order = ask(reopen(tmp_path), Sentences, where="speaker:B")
    chosen = ask(reopen(tmp_path), ParagraphSentences, paragraphs=[(0, 0)], where="speaker:A")
    assert [one["text"] for one in in_order["sentences"]] == ["Oats fell."]
    assert [one["text"] for one in chosen["results"][0]["sentences"]] == ["Rye rose.", "Hay too."]
