"""The tokens of CoNLL-U, vertical and TEI files, with what is said of each."""

import pytest

from corpus_tools import CorpusError, ReadOptions
from corpus_tools.tokens import Token


def tokens_of(reading):
    return [token for d in reading.documents for paragraph in d.tokens for token in paragraph]


def said(reading, *attributes):
    rows = ("/".join(getattr(token, name) for name in attributes) for token in tokens_of(reading))
    return " ".join(rows)


def sentence_starts(reading):
    return [token.word for token in tokens_of(reading)[1:] if token.starts_sentence]


TREEBANK = """# newpar
# text = Pain du four.
1 Pain pain NOUN N Gender=Masc 0 root _ _
2-3 du _ _ _ _ _ _ _ _
2 de de ADP P _ 4 case _ _
3 le le DET D Definite=Def 4 det _ _
3.1 elided elide VERB V _ _ _ _ _
4 four four NOUN N _ 1 nmod _ SpaceAfter=No
5 . . PUNCT _ _ 1 punct _ _

1-2 Don't _ _ _ _ _ _ _ _
1 Do do _ VB _ 0 root _ _
2 n't not PART RB _ 1 advmod _ _
"""
TREEBANK = "".join(
    line if line[0] == "#" else line.replace(" ", "\t") for line in TREEBANK.splitlines(True)
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_treebank_gives_its_word_rows(read, encoding):
    reading = read(TREEBANK.replace("\n", "\r\n").encode(encoding))
    assert reading.text == "Pain du four. Don't"
    assert said(reading, "word", "lemma", "pos") == (
        "Pain/pain/NOUN de/de/ADP le/le/DET four/four/NOUN ././PUNCT Do/do/VB n't/not/PART"
    )
    assert tokens_of(reading)[2] == Token("le", "le", "DET", "D", "Definite=Def", "det", "")
    assert [token.text for token in tokens_of(reading)][1:3] == ["du", ""]
    assert sentence_starts(reading) == ["Do"]


WORDS = [
    {"word": "Oats", "lemma": "oat", "tag": "NNS", "upos": "NOUN", "lempos": "oat-n", "id": "1"},
    {"word": "fail", "lemma": "fail", "tag": "VBP", "upos": "VERB", "lempos": "fail-v", "id": "2"},
    {"word": ".", "lemma": ".", "tag": "SENT", "upos": "PUNCT", "lempos": ".-x", "id": "3"},
]


def vertical(columns, head=""):
    rows = "".join("\t".join(word[name] for name in columns.split()) + "\n" for word in WORDS)
    return f"{head}<doc>\n<s>\n{rows}</s>\n</doc>\n"


@pytest.mark.parametrize(
    ("columns", "first"),
    [
        ("word tag lemma", "Oats/oat/NNS/"),
        ("word lemma tag", "Oats/oat/NNS/"),
        ("word tag lempos", "Oats/oat/NNS/"),
        ("id word lemma upos tag", "Oats/oat/NOUN/NNS"),
        ("word tag", "Oats//NNS/"),
        ("word", "Oats///"),
    ],
)
def test_the_columns_of_a_vertical_file_are_guessed(read, columns, first):
    reading = read(vertical(columns), "a.vrt")
    assert said(reading, "word", "lemma", "pos", "xpos").split()[0] == first


def test_columns_can_be_named_by_the_user_or_the_file(read):
    named = read(vertical("lemma id word tag"), columns="Lemma, -, word, pos")
    declared = "<!-- #vrt positional-attributes: lemma ref word pos -->\n"
    for reading in named, read(vertical("lemma id word tag", declared), "a.vrt"):
        assert reading.text == "Oats fail."
        assert said(reading, "lemma", "pos") == "oat/NNS fail/VBP ./SENT"


@pytest.mark.parametrize("columns", ["pos,lemma", "word,word", "word,colour", ""])
def test_columns_that_make_no_sense_are_refused(columns):
    with pytest.raises(CorpusError, match="--columns"):
        ReadOptions(columns=columns)


def test_more_names_than_columns_are_refused(read):
    with pytest.raises(CorpusError, match="2 columns, and --columns names 3"):
        read(vertical("word tag"), columns="word,pos,lemma")


def test_without_marks_a_sentence_ends_at_its_stop(read):
    rows = "Oats\tNNS\n.\tSENT\nRye\tNN\n.\tSENT\n"
    assert sentence_starts(read(f"<p>\n{rows}</p>\n", "a.vrt")) == ["Rye"]
    assert sentence_starts(read(f"<p>\n<s>\n{rows}</s>\n</p>\n", "a.vrt")) == []


@pytest.mark.parametrize(
    ("body", "tokens"),
    [
        ('<w lemma="oat" pos="NOUN">Oats</w><pc pos="PUNCT">.</pc>', "Oats/oat/NOUN .//PUNCT"),
        ('<w c5="NN2" hw="oat" pos="SUBST">Oats </w><c c5="PUN">.</c>', "Oats/oat/SUBST .//PUN"),
        ('<w lemma="oat" msd="UPosTag=NOUN|Number=Plur">O<hi>at</hi>s</w>', "Oats/oat/NOUN"),
        ('<w>du<w norm="de" pos="ADP"/><w norm="le" pos="DET"/></w>', "de//ADP le//DET"),
        ("Plain <w>oats</w>", ""),
    ],
)
def test_the_words_of_tei(read, body, tokens):
    reading = read(f"<TEI><text><p><s>{body}</s></p></text></TEI>")
    assert said(reading, "word", "lemma", "pos") == tokens


def test_a_note_takes_its_tokens_with_it(read):
    body = '<w pos="A">Rye</w><note><w pos="B">sic</w></note> <w pos="C">rose</w>'
    [document] = read(f"<TEI><text><p>{body}</p></text></TEI>").documents
    words = [" ".join(token.word for token in own) for own in document.tokens]
    assert words == [*document.paragraphs] == ["Rye rose", "sic"]


def test_words_that_treetagger_does_not_know_leave_the_column_one_of_lemmas(read):
    [document] = read("Emmer\tNP\t<unknown>\nrose\tVVD\trise\n.\tSENT\t.\n").documents
    assert [token.lemma for token in document.tokens[0]] == ["<unknown>", "rise", "."]
