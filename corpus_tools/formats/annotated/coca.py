"""The text format of COCA and its sister corpora: a text a line, behind its number."""

import re
from collections.abc import Iterator

import regex

from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.gathering import Gatherer
from corpus_tools.formats.refusals import fits, sample_lines

_NUMBER = re.compile(r"\s*(?:##|@@)(\d{3,})(?!\S)")
_LINE = re.compile(rf"{_NUMBER.pattern}.*")
# The sellers blank out ten words in every two hundred.
_BREAK = regex.compile(r"(?<!\S)(?:</?[ph]>|@(?:\s@)++)(?!\S)")


def is_coca(head: str, suffix: str) -> bool:
    return bool(_NUMBER.match(head) and _BREAK.search(head)) or fits(sample_lines(head), _LINE)


def read_coca(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    context.read_as("COCA text")
    text = Gatherer(context)
    for _, line in decoder.lines():
        if number := _NUMBER.match(line):
            yield from text.end_document({"id": number[1]})
        for paragraph in _BREAK.split(line[number.end() :] if number else line):
            for token in paragraph.split():
                text.add_token(token)
            text.end_paragraph()
        yield from text.overflow()
    yield from text.end_document()
