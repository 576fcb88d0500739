"""All that is peculiar to index format 1: its text model, and that it has no codes.

Its text is a `LineStore`, and it has no fields.
"""

import re

import numpy as np

from indexer.shard.written import Written
from indexer.text.model import TextModel, nfkc
from lra_frontend import unicode

_INVISIBLE = re.compile("[\u00ad\u200c\u200d\u2060\ufeff]")


class _FirstModel(TextModel):
    version = 1
    openers = unicode.characters("letter", "number", "mark")

    def compose(self, text: str) -> str:
        return text if text.isascii() else nfkc(_INVISIBLE.sub("", text))

    def fold(self, composed: str) -> str:
        return unicode.casefold(composed)


MODEL_1 = _FirstModel()

_U8 = np.frombuffer(b"", np.uint8)
_U32 = np.frombuffer(b"", np.uint32)
_U64 = np.frombuffer(b"", np.uint64)
NO_CODES = Written(_U64, _U32, _U8, _U32, _U32, _U32, _U32, _U8, _U32, _U32, _U8, _U32)
"""Stands in for a shard's codes, so that kernels are compiled once for both formats."""
