"""What TEI's elements mean for the text in and around them."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from corpus_tools.document import field_value
from corpus_tools.formats.annotated.tei.spacing import Mark
from corpus_tools.pages.tags import names

Attributes = Mapping[str, str]

_DIVISIONS = names("div div1 div2 div3 div4 div5 div6 div7")
BLOCKS = _DIVISIONS | names(
    """ab argument bibl byline castItem cell closer dateline def docAuthor docImprint docTitle entry
    epigraph head item label lg list opener p post row salute signed sp speaker table text titlePart
    trailer u"""
)
PARTS = _DIVISIONS | names(
    "ab annotationBlock back body floatingText front l lg p post q quote s said seg sp text u"
)
"""The attributes of these are fields of the text in them."""
ASIDES = names("note stage figure")
"""These follow their paragraph, so that the sentence around them stays whole."""
CHOICES = names("choice app rdgGrp")
"""Of the children of these, one is read."""
REPLACED_BY = {"abbr": "expan", "am": "ex", "orig": "reg", "sic": "corr", "rdg": "lem"}
"""Each alternative that an editor may replace, and what replaces it."""
READINGS = names("lem rdg rdgGrp")

_LINE_BREAKS = names("lb pb cb")
_DIVIDERS = names("addrLine incident kinesic l pause s space vocal")
_OF_A_NAME = names(
    """addName author biblScope country date district editor forename genName name nameLink orgName
    persName placeName postCode publisher pubPlace region roleName settlement street surname
    title"""
)
_OF_AN_ENTRY = names(
    """actor cit docDate docEdition etym form gen gram gramGrp orth pos pron quote role roleDesc
    sense usg"""
)
"""Of a dictionary, a cast list or a title page. Like the parts of a name, they need no spaces."""
TOKENS = names("w pc c")
_UNREAD = names(
    """binaryObject del desc facsimile figDesc formula fs fw include index interpGrp listApp listWit
    math metamark rp rt spanGrp standOff surplus svg wit witDetail xenoData"""
)
_APPARATUS = re.compile(r"apparat|^app$|^crit|^text(?:ual|crit)|variant", re.IGNORECASE)
_RAISED = re.compile(r"\bsup(?:er(?:script)?)?\b", re.IGNORECASE)


class Edges(NamedTuple):
    """What the start and the end of an element leave in the text."""

    start: Mark | None = None
    end: Mark | None = None


def edges_of(name: str, attributes: Attributes) -> Edges:
    if name in TOKENS:
        join = attributes.get("join")
        own = Edges(Mark.WORD_START, Mark.WORD_END) if name == "w" else Edges()
        return Edges(
            Mark.JOIN if join in ("left", "both") else own.start,
            Mark.JOIN if join in ("right", "both") else own.end,
        )
    if name in _LINE_BREAKS:
        return Edges(Mark.BREAK_IN_WORD if attributes.get("break") == "no" else Mark.LINE_END)
    if name == "g" and attributes.get("ref") in ("char:EOLhyphen", "char:EOLunhyphen"):
        return Edges(Mark.BREAK_IN_WORD, Mark.BREAK_IN_WORD)  # As the Text Creation Partnership.
    if name in _DIVIDERS:
        return Edges(Mark.DIVIDER, Mark.DIVIDER)
    if name in _OF_A_NAME or name in _OF_AN_ENTRY:
        return Edges(Mark.NAME_START, Mark.NAME_END)
    # No phrase runs across a gap, but the notes of its paragraph wait for the real end.
    if name in BLOCKS or name == "gap":
        return Edges(Mark.PARAGRAPH_END, Mark.PARAGRAPH_END)
    return Edges()


def is_unread(name: str, attributes: Attributes) -> bool:
    if name == "app":
        # One that points to its place stands beside the text, which has the lemma already.
        return "from" in attributes or "loc" in attributes
    if name == "note" or name in _DIVISIONS:
        return bool(_APPARATUS.search(attributes.get("type", "")))
    return name in _UNREAD


def is_label(name: str, attributes: Attributes) -> bool:
    """Whether the element says who speaks."""
    return name == "speaker" or (name in ("note", "label") and attributes.get("type") == "speaker")


def is_raised(name: str, attributes: Attributes) -> bool:
    looks = (attributes.get(key, "") for key in ("rend", "rendition", "style"))
    return name in ("hi", "ref") and any(map(_RAISED.search, looks))


def plain_attributes(attributes: Attributes) -> dict[str, str]:
    """`xml:id` is `id` too, and a pointer such as `#ann #bo` is the names that it points to."""
    plain = {}
    for name, value in attributes.items():
        if name == "who" or value.startswith("#"):
            pointers = value.split() if "#" in value else [" ".join(value.split())]
            value = field_value(pointer.removeprefix("#") for pointer in pointers)
        plain[name] = value
        plain[name.removeprefix("xml:")] = value
    return plain
