"""Where words and paragraphs end, in text files, fields and records that were cut or split."""

import json

import pytest

from tests.corpus_tools.samples import http_response, read_paths, response_record, warc_record

LINES = (
    "Long before the town was awake the baker had already sifted the",
    "flour for the day, and her apprentice had carried in enough of the",
    "beech wood to last until noon.",
)
WRAPPED = "Morning\n\n" + "\n".join(LINES)
JOINED = "Morning|" + " ".join(LINES)


def record(text):
    return json.dumps({"text": text})


@pytest.mark.parametrize(
    "data",
    [
        record(WRAPPED),
        f'id,text\n1,"{WRAPPED}"',
        "\n".join(LINES),
        response_record("\n".join(LINES).encode(), content_type="text/plain"),
    ],
)
def test_wrapped_lines_are_noted_and_joined_on_request(read, data):
    assert "hard-wrapped" in read(data).summary
    assert "the|flour" in read(data).text
    joined = read(data, paragraphs="blank-lines")
    assert (joined.text.endswith(" ".join(LINES)), joined.report.notes) == (True, [])


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r\r\n", "\r"])
def test_line_ends(read, end):
    text = WRAPPED.replace("\n", end)
    crawled = response_record(text.encode(), content_type="text/plain")
    for reading in (read(text), read(crawled), read(record(text), paragraphs="blank-lines")):
        assert (reading.text, reading.report.notes) == (JOINED, [])


def test_a_list_of_sentences_below_a_title(read):
    text = "Sayings\n\nBread needs salt\nWater is free\nYeast is slow\nOvens forgive nothing"
    reading = read(text)
    assert "salt|Water" in reading.text
    assert "--paragraphs blank-lines" in reading.summary
    assert "--paragraphs lines" in read(text.lower()).summary


def test_hyphens_at_line_ends(read):
    text = "An ap-\nprentice, half-\nawake, was half-awake in Anglo-\nSaxon ba\xad\nkeries.\n\nEnd"
    for data, mode in ((text, "auto"), (record(text), "blank-lines")):
        plain = read(data, paragraphs=mode)
        assert "ap- prentice" in plain.text
        assert "bakeries" in plain.text
        assert "--join-hyphens" in plain.summary
        joined = read(data, paragraphs=mode, join_hyphens=True)
        assert (
            joined.text == "An apprentice, half-awake, was half-awake in Anglo-Saxon bakeries.|End"
        )


@pytest.mark.parametrize(
    ("text", "joined"),
    [
        ("over-\nand underbaked", "over- and underbaked"),
        ("Weiß-\nund Schwarzbrot", "Weiß- und Schwarzbrot"),
        ("two-\nor three-day dough", "two- or three-day dough"),
        ("fla-\nvor and col-\nor of a pota-\nto", "flavor and color of a potato"),
        ("Bäcke¬\nrei, Back⸗\nofen, p ¬\nq", "Bäckerei, Backofen, p ¬ q"),
    ],
)
def test_which_hyphens_break_a_word(read, text, joined):
    assert read(text, paragraphs="blank-lines", join_hyphens=True).text == joined


def test_wrapped_lines_that_begin_with_nouns(read):
    lines = (
        "Die Bäckerin siebte am Morgen das feine",
        "Mehl in die Schüssel und holte dann das",
        "Wasser vom Brunnen, bevor sie den alten",
        "Ofen anheizte.",
    )
    text = "\n".join(lines)
    reading = read(f"Brot\n\n{text}")
    assert reading.text == "Brot|" + " ".join(lines)
    assert "--paragraphs lines" in reading.summary
    assert "hard-wrapped" in read(text).summary
    sentences = text.replace("\n", ".\n")
    assert "feine.|Mehl" in read(f"Brot\n\n{sentences}").text


def test_tags_in_plain_text_are_counted_and_noted(read):
    reading = read("Rye rises. <p> Oats fall.")
    assert (reading.text, "--format html" in reading.summary) == ("Rye rises. <p> Oats fall.", True)


def test_a_guess_is_noted_once_for_all_files(tmp_path):
    for number in range(30):
        (tmp_path / f"{number}.txt").write_text("ap-\nprentice")
    [note] = read_paths(tmp_path).report.notes
    assert "29 more" in note


@pytest.mark.parametrize(
    ("field", "text"),
    [
        (
            "<div><p class=x>Rye\n<b>ri</b>ses.</p><p>So</p><script>x</script></div>",
            "Rye rises.|So",
        ),
        ("&lt;p&gt;Rye &amp;amp; oat&lt;/p&gt;", "Rye & oat"),
        ("Good.<BR><br/>A <i>list<int></i>\nof<br>two &lt;b&gt;", "Good.|A list<int>|of two <b>"),
        ("Rye<o:p></o:p><!-- wp:list --> <st1:City w:st='on'>Ely</st1:City>", "Rye Ely"),
        ("A <a href=u download>loaf</a><table border><td nowrap>b<img hidden>c", "A loaf|b c"),
        (
            "Rye<sup><a href='#f'>[1]</a></sup>, oat<a href=#g><sup>2</sup></a>s<br>x",
            "Rye, oat s x",
        ),
        ("Rye<a class=footnote-anchor href=#f>1</a> in <a href=#c>3</a>", "Rye in 3"),
        ("If x<a and b>y<br>stop <!-- here", "If x<a and b>y stop <!-- here"),
        ("<i>Secale</i> fixes CO<sub>2</sub>", "Secale fixes CO2"),
        ("&gt; Rye &amp;#39;n&#x27; caf&eacute;", "> Rye 'n' café"),
    ],
)
def test_html_in_a_field(read, field, text):
    reading = read(record(field))
    assert reading.text == text
    assert "--markup none" in reading.summary
    assert read(record(field), markup="none").texts == [field]


def test_what_only_resembles_html_stays(read):
    text = "AT&T; a <b> tag, x<y and y>z, ?a=1&copy=2"
    reading = read(record(text))
    assert (reading.texts, reading.report.notes) == ([text], [])
    quoting = read(record("Type <b>this</b>."))
    assert (quoting.text, "--markup html" in quoting.summary) == ("Type <b>this</b>.", True)
    assert read(record("a <x>b"), markup="html").text == "a b"


PAGE = http_response("<p>Rye rises.<p>The crème settles.".encode())


def segment(number, block, **headers):
    if number == 1:
        return warc_record("response", block, Record_ID="<urn:a>", Segment_Number=1)
    origin = {"Segment_Origin_ID": "<urn:a>", "Segment_Number": number}
    return warc_record("continuation", block, **origin, **headers)


def test_segments_are_joined(read):
    first = segment(1, PAGE[:20])
    other = response_record(b"<p>Between.")
    last = segment(3, PAGE[-12:], Segment_Total_Length=len(PAGE))
    whole = read(first + other + segment(2, PAGE[20:-12]) + last)
    assert (whole.text, whole.report.read) == ("Between.|Rye rises.|The crème settles.", 4)
    part = read(first + segment(2, PAGE[20:-12]))
    assert (part.text, part.report.truncated) == ("Rye rises.|The", 1)
    assert "join the two" in part.summary


@pytest.mark.parametrize("cut", range(10, 15))
def test_a_truncated_record_loses_its_cut_word(read, cut):
    body = PAGE.partition(b"\r\n\r\n")[2]
    for data in (
        warc_record("response", PAGE[:-cut], Truncated="time"),
        response_record(body[:-cut], f"Content-Length: {len(body)}"),
    ):
        reading = read(data)
        assert reading.text == "Rye rises.|The"
        assert "Truncated by the crawler, and read to the last whole word: 1" in reading.summary


def test_interim_responses_copies_and_logs(read):
    text = {"content_type": "text/plain"}
    reading = read(
        warc_record("response", b"HTTP/1.1 100 Continue\r\n\r\n" * 2 + PAGE, Record_ID="<urn:a>")
        + warc_record("conversion", b"Rye rises.", Refers_To="<urn:a>", **text)
        + warc_record("resource", b"Rye rises.", "urn:view:http://example.com/", **text)
        + warc_record("resource", b"Fetched rye", "urn:X-crawler:log", **text)
        + warc_record("resource", b"A book.", "urn:isbn:123", **text)
    )
    assert reading.text == "Rye rises.|The crème settles.|A book."
    assert reading.report.skipped["the crawler's own copy of a page"] == 2
