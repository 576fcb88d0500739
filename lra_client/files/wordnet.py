"""A WordNet database folder, read by NLTK."""

import io
import os
import re
import warnings
from functools import cache
from pathlib import Path
from typing import Any

from lra_client.errors import InputError

SYSTEM_FOLDER = "/usr/share/wordnet"

_DATA = {"n": "data.noun", "v": "data.verb"}
_HYPERNYM = re.compile(rb" @i? (\d{8}) ")

Synset = Any


def is_wordnet(folder: Path) -> bool:
    return (folder / "data.noun").is_file()


def find_wordnet(given: str | Path | None) -> Path:
    """The folder given, or the one in WordNet's own variable, or Debian's."""
    return Path(given or os.environ.get("WNSEARCHDIR") or SYSTEM_FOLDER).resolve()


class WordNet:
    def __init__(self, folder: Path, reader: Any) -> None:
        self.folder = folder
        self.reader = reader

    def depth(self, pos: str) -> int:
        """The longest chain of hypernyms. NLTK would build every synset to find it."""
        lines = (self.folder / _DATA[pos]).read_bytes().splitlines()
        above = {line[:8]: _HYPERNYM.findall(line.partition(b"|")[0]) for line in lines}
        depth, level = 0, set(above)
        # WordNet has had cycles among its verbs, which would never run out.
        while (higher := {up for offset in level for up in above[offset]}) and higher != level:
            depth, level = depth + 1, higher
        return depth

    def senses(self, member: str, pos: str = "") -> list[Synset]:
        """The commonest sense first. Normalising lost the hyphens, so both spellings are tried."""
        tag = pos if pos in ("n", "v", "a", "r") else None
        found = self.reader.synsets(member.replace(" ", "_"), tag)
        return list(found or self.reader.synsets(member.replace(" ", "-"), tag))

    def synonyms(self, member: str, pos: str) -> list[str]:
        """The words of its senses, then those of similar, broader and narrower senses."""
        senses = self.senses(member, pos)
        near = [
            other
            for relation in ("similar_tos", "hypernyms", "hyponyms")
            for sense in senses
            for other in sorted(getattr(sense, relation)())
        ]
        return list(dict.fromkeys(name for s in senses + near for name in s.lemma_names()))


@cache
def open_wordnet(folder: Path) -> WordNet:
    if not is_wordnet(folder):
        raise InputError(
            f"{folder}: no WordNet here (no data.noun); install Debian's wordnet-base, "
            "or name WordNet's dict folder with --wordnet"
        )
    try:
        import nltk
        from nltk.corpus.reader.wordnet import WordNetCorpusReader, WordNetError
    except ImportError as error:
        raise InputError("WordNet needs NLTK; in the checkout: pip install '.[wordnet]'") from error

    class Reader(WordNetCorpusReader):  # type: ignore[misc]
        def open(self, file: str) -> Any:
            # Debian leaves out the names of the lexicographers' files, which nothing here uses.
            if file == "lexnames":
                return io.StringIO("".join(f"{n} file{n} 0\n" for n in range(100)))
            return super().open(file)

        def map_wn(self, version: str = "wordnet") -> None:
            """The map serves other languages only, and needs NLTK's own copy of WordNet."""

    # NLTK opens only files under the folders on its data path.
    nltk.data.path.append(str(folder.resolve()))
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The multilingual functions")
            return WordNet(folder, Reader(str(folder.resolve()), None))
    except (OSError, ValueError, StopIteration, WordNetError) as error:
        raise InputError(f"{folder}: cannot read WordNet ({error}); install it again") from error
