"""CoNLL-U, vertical files, TEI, subtitles and mail: the words, and nothing that describes them."""

import base64

import pytest

from corpus_tools.formats.prose import text as text_format


def token(number, form, misc="_"):
    return f"{number}\t{form}\tlemma\tNOUN\t_\t_\t0\troot\t_\t{misc}\n"


CONLLU = (
    "# newdoc id = one\n# meta::genre = recipe\n# newpar\n# text = Pain du four.\n"
    + token(1, "Pain") + token("2-3", "du") + token(2, "de") + token(3, "le")
    + token("3.1", "elided") + token(4, "four", "SpaceAfter=No") + token(5, ".")
    + "\n" + token(1, "Chaud") + "\n" + token(1, "#1")
    + "\n# newdoc id = two\n" + token(1, "Fin.") + "\n" + token(1, "Oui")
)  # fmt: skip
VERTICAL = (
    '<corpus>\n<doc id="one" genre="recipe" date="1911-05-01">\n<p>\n<s>\nRye\tNN\trye\n'
    "&amp;\tCC\t&amp;\noat\tNN\toat\n<g/>\ns\tX\ts\n<g/>\n.\tSENT\t.\n</s>\n<s>\nNew York\tNP\tx\n"
    "</s>\n<s>\n<\tSYM\t<\n</s>\n</p>\n</doc>\n<doc id='two'>\nFin\tNN\tfin\n</doc>\n</corpus>\n"
)
TEI = """<?xml version="1.0" encoding="ISO-8859-2"?>
<!DOCTYPE teiCorpus SYSTEM "tei.dtd">
<teiCorpus><teiHeader><title>All</title></teiHeader>
<TEI xml:id="one"><teiHeader><titleStmt><title>Bread</title></titleStmt><genre>recipe</genre>
<publicationStmt><date>2020</date></publicationStmt>
<sourceDesc><date when="1911-05">May</date></sourceDesc></teiHeader>
<text><body><head>Łódź</head><p>The ba-
  <lb break="no"/> ker<note><p>A note.</p></note> <choice> <sic>sfits</sic> <corr>sifts</corr>
</choice><fw>12</fw>
<del>no</del><app><lem>rye</lem><rdg>oat</rdg></app>&mdash;<hi>f</hi>ine<gap/>dust</p>
<lg><l>One</l><l>two</l></lg></body></text></TEI>
<TEI xml:id="two"><text><s><w>Fin</w><w>ally</w><pc>.</pc></s></text></TEI></teiCorpus>"""


@pytest.mark.parametrize(
    ("data", "name", "text"),
    [
        (CONLLU, "CoNLL-U", "Pain du four. Chaud|#1|Fin.|Oui"),
        (VERTICAL, "vertical text", "Rye & oats. New York|<|Fin"),
        (TEI, "TEI", "Łódź|The baker sifts rye—fine|dust|A note.|One two|Fin ally."),
    ],
)
@pytest.mark.parametrize("encoding", ["iso-8859-2", "utf-8-sig", "utf-16"])
def test_corpora_of_linguists(read, data, name, text, encoding):
    reading = read(data.replace("\n", "\r\n").encode(encoding), keep_fields=("genre",))
    assert (reading.text, reading.report.damaged) == (text, False)
    assert [document.id for document in reading.documents] == ["one", "two"]
    fields = dict(reading.documents[0].fields)
    assert (fields["genre"], fields.get("year")) == ("recipe", None if data is CONLLU else "1911")
    assert reading.report.formats == {name: 1}


@pytest.mark.parametrize("separator", ["\t", " "])
def test_a_tagger_s_output(read, separator):
    data = "Rye NNP B-NP O\nrises VBZ B-VP O\n. . O O\n\nOat NNP B-NP O\n".replace(" ", separator)
    assert read(data).text == "Rye rises.|Oat"


@pytest.mark.parametrize(("start", "prefix"), [("<s>\n", ""), ("<s>\n", "s1\t"), ("", "")])
def test_numbered_tokens(read, start, prefix):
    rows = ("1\tOats\toat\tNNS", "2\trose\trise\tVBD", "3\t.\t.\tSENT")
    data = start + "".join(f"{prefix}{row}\n" for row in rows)
    reading = read(data)
    assert (reading.text, "--text-field" in reading.summary) == ("Oats rose.", True)
    lemmas = read(data, text_field="4" if prefix else "3")
    assert (lemmas.text, lemmas.report.notes) == ("oat rise.", [])


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (token(1, "ce", "CorrectSpaceAfter=No") + token(2, "pain", "SpaceAfter=No"), "ce pain"),
        (token(1, "Rye") + token(2, "oat", "NewPar=Yes|SpaceAfter=No") + token(3, "s"), "Rye|oats"),
        (token(1, "ca") + token(2, "n't") + token(3, "go") + token(4, "!"), "can't go!"),
        ("# text = ca n't-do\n" + token(1, "ca") + token(2, "n't") + token(3, "-do"), "can't-do"),
        ("# global.columns = FORM ID MISC X\nR\t1\tSpaceAfter=No\t*\nye\t2\t_\t*\n", "Rye"),
    ],
)
def test_the_spacing_of_a_treebank(read, data, text):
    assert read(data, "a.conllu").text == text


def test_coca(read):
    reading = read("@@101 <h> Rye <p> It did n't rise @ @ @ @ at all .\n@@102 Oats @ noon\n")
    assert reading.texts == ["Rye\nIt didn't rise\nat all.", "Oats @ noon"]
    assert [document.id for document in reading.documents] == ["101", "102"]


def test_a_comment_is_kept_under_its_exact_name(read):
    reading = read(CONLLU, keep_fields=("meta::genre",))
    assert (dict(reading.documents[0].fields)["meta__genre"], reading.report.notes) == (
        "recipe",
        [],
    )


def test_damage_is_named_and_the_rest_kept(read):
    conllu = read(token(1, "Rye") + "oops\n" + token(3, "rises"), "a.conllu")
    assert (conllu.text, conllu.report.damage[0].place) == ("Rye|rises", "line 2")
    tei = read("<TEI><text><p>Rye</p>\n<p>oat</q></text></TEI>")
    assert (tei.text, tei.report.damage[0].place) == ("Rye|oat", "line 2")


def test_entities_cannot_expand_without_end(read):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    reading = read(f'<!DOCTYPE TEI [<!ENTITY e0 "rye ">{entities}]><TEI><p>A</p><p>&e9;</p></TEI>')
    assert reading.report.damaged
    assert len(reading.text) < 2 << 20


def test_a_long_document_comes_in_parts(read, monkeypatch):
    monkeypatch.setattr(text_format, "PART_CHARACTERS", 100)
    reading = read("".join(token(1, f"w{number}") + "\n" for number in range(200)))
    assert len({document.id for document in reading.documents}) == len(reading.documents) > 1
    assert reading.text.split("|") == [f"w{number}" for number in range(200)]


@pytest.mark.parametrize(
    "data",
    [
        "7\n00:01:00,000 --> 00:01:02,000\n{\\an8}<font color=red>The baker</font>\nsifts\n\n"
        "8\n00:01:02,500 --> 00:01:03,000\n12 sacks\n- Why\n\n"
        "9\n00:02:00,000 --> 00:02:01,000\nLater\n",
        "WEBVTT\nKind: captions\n\nNOTE not speech\n\nintro\n01:00.000 --> 01:02.000 line:0\n"
        "The <c>baker</c><01:01.000> sifts\n\n01:02.000 --> 01:03.000\nThe baker sifts\n12 sacks\n"
        "<v Ann>- Why\n\n02:00.000 --> 02:01.000\nLater\n",
    ],
)
def test_subtitles(read, data):
    assert read(data).text == "The baker sifts 12 sacks|- Why|Later"


def test_mailbox(read):
    html = base64.encodebytes("<p>Żyto <b>ro</b>śnie".encode("iso-8859-2")).decode()
    reading = read(
        "From ann@mill.test Mon Jan  3 10:00:00 2005\nFrom: ann@mill.test\nMessage-ID: <1@mill>\n"
        "Subject: =?utf-8?q?Cr=C3=A8me?=\nDate: Mon, 3 Jan 2005 10:00:00 +0000\n"
        "Content-Type: multipart/alternative; boundary=b\n\n--b\n"
        "Content-Transfer-Encoding: quoted-printable\n\nThe ap=\nprentice\nwaits.\n\n"
        "From here on.\n--b\nContent-Type: text/html\n\n<p>The apprentice waits.\n--b--\n\n"
        "From bo@mill.test Tue Jan  4 10:00:00 2005\nFrom: bo@mill.test\n"
        f"Content-Type: text/html; charset=iso-8859-2\nContent-Transfer-Encoding: base64\n\n{html}",
        keep_fields=("from",),
    )
    assert reading.texts == ["The apprentice waits.\nFrom here on.", "Żyto rośnie"]
    first = reading.documents[0]
    assert (first.id, first.title) == ("1@mill", "Crème")
    assert dict(first.fields) == {"source": "input", "year": "2005", "from": "ann@mill.test"}
