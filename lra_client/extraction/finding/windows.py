"""The server's sentences as they are read: tokenised, and in windows if they are overlong."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lra_client.data.responses import Sentence
from lra_client.extraction.encoding.tokens import Tokens, windows
from lra_client.extraction.facts import Mention
from lra_client.extraction.scoring.scorer import Scored

_SURE = 0.9999  # The score 1 is kept for marks.


@dataclass(frozen=True, slots=True)
class Window:
    """A whole sentence, nearly always. `offset` is where it starts in the sentence's text."""

    sentence: Sentence
    offset: int
    tokens: Tokens

    def mention(self, scored: Scored, *, marked: bool = False) -> Mention:
        return Mention(
            text=self.tokens.text,
            first=self.tokens.characters(scored.first),
            second=self.tokens.characters(scored.second),
            score=1.0 if marked else min(scored.score, _SURE),
            document=self.sentence["document"],
            start=self.sentence["start"],
            fields=self.sentence.get("fields", {}),
        )


def windows_of(sentences: Iterable[Sentence]) -> list[Window]:
    return [
        Window(sentence, start, tokens)
        for sentence in sentences
        for start, tokens in windows(sentence["text"])
        if tokens.words
    ]


def words_in(sentences: Sequence[Sentence]) -> int:
    return sum(sentence["words"] for sentence in sentences)
