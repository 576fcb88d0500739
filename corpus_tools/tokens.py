"""The tokens of an annotated text."""

from collections.abc import Sequence
from typing import NamedTuple

ATTRIBUTES = ("word", "lemma", "pos", "xpos", "feats", "deprel")
COLUMN_NAMES = {name: name for name in (*ATTRIBUTES, "lempos")} | {
    "form": "word",
    "upos": "pos",
    "tag": "xpos",
    "msd": "feats",
}
"""What a column of a vertical file can be called. A lempos is a lemma with a suffix, as in be-v."""

UNIVERSAL_TAGS = (
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN"),
    *("PUNCT", "SCONJ", "SYM", "VERB", "X"),
)
SENTENCE_ENDS = (".", "!", "?", "…", "。")


class Token(NamedTuple):
    """What a file or a tagger says of a token. No value holds a tab or a line feed, and one that
    it does not give is ""."""

    word: str
    lemma: str = ""
    pos: str = ""
    xpos: str = ""
    feats: str = ""
    deprel: str = ""
    written: str | None = None
    """Its text in the paragraph, where that is not `word`. With "" it shares the text of the token
    before it: French "du" is the tokens de, written "du", and le, written ""."""
    starts_sentence: bool = False

    @property
    def text(self) -> str:
        return self.word if self.written is None else self.written

    @property
    def values(self) -> tuple[str, ...]:
        """Of the `ATTRIBUTES`."""
        return self.word, self.lemma, self.pos, self.xpos, self.feats, self.deprel

    @property
    def is_annotated(self) -> bool:
        """Whether anything is said of it. In CoNLL-U, _ says nothing."""
        return any(value not in ("", "_") for value in self.values[1:])


def written_as(text: str, tokens: Sequence[Token]) -> list[Token]:
    """The words that one written form stands for: do and n't for "don't", de and le for "du"."""
    if "".join(token.word for token in tokens) == text:
        return [*tokens]
    return [token._replace(written="" if n else text) for n, token in enumerate(tokens)]
