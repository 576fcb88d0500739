"""The languages that an index can have. `languages.toml` holds what is peculiar to each."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from indexer.errors import IndexFault

ENGLISH = "en"


@dataclass(frozen=True)
class Language:
    """The head of `languages.toml` says what the fields mean."""

    code: str
    name: str
    snowball: str = ""
    simplemma: str = ""
    unspaced: bool = False
    dotless_i: bool = False
    capital_nouns: bool = False
    ordinal_period: bool = False
    stops: str = ""
    abbreviations: str = ""
    alphabet: str = ""
    conjunctions: str = ""
    articles: str = ""
    negations: str = ""

    def is_like(self, other: "Language") -> bool:
        """Whether the two are one language, or so close that they share a stemmer."""
        return self == other or (self.snowball != "" and self.snowball == other.snowball)


@cache
def languages() -> dict[str, Language]:
    """By ISO 639-1 code."""
    table = tomllib.loads(Path(__file__).with_name("languages.toml").read_text("utf-8"))
    return {code: Language(code, **facts) for code, facts in table.items()}


def find_language(typed: str) -> Language:
    """By its code or its English name. A region or script after the code is passed over."""
    wanted = re.split("[-_]", typed.strip().lower())[0]
    for language in languages().values():
        if wanted in (language.code, language.name.lower()):
            return language
    raise IndexFault(
        f"--text-language {typed}: no such language. Give one of these ISO 639-1 codes: "
        f"{', '.join(languages())}. For another language that has spaces between its words, und "
        "gives plain words with no stems."
    )
