"""Annotating with a spaCy pipeline that the user has installed."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from corpus_tools.tokens import Token
from indexer.errors import IndexFault

# A parser takes about a gigabyte for each 100,000 characters that it is given at once.
_LONGEST_PIECE = 20_000
_PIECES_A_BATCH = 64


@lru_cache(1)
def load_pipeline(name: str) -> Any:
    """`name` is that of an installed package, or a folder."""
    try:
        import spacy
    except ImportError as error:
        raise IndexFault(f"--tag spacy:{name} needs spaCy: pip install spacy ({error})") from None
    try:
        return spacy.load(name)
    except Exception as error:  # A pipeline can bring any code, and so any error.
        raise IndexFault(
            f"spaCy cannot load the pipeline {name!r}. Install it on every machine that builds "
            f"(python -m spacy download {name}), or give its folder. spaCy says: {error}"
        ) from None


def _pieces(paragraph: str) -> Iterator[str]:
    """A very long paragraph is cut, if possible after a sentence."""
    at = 0
    while len(paragraph) - at > _LONGEST_PIECE:
        window = paragraph[at : at + _LONGEST_PIECE]
        size = window.rfind(". ") + 1 or max(window.rfind(" "), 0) or _LONGEST_PIECE
        yield window[:size]
        at += size
    yield paragraph[at:]


def _tokens(parsed: Any) -> Iterator[Token]:
    starting = False
    for token in parsed:
        starting = starting or bool(token.is_sent_start)
        if not token.is_space:
            said = token.text, token.lemma_, token.pos_, token.tag_, str(token.morph), token.dep_
            word, lemma, pos, xpos, feats, deprel = (" ".join(value.split()) for value in said)
            written = None if word == token.text else token.text.strip()
            yield Token(word, lemma, pos, xpos, feats, deprel, written, starting)
            starting = False


def tag_with_pipeline(paragraphs: Sequence[str], name: str) -> Iterator[list[Token]]:
    """The tokens of each paragraph. White space is no token."""
    pipeline = load_pipeline(name)
    by_punctuation = pipeline.create_pipe("sentencizer")
    pieces = ((piece, n) for n, paragraph in enumerate(paragraphs) for piece in _pieces(paragraph))
    tokens: list[Token] = []
    current = 0
    for parsed, number in pipeline.pipe(pieces, as_tuples=True, batch_size=_PIECES_A_BATCH):
        if number > current:
            yield tokens
            tokens = []
            current = number
        tokens += _tokens(parsed if parsed.has_annotation("SENT_START") else by_punctuation(parsed))
    if paragraphs:
        yield tokens
