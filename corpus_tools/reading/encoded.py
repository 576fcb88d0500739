"""Documents that are only to be written as JSON.

Passing a page's hundreds of paragraphs from a worker, only for the parent to join and encode them,
takes a twentieth of all the time. So the worker encodes them, and the parent passes bytes on.
"""

from dataclasses import dataclass

import orjson

from corpus_tools.document import Document
from corpus_tools.files.items import Outcome


@dataclass(frozen=True, slots=True)
class EncodedDocument(Document):
    """It has `text_json` in place of paragraphs and tokens."""

    text_json: bytes = b""


def text_as_json(document: Document) -> bytes:
    """One string, with a line for each paragraph."""
    if isinstance(document, EncodedDocument):
        return document.text_json
    return orjson.dumps("\n".join(document.paragraphs))


def encoded(outcome: Outcome) -> Outcome:
    if not isinstance(outcome, Document):
        return outcome
    return EncodedDocument(
        outcome.id,
        outcome.url,
        outcome.title,
        paragraphs=(),
        fields=outcome.fields,
        parts=outcome.parts,
        text_json=text_as_json(outcome),
    )
