"""The tokens of an annotated text."""

from typing import NamedTuple

ATTRIBUTES = ("word", "lemma", "pos", "xpos", "feats", "deprel")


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
