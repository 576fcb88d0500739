"""Where LRA's synonyms come from: the index, a user's list, Lin's thesaurus or WordNet."""

import logging
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from lra_client.data.settings import Settings
from lra_client.errors import ServerError
from lra_client.files.synonyms import read_synonyms
from lra_client.remote.corpus import Corpus
from lra_client.remote.transport import Refusal
from lra_client.wordnet.database import is_wordnet, open_wordnet

LONGEST_LIST = 200

log = logging.getLogger(__name__)

Thesaurus = Callable[[Sequence[tuple[str, str]], int], list[list[str]]]
"""For each word and part of speech (or ""), up to so many similar words, best first."""


def open_thesaurus(corpus: Corpus, settings: Settings) -> Thesaurus:
    """A file is read when first needed: a saved model compares its own pairs without it."""

    def from_index(members: Sequence[tuple[str, str]], limit: int) -> list[list[str]]:
        words = [word for word, _ in members if " " not in word]
        try:
            found = dict(zip(words, corpus.similar(words, limit), strict=True))
        except Refusal as refusal:
            if refusal.status != 409:
                raise
            raise ServerError(f"{refusal} (or use --thesaurus FILE or --no-synonyms)") from refusal
        return [found.get(word, []) for word, _ in members]

    @cache
    def source() -> Callable[[str, str], list[str]]:
        path = Path(settings.thesaurus or "")
        if is_wordnet(path):
            corpus.language.require_english("WordNet", "give another --thesaurus, or none")
            return open_wordnet(path).synonyms
        return read_synonyms(path, settings.encoding).similar

    def from_file(members: Sequence[tuple[str, str]], limit: int) -> list[list[str]]:
        lists = [source()(word, pos)[:limit] for word, pos in members]
        if lists and not any(lists):
            log.warning("%s has synonyms for none of the words asked", settings.thesaurus)
        return lists

    return from_index if settings.thesaurus is None else from_file
