"""Fields that hold for a part of a document, and fields with several values."""

import json
import unicodedata
from itertools import pairwise

import pytest

from corpus_tools import Cleaner, Document, HygieneOptions, Part, Report
from corpus_tools.document import items_of
from tests.corpus_tools.samples import read_paths, run_command
from tests.corpus_tools.test_containers import zipped


def stretches(reading, name):
    """Each value of the field in turn, with the text that it holds for."""
    found = []
    for document in reading.documents:
        text = "|".join(document.paragraphs)
        parts = [Part(0, 0, ()), *document.parts]
        starts = [
            sum(len(p) + 1 for p in document.paragraphs[: x.paragraph]) + x.offset for x in parts
        ]
        for part, (start, stop) in zip(parts, pairwise([*starts, len(text)]), strict=True):
            value = dict(document.fields + part.fields).get(name)
            if own := text[start:stop].strip("| "):
                joins = found and found[-1][0] == value
                found.append((value, f"{found.pop()[1]} {own}" if joins else own))
    return found


def sentence(text, *comments):
    rows = (f"{n}\t{word}" + "\t_" * 8 + "\n" for n, word in enumerate(text.split(), 1))
    return "".join(f"# {comment}\n" for comment in comments) + "".join(rows) + "\n"


@pytest.mark.parametrize("first", [("newdoc id = d",), ("newdoc", "newpar"), ()])
@pytest.mark.parametrize("key", ["speaker", "mood"])
def test_a_comment_holds_for_its_sentence(read, first, key):
    reading = read(
        sentence("Rye .", *first, f"{key} = A", "sent_id = 1")
        + sentence("Oat .", "sent_id = 2", f"{key} = B")
        + sentence("Bran .", "sent_id = 3"),
        keep_fields=("mood",),
    )
    assert stretches(reading, key) == [("A", "Rye."), ("B", "Oat."), (None, "Bran.")]
    assert key not in dict(reading.documents[0].fields)


def test_the_turn_that_opens_a_document_is_not_the_whole_of_it(read):
    data = sentence("Rye .", "newdoc", "speaker: A", "addressee = B") + sentence("Oat .")
    reading = read(data, keep_fields=("addressee",))
    assert stretches(reading, "speaker") == [("A", "Rye."), (None, "Oat.")]
    assert stretches(reading, "addressee") == [("B", "Rye."), (None, "Oat.")]


def test_comments_on_documents_and_paragraphs(read):
    reading = read(
        sentence("Rye .", "newdoc id = d", "newdoc title = Bread", "genre = talk", "sent_id = 1")
        + sentence("Oat .", "newpar", "topic = grain", "sent_id = 2", "date = 1999-01-01")
        + sentence("Bran .", "sent_id = 3")
        + sentence("Salt .", "newpar", "sent_id = 4"),
        keep_fields=("genre", "topic", "sent_id"),
    )
    [document] = reading.documents
    assert (document.id, document.title, dict(document.fields)["genre"]) == ("d", "Bread", "talk")
    assert document.paragraphs == ("Rye.", "Oat. Bran.", "Salt.")
    assert stretches(reading, "topic") == [(None, "Rye."), ("grain", "Oat. Bran."), (None, "Salt.")]
    assert stretches(reading, "sent_id")[1:3] == [("2", "Oat."), ("3", "Bran.")]
    assert stretches(reading, "year")[1] == ("1999", "Oat.")


def test_the_structures_of_a_vertical_file(read):
    data = (
        '<text id="t" genre="debate">\n<speech id="u1" party="Red" date="2001-02-03">\n<p>\n'
        '<s id="s1" lang="en">\nRye\tN\n.\tP\n</s>\n<s id="s2" lang="fr">\nSeigle\tN\n.\tP\n</s>\n'
        '</p>\n</speech>\n<note type="aside"/>\nNoise\tN\n<speech party="Blue">\nOat\tN\n</text>\n'
    )
    reading = read(data, keep_fields=("party", "lang", "genre", "id", "s.id"))
    assert reading.text == read(data).text == "Rye. Seigle.|Noise|Oat"
    assert stretches(reading, "party") == [
        ("Red", "Rye. Seigle."),
        (None, "Noise"),
        ("Blue", "Oat"),
    ]
    assert stretches(reading, "lang")[:2] == [("en", "Rye."), ("fr", "Seigle.")]
    assert stretches(reading, "s.id")[:2] == [("s1", "Rye."), ("s2", "Seigle.")]
    assert [[v for v, _ in stretches(reading, name)] for name in ("id", "genre", "year")] == [
        ["t"],
        ["debate"],
        ["2001", None],
    ]


PLAY = """<TEI><teiHeader><author>Ek</author><author>Lu</author><listPerson>
<person xml:id="ann" sex="F"><affiliation ref="#guild"/></person>
<person xml:id="bo"><sex value="M"/></person></listPerson></teiHeader><text><div type="act" n="1">
<sp who="#ann"><speaker>ANN.</speaker><p>Bake <stage>aside</stage>it.</p></sp>
<sp who="#ann #bo"><speaker>BOTH</speaker><l>We do.</l></sp>
<sp><speaker>A COOK:</speaker><p>No.</p></sp>
<p>Then <said who="#bo">stop</said>, he said.</p></div></text></TEI>"""


def test_the_speakers_of_a_tei_file(read):
    reading = read(PLAY, keep_fields=("sex", "affiliation", "author", "div.n"))
    assert stretches(reading, "speaker") == [
        ("ann", "Bake it."),
        (None, "aside"),
        ("ann, bo", "We do."),
        ("A COOK", "No."),
        (None, "Then"),
        ("bo", "stop"),
        (None, ", he said."),
    ]
    sexes = [items_of(value) for value, _ in stretches(reading, "sex") if value]
    assert sexes == [("F",), ("F", "M"), ("M",)]
    assert stretches(reading, "affiliation")[0] == ("guild", "Bake it.")
    fields = dict(reading.documents[0].fields)
    assert (items_of(fields["author"]), fields["div.n"]) == (("Ek", "Lu"), "1")
    assert read(PLAY, all_text=True).text.startswith("ANN.|Bake it.|aside|BOTH|We do.")


def test_parts_and_lists_survive_extract(tmp_path):
    (tmp_path / "play.xml").write_text(PLAY)
    run_command("extract", tmp_path / "play.xml", "-o", tmp_path / "out", "--keep-field", "author")
    [direct] = read_paths(tmp_path / "play.xml", keep_fields=("author",)).documents
    [again] = read_paths(tmp_path / "out").documents
    assert (again, again.fields, again.parts) == (direct, direct.fields, direct.parts)
    assert items_of(dict(again.parts[2].fields)["speaker"]) == ("ann", "bo")
    edited = json.loads((tmp_path / "out").read_text()) | {"text": "Less."}
    (tmp_path / "out").write_text(json.dumps(edited))
    assert "do not fit its paragraphs" in read_paths(tmp_path / "out").summary


def test_paragraphs_keep_their_fields_when_others_are_dropped():
    pages = [(("page", str(number)),) for number in range(4)]
    starts = [(0, 0), (1, 1), (2, 2), (3, 1)]
    parts = tuple(Part(*start, page) for start, page in zip(starts, pages, strict=True))
    with Cleaner(HygieneOptions(drop_duplicate_paragraphs=True), Report()) as cleaner:
        cleaned = cleaner.clean(Document("", "", "", ("a b", "a b", "c d", "c d"), (), parts))
    assert cleaned.parts == (parts[0], Part(1, 0, pages[1]), Part(1, 2, pages[2]))


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.json", '{"text": "Rye", "tags": ["law, old", "sport", "sport", null]}'),
        ("a.csv", "text,tags\nRye,\"['law, old', 'sport']\""),
        ("a.vrt", '<text tags="|law, old|sport|">\nRye\tN\n</text>'),
        ("a.md", "---\ntags:\n  - law, old\n  - sport\n---\nRye"),
    ],
)
def test_a_list_is_several_values(read, name, data):
    [document] = read(data, name, keep_fields=("tags",)).documents
    assert items_of(dict(document.fields)["tags"]) == ("law, old", "sport")


def test_a_key_inside_a_list_of_objects(read):
    record = {
        "turns": [{"say": "Rye"}, {"say": "Oat"}],
        "by": [{"name": "Zoe\u0308"}, {"name": "Bo"}],
    }
    reading = read(json.dumps(record), text_field="turns.say", keep_fields=("by.name",))
    assert reading.text == "Rye|Oat"
    assert items_of(dict(reading.documents[0].fields)["by.name"]) == ("Zo\xeb", "Bo")


def test_folders(tmp_path):
    paths = ["top.txt", "Ek/x/a.txt", "lang=sv/date=1999-01-02/b.txt", "town=S%C3%A4ter/c.txt"]
    for path in paths:
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text("Rye")
    assert [dict(document.fields[1:]) for document in read_paths(tmp_path).documents] == [
        {"folder": "Ek"},
        {"folder": "lang=sv", "lang": "sv", "date": "1999-01-02", "year": "1999"},
        {},
        {"folder": "town=S%C3%A4ter", "town": "Säter"},
    ]
    [inside] = read_paths(tmp_path / "lang=sv").documents
    assert dict(inside.fields)["lang"] == "sv"


def test_several_text_fields(read):
    table = "name,first,second\nPie,Rye flour,Bake it\nTart,,Cool it\n"
    records = '{"first": ["Rye flour"], "second": ["Bake it"]}\n{"second": "Cool it"}'
    for data in (table, records):
        reading = read(data, text_field=["first", "second", "third"])
        assert reading.texts == ["Rye flour\nBake it", "Cool it"]
        assert "--text-field third had no effect" in reading.summary


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_a_name_in_utf_8_that_is_not_declared(read, form):
    name = unicodedata.normalize(form, "Åke/crème.txt").encode()
    data = zipped({"x" * len(name): b"Rye"}).replace(b"x" * len(name), name)
    [document] = read(data, "mac.zip").documents
    assert dict(document.fields) == {"source": "mac.zip/Åke/crème.txt", "folder": "Åke"}
