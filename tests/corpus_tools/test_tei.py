"""Where the words of a TEI file begin and end."""

import pytest

from corpus_tools.formats.prose import text as text_format


def tei(body, header=""):
    return f"<TEI><teiHeader>{header}</teiHeader><text><p>{body}</p></text></TEI>"


@pytest.mark.parametrize(
    ("body", "text"),
    [
        (
            "<w>We </w><w>ca</w><w>n't </w><w>bake</w></p><p><w>Wo</w><w>n't</w>",
            "We can't bake|Won't",
        ),
        ("<w>Bo</w><w>'s</w> <w>rye</w> <w>rose</w>", "Bo's rye rose"),
        ("<w>Bo</w><w>'s</w><c> </c><w>rye</w>", "Bo's rye"),
        ("<s><w>Rye</w><w>rose</w></s> <s><w>Oat</w>\n<w>fell</w></s>", "Rye rose Oat fell"),
        ("<w>It</w>\n<w join='right'>is</w>\n<w>n't</w>\n<pc join='left'>.</pc>", "It isn't."),
        ("rye<ref target='#a'>1</ref>, oats.<ref target='#b'>[2]</ref> So", "rye, oats. So"),
        (
            "rye <hi rend='sup'><ref>a</ref></hi> or <ref><hi rend='sup'>3</hi></ref>oat",
            "rye or oat",
        ),
        ("see <ref target='#c'>3</ref>, p.<ref target='#d'>4</ref>", "see 3, p.4"),
        ("d'<ref target='#e'>Arc</ref> un<ref target='#f'>leavened</ref>", "d'Arc unleavened"),
        ("5 m<hi rendition='#sup'>2</hi>. M<hi rend='superscript'>me</hi>", "5 m 2. Mme"),
        ("<name><forename>Bo</forename><surname>Ek</surname></name>'s", "Bo Ek's"),
        ("<settlement>Ely</settlement><country>England</country>", "Ely England"),
        ("<choice><unclear>rye</unclear> <unclear>rue</unclear></choice>", "rye"),
        ("a <choice><sic>lofe</sic></choice> b", "a lofe b"),
        ("<choice><orig>vp</orig><choice><reg>up</reg><reg>op</reg></choice></choice>", "up"),
        ("Rye<note>So.</note> rose <gap/> high.", "Rye rose|high.|So."),
        ("Rye<note>A ba-<lb break='no'/>ker</note>", "Rye|A baker"),
        ("ba\xad<lb/>ker", "baker"),
        ("ba<g ref='char:EOLhyphen'/>\nker", "baker"),
        ("<w>I</w> <w>ca</w> <w>n&apos;t</w>\n<w>gon</w>\n<w>na</w>", "I can't gonna"),
        ("<w>We</w><w>DO</w><w>N’T</w><w>see</w><w>l'</w><w>eau</w>", "We DON’T see l'eau"),
        (
            "<app><rdg>oat<note>So.</note></rdg> <lem>rye</lem><wit>A</wit><note>B</note></app>",
            "rye",
        ),
        ("<app><rdgGrp><rdg>oat</rdg></rdgGrp><rdgGrp><lem>rye</lem></rdgGrp></app>", "rye"),
        ("a <app><lem/><rdg>fine</rdg></app> <app><rdg>rye</rdg><rdg>oat</rdg></app>", "a rye"),
        ("rye<app from='#a'><lem>rye</lem></app><note type='critical'>oat B</note>", "rye"),
        ("<ruby><rb>rye</rb><rt>rai</rt></ruby><binaryObject>R0lG</binaryObject>", "rye"),
        ("<corr>loaf</corr><sic>lofe</sic> <orig>vp</orig><reg>up</reg>", "loaf up"),
        ("<sic>teh</sic> <corr>loaf</corr>", "teh loaf"),
        ("<expan>ba<am>~</am><ex>ke</ex>r</expan>", "baker"),
        ("<role>Bo</role><roleDesc>a baker</roleDesc>", "Bo a baker"),
        ("<form><orth>rye</orth></form><gramGrp><pos>noun</pos></gramGrp>", "rye noun"),
        ("<pubPlace>Ely</pubPlace><docDate>1850</docDate>", "Ely 1850"),
        ("<u>rye<pause/>or<vocal><desc>coughs</desc></vocal>oat</u>", "rye or oat"),
        ("<u> <seg>On rye</seg><seg>Oat fell</seg></u>", "On rye|Oat fell"),
        ("<u>On <seg>rye</seg> <seg>bread</seg></u>", "On rye bread"),
    ],
)
def test_words(read, body, text):
    assert read(tei(body)).text == text


def test_marks_are_noted_and_kept_on_request(read):
    data = tei("rye<ref target='#a'>1</ref> rose")
    assert "--all-text" in read(data).summary
    kept = read(data, all_text=True)
    assert (kept.text, kept.report.notes) == ("rye 1 rose", [])


def test_hyphens_at_line_ends(read):
    data = tei("ap-<lb/>\nprentice ba¬<pb/><fw>2</fw>ker half-<lb/>done-</p><p>so half-done")
    assert "pass --join-hyphens" in read(data).summary
    joined = read(data, join_hyphens=True)
    assert (joined.text, joined.report.notes) == ("apprentice baker half-done-|so half-done", [])


def test_a_field_has_all_the_text_of_its_element(read):
    header = (
        "<title>On <hi>rye</hi> bread</title>"
        "<author><persName><forename>Bo</forename><surname>Ek</surname></persName></author>"
    )
    [document] = read(tei("Rye", header), keep_fields=("author",)).documents
    assert (document.title, dict(document.fields)["author"]) == ("On rye bread", "Bo Ek")


@pytest.mark.parametrize(
    "data",
    [
        tei("Rye<xi:include href='more.xml'><xi:fallback>Lost</xi:fallback></xi:include>"),
        "<!DOCTYPE TEI [<!ENTITY more SYSTEM 'more.xml'>]>" + tei("Rye&more;"),
    ],
)
def test_an_include_is_named_and_not_followed(read, tmp_path, data):
    (tmp_path / "more.xml").write_text("<p>Oat</p>")
    reading = read(data)
    assert (reading.text, "it includes 'more.xml'" in reading.summary) == ("Rye", True)


@pytest.mark.parametrize("between", ["</p><p>", " <lb/>"])
def test_a_long_text_becomes_several_documents(read, monkeypatch, between):
    monkeypatch.setattr(text_format, "PART_CHARACTERS", 1000)
    words = [f"w{number}" for number in range(100_000)]
    reading = read(tei(between.join(" ".join(words[n : n + 50]) for n in range(0, 100_000, 50))))
    assert len(reading.documents) > 1
    assert reading.text.replace("|", " ").split() == words


def test_text_before_a_fault_is_kept(read):
    assert read("<TEI><p>Rye <ref>rose high</p></TEI>").text == "Rye rose high"
