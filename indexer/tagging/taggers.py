"""The taggers that `--tag` can name. The built-in one is imported only when it is named."""

from functools import cache
from importlib.metadata import version
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from indexer.errors import IndexFault
from indexer.tagging.pipelines import load_pipeline, tag_with_pipeline
from indexer.text.language.table import ENGLISH
from indexer.text.model import TextModel
from indexer.tokens.annotation import Annotation, TokenRows

BUILT_IN = "english"
SPACY = "spacy:"


@cache
def tagger_identity(name: str, language: str) -> str:
    """The name and, in brackets, what changes when the installed tagger may tag differently."""
    if name == BUILT_IN:
        if language != ENGLISH:
            raise IndexFault(
                f"The built-in tagger is for English, and the index's language is {language}. "
                "Install a spaCy pipeline for that, and give --tag spacy:NAME."
            )
        from indexer.tagging.english import release

        return f"{name} ({release()})"
    if not name.startswith(SPACY):
        raise IndexFault(f"There is no tagger {name!r}. Give --tag alone, or --tag spacy:NAME.")
    pipeline = load_pipeline(name.removeprefix(SPACY))
    return f"{name} (version {pipeline.meta['version']}, spaCy {version('spacy')})"


def tagger_name(identity: str) -> str:
    return identity.rpartition(" (")[0]


def annotate(
    lines: bytes,
    rows: TokenRows | None,
    tagger: str,
    model: TextModel,
    word_opens: NDArray[np.bool_],
) -> Annotation | None:
    """Paragraphs keep the annotations that they came with. The tagger, if any, does the rest.

    `word_opens` is the `Tokens.sentence_starts` of `lines`.
    """
    if rows is None:
        return _tag(lines, tagger, model, word_opens) if tagger else None
    paragraphs = lines.split(b"\n")[:-1]
    tokens = rows.paragraphs()
    if tagger:
        tokens = (own if any(token.is_annotated for token in own) else [] for own in tokens)
    given = Annotation.of(map(bytes.decode, paragraphs), tokens, model)
    bare = [*compress(paragraphs, given.bare_paragraphs())]
    if not (tagger and bare):
        return given
    return given.filled(_tag(b"\n".join([*bare, b""]), tagger, model, None))


def _tag(
    lines: bytes, tagger: str, model: TextModel, word_opens: NDArray[np.bool_] | None
) -> Annotation:
    if tagger == BUILT_IN:
        from indexer.tagging.english import tag_english
        from indexer.tagging.network import read_network

        return tag_english(lines, model, read_network(), word_opens)
    paragraphs = [line.decode() for line in lines.split(b"\n")[:-1]]
    tokens = tag_with_pipeline(paragraphs, tagger.removeprefix(SPACY))
    return Annotation.of(paragraphs, tokens, model)
