"""CoNLL-U, and the older CoNLL tables that also number their tokens. Only the forms are read."""

import re
from collections.abc import Iterator

from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.gathering import Gatherer
from corpus_tools.formats.refusals import fits, sample_lines

_LINE = re.compile(r"#.*|\d+(?:[-.]\d+)?(?:\t[^\t]+){7,}")
_FIRST_TOKEN = re.compile(r"(?:\A|\n\n|^#.*\n)1(?:-\d+)?\t", re.MULTILINE)
_NUMBER = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_COMMENT = re.compile(r"#\s*(newdoc\b|newpar\b|meta::)?\s*([^=]*)=?(.*)")
_OF_A_SENTENCE = re.compile(r"sent_id|text(?:_\w+)?|translit")


def is_conllu(head: str, suffix: str) -> bool:
    if head.startswith("# global.columns ="):
        return True
    if not _FIRST_TOKEN.search(head):
        return False
    return suffix == "conllu" or (fits(sample_lines(head), _LINE) and "\t_" in head)


def read_conllu(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    """A sentence is a paragraph, unless the file marks paragraphs: treebanks are often shuffled."""
    context.read_as("CoNLL-U")
    text = Gatherer(context)
    form = 1
    covered = 0
    has_paragraphs = False
    for number, line in decoder.lines():
        if not line.strip():
            covered = 0
            text.end_sentence() if has_paragraphs else text.end_paragraph()
            yield from text.full_parts()
        elif comment := _COMMENT.match(line):
            mark = comment[1]
            key = comment[2].strip()
            value = comment[3].strip()
            if mark == "newdoc":
                yield from text.end_document({"id": value})
                has_paragraphs = False
            elif mark == "newpar":
                text.end_paragraph()
                has_paragraphs = True
            elif key == "global.columns" and "FORM" in value.split():
                form = value.split().index("FORM")
            elif value and not _OF_A_SENTENCE.fullmatch(key):
                text.attributes.setdefault(key, value)
                if mark:
                    text.attributes.setdefault(mark + key, value)
        else:
            cells = line.split("\t") if "\t" in line else line.split()
            place = _NUMBER.fullmatch(cells[0].strip() if form else "1")
            if place is None or len(cells) <= form:
                cause = "the line is neither a comment nor a numbered token. Mend or remove it."
                context.damage(f"line {number}", cause)
                text.end_paragraph()
            # A range is the written form of the words that follow it; a decimal is an elided word.
            elif int(place[1]) > covered and place[2] != ".":
                covered = int(place[3] or 0)
                text.add(cells[form] + " " * ("SpaceAfter=No" not in cells[-1]))
    yield from text.end_document()
