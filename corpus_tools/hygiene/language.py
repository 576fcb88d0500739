"""Telling whether a document is in a given language."""

import re
from typing import Any

from corpus_tools.document import Document
from corpus_tools.errors import CorpusError

_SAMPLES = 5
_SAMPLE_CHARACTERS = 200


def load_identifier(*, probabilities: bool = False) -> Any:
    from py3langid import langid  # type: ignore[import-untyped]  # Slow to load.

    return langid.LanguageIdentifier.from_model_file(langid.MODEL_FILE, norm_probs=probabilities)


class LanguageFilter:
    def __init__(self, code: str) -> None:
        self._identifier = load_identifier()
        self.code = re.split("[-_]", code.strip().lower())[0]
        if self.code not in self._identifier.labels:
            known = ", ".join(sorted(self._identifier.labels))
            raise CorpusError(f"--language {code}: no such language code. Give one of: {known}.")

    def accepts(self, document: Document) -> bool:
        """Judged on samples from all over the text, as its start is often boilerplate."""
        text = " ".join(document.paragraphs)
        step = len(text) // _SAMPLES
        if step > _SAMPLE_CHARACTERS:
            starts = range(step // 2, len(text), step)
            text = " ".join(text[start : start + _SAMPLE_CHARACTERS] for start in starts)
        return bool(self._identifier.classify(text)[0] == self.code)
