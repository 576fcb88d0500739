"""CoNLL-U, and the older CoNLL tables that also number their tokens."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import regex

from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record
from corpus_tools.formats.gathering import SPEAKER_NAMES, Gatherer, is_one_word
from corpus_tools.formats.refusals import fits, sample_lines
from corpus_tools.tokens import Token, written_as

_LINE = re.compile(r"#.*|\d+(?:[-.]\d+)?(?:\t[^\t]+){7,}")
_FIRST_TOKEN = re.compile(r"(?:\A|\n\n|^#.*\n)1(?:-\d+)?\t", re.MULTILINE)
_NUMBER = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_COMMENT = re.compile(
    r"#\s*(?:(newdoc|newpar)(?:\b|_(?=id\b))|(meta::))?\s*([\w-]+(?=: )|[^=]*)[=:]?(.*)"
)
_OF_A_SENTENCE = re.compile(r"sent_id|text(?:_\w+)?|translit")
_OF_A_TURN = re.compile(r"speaker.*|addressee.*", re.IGNORECASE)
_COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_NO_SPACE = "SpaceAfter=No"
_UNSPACED_JOIN = regex.compile(
    r"[\p{Han}\p{Hiragana}\p{Katakana}\u30fc\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]{2}"
)
_NEW_PARAGRAPH = "NewPar=Yes"
_MOST_TOKENS_HELD = 10_000
"""A longer sentence is passed on in pieces, so that memory does not grow with it."""


def is_conllu(head: str, suffix: str) -> bool:
    if head.startswith("# global.columns ="):
        return True
    if not _FIRST_TOKEN.search(head):
        return False
    return suffix == "conllu" or (fits(sample_lines(head), _LINE) and "\t_" in head)


class _Token(NamedTuple):
    form: str
    misc: list[str]
    words: list[Token]
    """Its own row, or for a range the rows under it."""


@dataclass(slots=True)
class _Sentence:
    starts_document: bool = False
    starts_paragraph: bool = False
    above: dict[str, str] = field(default_factory=dict)
    """The comments above its id and its text, which may be about more than the sentence."""
    comments: dict[str, str] = field(default_factory=dict)
    """Its id, its text and the comments below them."""
    tokens: list[_Token] = field(default_factory=list)


class _Scopes:
    """Which text a comment is about. The format leaves that open, so it goes by where it stands.

    One that heads a document or a paragraph is about that, unless other sentences have their own.
    """

    def __init__(self, text: Gatherer) -> None:
        self._text = text
        self._of_sentences = set(SPEAKER_NAMES)
        self._of_paragraph: dict[str, str] = {}
        self._standing: dict[str, str] = {}
        """Those marked `meta::`, each of which holds until the next of its name."""
        self._first_sentence = True

    def start_document(self) -> None:
        self._standing = {}
        self._of_paragraph = {}
        self._first_sentence = True

    def add_marked(self, key: str, value: str) -> None:
        holder = self._text.attributes if self._first_sentence else self._standing
        for name in (key, f"meta::{key}"):
            if holder is self._standing and name in self._text.attributes and key != "id":
                holder[name] = value
            else:
                self._text.attributes.setdefault(name, value)

    def attributes_of(self, sentence: _Sentence) -> dict[str, str]:
        own = sentence.above | sentence.comments
        if sentence.starts_paragraph:
            heads_it = sentence.comments and not self._first_sentence
            self._of_paragraph = sentence.above if heads_it else {}
        if self._first_sentence:
            for key, value in (own if sentence.starts_document else sentence.above).items():
                is_local = _OF_A_SENTENCE.fullmatch(key) or _OF_A_TURN.fullmatch(key)
                if not is_local and key.lower() not in self._of_sentences:
                    self._text.attributes.setdefault(key, value)
        else:
            for key in own.keys() - {"id", "url", "title"}:
                self._of_sentences.add(key.lower())
                if f"meta::{key}" not in self._text.attributes:
                    self._text.attributes.pop(key, None)
        self._first_sentence = False
        return self._standing | self._of_paragraph | own


class _Reader:
    def __init__(self, context: Context, tells_spacing: bool) -> None:
        self.text = Gatherer(context)
        self._context = context
        self._tells_spacing = tells_spacing
        self._scopes = _Scopes(self.text)
        self._columns = {name: place for place, name in enumerate(_COLUMNS)}
        self._sentence = _Sentence()
        self._begun = False
        """Whether some tokens of the sentence have been passed on."""
        self._covered = 0
        """The last word of the range that was read last."""
        self._has_paragraphs = False

    def comment(self, mark: str | None, key: str, value: str) -> Iterator[Record]:
        if mark == "newdoc":
            yield from self._start_document(key, value)
        elif mark == "newpar":
            self._pass_on()
            self.text.end_paragraph()
            self._sentence.starts_paragraph = True
            self._has_paragraphs = True
        elif key == "global.columns" and "FORM" in value.split():
            self._columns = {name: place for place, name in enumerate(value.split())}
        elif value and mark:
            self._scopes.add_marked(key, value)
        elif value and (self._sentence.comments or _OF_A_SENTENCE.fullmatch(key)):
            self._sentence.comments[key] = value
        elif value:
            self._sentence.above[key] = value

    def _start_document(self, key: str, value: str) -> Iterator[Record]:
        if self._sentence.tokens:
            self.end_sentence()
        if not self._sentence.starts_document:
            yield from self.text.end_document()
            self._scopes.start_document()
            self._sentence.starts_document = True
            self._has_paragraphs = self._sentence.starts_paragraph
        if value:
            self.text.attributes[key or "id"] = value

    def token(self, line: str, number: int) -> None:
        cells = line.split("\t") if "\t" in line else line.split()
        columns = self._columns
        place = None
        if len(cells) > max(columns["FORM"], columns.get("ID", 0)):
            place = _NUMBER.fullmatch(cells[columns["ID"]].strip() if "ID" in columns else "1")
        if place is None:
            cause = "the line is neither a comment nor a numbered token. Mend or remove it."
            self._context.damage(f"line {number}", cause)
            self._pass_on()
            self.text.end_paragraph()
            return
        misc = cells[min(columns.get("MISC", len(cells)), len(cells) - 1)].strip().split("|")
        # A range is the written form of the words that follow it; a decimal is an elided word.
        if place[2] == ".":
            return
        tokens = self._sentence.tokens
        if int(place[1]) > self._covered or not tokens:
            if len(tokens) == _MOST_TOKENS_HELD:
                self._pass_on()
            self._covered = int(place[3] or 0)
            tokens.append(_Token(cells[columns["FORM"]], misc, []))
        if not place[2]:
            tokens[-1].words.append(self._word(cells))

    def _word(self, cells: list[str]) -> Token:
        def cell(name: str) -> str:
            place = self._columns.get(name, len(cells))
            return cells[place] if place < len(cells) else ""

        only_xpos = cell("UPOS") in ("", "_") and cell("XPOS")
        pos = only_xpos or cell("UPOS")
        return Token(cell("FORM"), cell("LEMMA"), pos, cell("XPOS"), cell("FEATS"), cell("DEPREL"))

    def end_sentence(self) -> None:
        """A sentence is a paragraph, unless the file marks paragraphs: treebanks are shuffled."""
        self._pass_on()
        if not self._begun:
            return  # A blank line among the comments.
        if self._has_paragraphs:
            self.text.end_sentence()
        else:
            self.text.end_paragraph()
        self._sentence = _Sentence()
        self._begun = False
        self._covered = 0

    def _pass_on(self) -> None:
        tokens = self._sentence.tokens
        if tokens and not self._begun:
            fields = self.text.part_fields(self._scopes.attributes_of(self._sentence))
            self.text.start_turn(tuple(fields.items()))
            self._begun = True
        spaces = self._spaces(tokens)
        for place, token in enumerate(tokens):
            if _NEW_PARAGRAPH in token.misc:
                self.text.end_paragraph()
            if spaces is None:
                self.text.add_token(token.form)
            else:
                following = tokens[place + 1].form if place + 1 < len(tokens) else ""
                self.text.add(
                    token.form + (" " if spaces[place] else _bound(token.form, following))
                )
            for word in written_as(token.form, token.words):
                self.text.annotate(word)
        tokens.clear()

    def _spaces(self, tokens: list[_Token]) -> list[bool] | None:
        """Whether a space follows each token; None if the file does not tell."""
        spaces = [_NO_SPACE not in token.misc for token in tokens]
        if self._tells_spacing or not all(spaces):
            return spaces
        return _spaces_in(self._sentence.comments.get("text", ""), [token.form for token in tokens])


def _bound(form: str, following: str) -> str:
    """A zero-width space keeps apart two words of a script that has no spaces."""
    return "\u200b" if _UNSPACED_JOIN.fullmatch(form[-1:] + following[:1]) else ""


def _spaces_in(text: str, forms: list[str]) -> list[bool] | None:
    """Whether a space follows each form in `text`; None if they do not spell it."""
    spaces = []
    text = " ".join(text.split()) + " "
    at = 0
    for form, following in zip(forms, [*forms[1:], ""], strict=False):
        if not text.startswith(form, at):
            return None
        spaced = text.startswith(" ", at + len(form))
        at += len(form) + spaced
        # The text may only be the tokens again.
        spaces.append(not following or (spaced and not is_one_word(form, following)))
    return spaces


def read_conllu(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    context.read_as("CoNLL-U")
    reader = _Reader(context, tells_spacing=bool(re.search(rf"[\t |]{_NO_SPACE}", head)))
    for number, line in decoder.lines():
        if not line.strip():
            reader.end_sentence()
        elif comment := _COMMENT.match(line):
            mark = comment[1] or comment[2]
            yield from reader.comment(mark, comment[3].strip(), comment[4].strip())
        else:
            reader.token(line, number)
        yield from reader.text.overflow()
    reader.end_sentence()
    yield from reader.text.end_document()
