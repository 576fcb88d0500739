"""Captions and mail: all that was said or written, once, and nothing else."""

import pytest

from corpus_tools import CorpusError
from tests.corpus_tools.test_parts import stretches


def captions(*cues, step=2):
    def time(seconds):
        return f"00:{seconds // 60:02}:{seconds % 60:02}.000"

    timed = (f"{time(n * step)} --> {time(n * step + 2)}\n{cue}\n\n" for n, cue in enumerate(cues))
    return "WEBVTT\n\n" + "".join(timed)


@pytest.mark.parametrize(
    "cues",
    [
        ("we sift the", "we sift the\nrye and then", "rye and then\nwe bake"),
        ("we sift", "we sift\nthe rye", "we sift\nthe rye\nand then", "the rye\nand then\nwe bake"),
        (
            "we sift the",
            "we sift the",
            "we sift the\nrye and then",
            "rye and then",
            "rye and then\nwe bake",
        ),
        ("we", "we sift", "we sift the rye", "and then", "and then we bake"),
        ("we sift the rye", "sift the rye and then", "rye and then we bake"),
        ("<u>we</u> sift the rye", "we <u>sift</u> the rye", "and then we bake"),
        ("ANN: we sift the", "ANN: we sift the\nrye and then", "rye and then\nwe bake"),
        ("{y:i}we sift the rye", "{b}and{/b} then we bake"),
        ("we sift\\Nthe\\hrye<br>and[br]then", "<ruby>we<rp>(<rt>wi<rp>)</ruby> bake"),
    ],
)
def test_each_word_once(read, cues):
    assert read(captions(*cues)).text == "we sift the rye and then we bake"


def test_what_is_really_said_twice_stays(read):
    assert read(captions("No!", "No!", "Go", "Go home", "Now.")).text == "No!|No!|Go Go home Now."
    chorus = captions("row the boat ashore", "row the boat ashore\nagain", step=5)
    assert read(chorus).text.count("row") == 2


@pytest.mark.parametrize(
    "label", ["<v {}>", "<v.loud {}>", "{}: ", "[{}]: ", ">> {}: ", "- {}:\n", "<i>{}:</i> "]
)
def test_labels_are_fields(read, label):
    said = [("Ann Ek", "We sift the"), ("Ann Ek", "rye"), ("Bo", "Listen: no")]
    reading = read(captions(*(label.format(name) + text for name, text in said)))
    assert reading.text == "We sift the rye|Listen: no"
    assert stretches(reading, "speaker") == [("Ann Ek", "We sift the rye"), ("Bo", "Listen: no")]


def test_a_colon_in_speech_is_no_label(read):
    data = captions("Listen: we go.", "I said: at 10:30.", "COOK: Fine.", "Good.")
    assert stretches(read(data), "speaker") == [
        (None, "Listen: we go.|I said: at 10:30."),
        ("COOK", "Fine."),
        (None, "Good."),
    ]
    assert "COOK: Fine." in read(data, all_text=True).text


def test_a_label_that_comes_once(read):
    data = captions("Speaker 1: Rye.", "&gt;&gt; Ann: Oat &gt;&gt; Bo: Bran.", "Good.", "Fine.")
    said = [("Speaker 1", "Rye."), ("Ann", "Oat"), ("Bo", "Bran."), (None, "Good.|Fine.")]
    assert stretches(read(data), "speaker") == said


def test_sbv(read):
    data = "0:00:00.500,0:00:02.000\nWe sift\n\n0:00:02.000,0:00:04.100\nat\n10:30,11:30\n"
    assert read(data, "talk.sbv").text == "We sift at 10:30,11:30"


HEADERS = "From: ann@mill.test\nMessage-ID: <1@mill>\n"


def multipart(kind, *parts):
    body = "".join(f"--{kind}\n{part}\n" for part in parts)
    return f"Content-Type: multipart/{kind}; boundary={kind}\n\n{body}--{kind}--\n"


HTML = "Content-Type: text/html\n\n<p>"
FLOWED = "Content-Type: text/plain; format=Flowed"


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("body", "text"),
    [
        (multipart("alternative", "\n \n", HTML + "Rye"), "Rye"),
        (multipart("alternative", HTML + "Oat", "\nRye"), "Rye"),
        (multipart("alternative", "\n.", HTML + "Rye"), "Rye"),
        (multipart("alternative", "\n&nbsp;", HTML + "We sift rye"), "We sift rye"),
        (multipart("alternative", "\nOpen this in an HTML viewer.", HTML + "Rye"), "Rye"),
        ("\nRye\n" + ("R0lG" * 19 + "\n") * 2 + "OD==\nOat", "Rye|Oat"),
        ("\nRye data:image/gif;base64,R0lGOD== Oat", "Rye|Oat"),
        (
            multipart(
                "mixed",
                multipart("alternative", "\nRye", HTML + "Rye"),
                "Content-Type: image/png\n\nAAAA",
                HTML + "Oat",
                "Content-Disposition: attachment\n\nChaff",
                f"Content-Type: message/rfc822\n\n{HEADERS}\nBran",
            ),
            "Rye|Oat|Bran",
        ),
        ("Content-Type: multipart/mixed; boundary=lost\n\nRye", "Rye"),
        (
            f"{FLOWED}; DelSp=Yes\n\nAn appren \ntice  \nbakes.\n\n> A ba \n> ker",
            "An apprentice bakes.|> A baker",
        ),
        (f"{FLOWED}\n\n> The \n> baker \nsifts", "> The baker sifts"),
        ("\nRye\nbegin 644 a.gif\nM1TE&.#EA`0`!\n`\nend\nOat", "Rye|Oat"),
        (
            "\n-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA1\n\nRye\n"
            "-----BEGIN PGP SIGNATURE-----\n"
            "Version: 2\n\niQEcBAEB+/\n=ab12\n-----END PGP SIGNATURE-----\n",
            "Rye",
        ),
    ],
)
def test_the_body_of_a_message(read, body, text, line_end):
    assert read((HEADERS + body).replace("\n", line_end)).text == text


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "separator",
    [
        *("From ", "From", "From -", "From ann@mill.test", "From ann at mill.test 2001-02-03"),
        "From ann Sat Feb  3 04:05:06 2001\n>From bo Sat Feb  3 04:05:00 2001",
    ],
)
def test_bare_separators(read, separator, line_end):
    bodies = ["Rye.\n\nFrom Ely\nNote: by road\nTime: short", "Oat."]
    data = "".join(f"\n{separator}\n{HEADERS}\n{body}\n" for body in bodies)
    texts = read(data.replace("\n", line_end)).texts
    assert texts == ["Rye.\nFrom Ely Note: by road Time: short", "Oat."]


def test_a_message_without_a_sender_still_starts_at_its_separator(read):
    data = f"From \n{HEADERS}\nRye.\n\nFrom \nSubject: b\nMIME-Version: 1.0\n\nOat.\n"
    assert read(data).texts == ["Rye.", "Oat."]


def test_a_time_in_the_text_starts_no_message(read):
    data = f"From \n{HEADERS}\nRye.\n\nFrom 9:00 on\nMenu: oats\n"
    assert read(data).texts == ["Rye.\nFrom 9:00 on Menu: oats"]


def test_apple_mail_is_named(read):
    with pytest.raises(CorpusError, match="Apple Mail"):
        read(f"61    \nSubject: a\n{HEADERS}\nRye\n<plist/>\n")


def test_a_bare_separator_shows_a_mailbox(read):
    assert read("From \nFrom: ann@mill.test\nSubject: a\n\nRye.\n\n" * 2).texts == ["Rye."] * 2
