"""Which of the many dates in a TEI header is that of the work."""

import re
from collections.abc import Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from corpus_tools.files.dates import stated_year
from corpus_tools.formats.annotated.tei.elements import Attributes
from corpus_tools.pages.tags import names

DATES = names("date origDate dateRange")
DATED = names("creation event origin recording")
"""These may have a date in their attributes."""
CITATIONS = names("bibl biblFull biblStruct")

# A date inside one of these is that of a person, an owner, a series or the file.
_ABOUT_OTHER_THINGS = names(
    """acquisition additional author availability bindingDesc editor encodingDesc listOrg listPerson
    note notesStmt particDesc persName person provenance relatedItem respStmt revisionDesc series
    seriesStmt title xenoData"""
)
_NOT_OF_THE_WORK = re.compile(
    r"digit|electr|online|web|url|access|download|retriev|revis|modif|updat|encod|transcri|birth"
    r"|death|receiv",
    re.IGNORECASE,
)
_OF_THE_ORIGINAL = re.compile(r"first|1st|erst|princeps|written|compos|premiere", re.IGNORECASE)
_STAGES_OF_A_PLAY = names("written print premiere")
"""The types of DraCor's dates and events. Each is the first of its kind."""
_LIFE = re.compile(r"(?<![\d/-])1\d{3}\??\s*[-–—]\s*(?:ca?\.\s*)?(1\d{3}|20\d\d)(?![\d-])")
_POSTHUMOUS_YEARS = 10
"""Shakespeare's First Folio took seven. A later edition may be any reprint."""
_DIGITAL_LIBRARY = re.compile(
    r"gutenberg|wikisource|gallica|internet archive|google books|digit[ai][lzs]|online|e-?book"
    r"|electronic|https?://|www\.",
    re.IGNORECASE,
)
_FIRST_DIGITAL_YEAR = 1971
"""Project Gutenberg began then. No digital edition is older."""
_UNKNOWN = re.compile(r"[0\W]*")
_ONE_DAY = re.compile(r"\d{4}-\d\d-\d\d")


class Evidence(IntEnum):
    """What a date is of, from what says most about the work."""

    ORIGINAL = auto()
    """Its writing, its sending or its first edition."""
    SOURCE = auto()
    """An edition that was copied, a recording, or the day of a sitting."""
    SETTING = auto()
    """The time in which it is set, which for fiction may be any."""
    PUBLICATION = auto()
    """A publication of the file that is too early to be a digital one."""


class Ancestor(NamedTuple):
    name: str
    type: str


class Date(NamedTuple):
    evidence: Evidence
    spelled: str
    year: str


def date_of(path: Sequence[Ancestor], attributes: Attributes, text: str) -> Date | None:
    """The date in the element that `path` ends with, if it may be the work's."""
    spelled = _spelled(attributes, text)
    if _UNKNOWN.fullmatch(spelled):
        return None
    year = stated_year(spelled)
    evidence = _evidence(path, spelled)
    if evidence is None or (evidence is Evidence.PUBLICATION and not _is_before_computers(year)):
        return None
    return Date(evidence, spelled, year)


def date_of_event(attributes: Attributes) -> Date | None:
    """That of an `<event>` outside the header, if it is a stage of the work."""
    spelled = _spelled(attributes, "")
    if spelled and attributes.get("type") in _STAGES_OF_A_PLAY:
        return Date(Evidence.ORIGINAL, spelled, stated_year(spelled))
    return None


def year_of_death(author: str) -> int:
    """From a name such as "Roe, Ann (1812-1870)"; 0 if it does not tell."""
    life = _LIFE.search(author)
    return int(life[1]) if life else 0


def is_of_a_digital_copy(date: Date, citation: str) -> bool:
    """Whether the words of the citation that holds `date` show it to be that of a download."""
    return (
        date.evidence is Evidence.SOURCE
        and not _is_before_computers(date.year)
        and bool(_DIGITAL_LIBRARY.search(citation))
    )


def best_date(dates: Sequence[Date], death: int) -> Date | None:
    """The earliest with the best evidence. If that is vague, no reprint's date stands in for it.

    `death` is the year in which the last of the authors died, or 0.
    """
    best = min(dates, key=lambda d: (d.evidence, not d.year, int(d.year or 0)), default=None)
    if best and best.evidence is not Evidence.ORIGINAL and death:
        return best if int(best.year or 0) <= death + _POSTHUMOUS_YEARS else None
    return best


def _is_before_computers(year: str) -> bool:
    return bool(year) and int(year) < _FIRST_DIGITAL_YEAR


def _spelled(attributes: Attributes, text: str) -> str:
    def given(*keys: str) -> str:
        values = (attributes.get(key + suffix, "") for key in keys for suffix in ("", "-iso"))
        return next(filter(None, values), "")

    when = given("when", "value", "date")
    if when and (stated_year(when) or not text):
        return when
    first = given("from", "notBefore")
    last = given("to", "notAfter")
    if first and last:
        return f"{first}/{last}"
    return text or (first and f"after {first}") or (last and f"before {last}")


def _relates_the_original(ancestor: Ancestor) -> bool:
    return ancestor.name in ("relatedItem", "note") and bool(_OF_THE_ORIGINAL.search(ancestor.type))


def _evidence(path: Sequence[Ancestor], spelled: str) -> Evidence | None:
    inside = {one.name for one in path if not _relates_the_original(one)}
    # A printed source may be cited inside a digital one, so the innermost citation alone counts.
    citation = max((at for at, one in enumerate(path) if one.name in CITATIONS), default=0)
    types = " ".join(ancestor.type for ancestor in path[citation:] if ancestor.name != "teiHeader")
    is_original = (
        bool(_OF_THE_ORIGINAL.search(types))
        or (path[-1].name in DATES and path[-1].type in _STAGES_OF_A_PLAY)
        or any(map(_relates_the_original, path))
    )
    if inside & _ABOUT_OTHER_THINGS or _NOT_OF_THE_WORK.search(types):
        return None
    if inside & {"creation", "origin", "origDate", "correspAction"}:
        return Evidence.ORIGINAL
    if "sourceDesc" in inside or len(path) == 2:
        return Evidence.ORIGINAL if is_original else Evidence.SOURCE
    if "settingDesc" in inside:
        return Evidence.SOURCE if _ONE_DAY.match(spelled) else Evidence.SETTING
    return Evidence.PUBLICATION if "fileDesc" in inside or "publicationStmt" in inside else None
