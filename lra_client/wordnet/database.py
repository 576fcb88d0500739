"""WordNet's database files, as its manual pages wndb(5) and morphy(7) describe them."""

import re
import zipfile
import zlib
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from lra_client.errors import InputError

PARTS = {"n": "noun", "v": "verb", "a": "adj", "r": "adv"}
FILES = [
    name for part in PARTS.values() for name in (f"data.{part}", f"index.{part}", f"{part}.exc")
]

FIELDS = 45
_OFFSET = re.compile(r"\b\d{8}\b")

ANTONYM = "!"
DERIVED = "+"
SIMILAR = "&"
SEE_ALSO = "^"
BROADER = ("@", "@i")
NARROWER = ("~", "~i")

# An inflected ending, and what stands for it in the dictionary form.
_ENDINGS = {
    pos: [tuple(rule.split(">")) for rule in rules.split()]
    for pos, rules in {
        "n": "s> ses>s ves>f xes>x zes>z ches>ch shes>sh men>man ies>y",
        "v": "s> ies>y es>e es> ed>e ed> ing>e ing>",
        "a": "er> est> er>e est>e",
        "r": "",
    }.items()
}

Key = str
"""A synset's part of speech and its offset, such as "n02084071"."""


Pointer = tuple[str, Key, str]
"""A symbol, a target, and four hexadecimal digits: see `linked_words`."""


class Synset(NamedTuple):
    """`field` numbers the lexicographers' file: a broad class, such as animals or motion."""

    key: Key
    field: int
    words: tuple[str, ...]
    pointers: tuple[Pointer, ...]
    definition: str

    @property
    def pos(self) -> str:
        return self.key[0]

    def targets(self, *symbols: str) -> list[Key]:
        return [target for symbol, target, _ in self.pointers if symbol in symbols]


def linked_words(ends: str) -> tuple[int, int]:
    """The numbers, from 1, of the words that a pointer joins. Both are 0 for whole synsets."""
    return int(ends[:2], 16), int(ends[2:], 16)


def _root(place: Path) -> Path | zipfile.Path:
    """NLTK keeps its copy in a ZIP file."""
    return zipfile.Path(place, "wordnet/") if zipfile.is_zipfile(place) else place


def is_wordnet(place: Path) -> bool:
    return (_root(place) / "data.noun").is_file()


class _Table:
    """A file's lines by their first field, and not by offset, which CRLF line ends would shift."""

    def __init__(self, text: str) -> None:
        # The licence's lines start with a space, and so come first.
        lines = sorted(text.replace("\r", "").split("\n"))
        self._lines = lines[bisect_left(lines, "!") :]

    def get(self, first: str) -> str:
        """The rest of the line, or nothing."""
        start = first + " "
        at = bisect_left(self._lines, start)
        line = self._lines[at] if at < len(self._lines) else ""
        return line[len(start) :] if line.startswith(start) else ""

    def items(self, step: int = 1) -> Iterator[tuple[str, str]]:
        return (line.partition(" ")[::2] for line in self._lines[::step])


class WordNet:
    def __init__(self, place: Path) -> None:
        self.place = place
        self._synsets: dict[Key, Synset] = {}
        self._senses: dict[tuple[str, str], list[Synset]] = {}

    def _damaged(self, part: str) -> InputError:
        return InputError(
            f"{self.place}: WordNet is damaged or incomplete ({part} cannot be read); "
            "remove it and run `lra-client wordnet`"
        )

    def _table(self, name: str) -> _Table:
        try:
            return _Table((_root(self.place) / name).read_bytes().decode())
        except (OSError, KeyError, ValueError, zipfile.BadZipFile, zlib.error) as error:
            raise self._damaged(name) from error

    @cached_property
    def _data(self) -> dict[str, _Table]:
        return {pos: self._table(f"data.{part}") for pos, part in PARTS.items()}

    @cached_property
    def _index(self) -> dict[str, _Table]:
        return {pos: self._table(f"index.{part}") for pos, part in PARTS.items()}

    @cached_property
    def irregular(self) -> dict[str, _Table]:
        """For each part of speech, each irregular form and its dictionary forms."""
        return {pos: self._table(f"{part}.exc") for pos, part in PARTS.items()}

    @cached_property
    def edition(self) -> int:
        """A checksum that differs between releases, whose offsets cannot be mixed."""
        return zlib.crc32(
            "".join(key for table in self._data.values() for key, _ in table.items(100)).encode()
        )

    def synset(self, key: Key) -> Synset:
        if (known := self._synsets.get(key)) is None:
            line = self._data[key[0]].get(key[1:])
            try:
                known = self._synsets[key] = _parse(key, line)
            except (LookupError, ValueError) as error:
                raise self._damaged(f"the synset {key}") from error
        return known

    def lemmas(self, member: str, pos: str) -> list[str]:
        """The dictionary forms of a member. Normalising lost its hyphens, so both are tried."""
        for form in dict.fromkeys((member.replace(" ", "_"), member.replace(" ", "-"))):
            bases = self.irregular[pos].get(form).split() or [
                form.removesuffix(ending) + base
                for ending, base in _ENDINGS[pos]
                if form.endswith(ending)
            ]
            if known := [one for one in dict.fromkeys([form, *bases]) if self._index[pos].get(one)]:
                return known
        return []

    def listed_as(self, member: str) -> set[str]:
        """The parts of speech of which this very form is a dictionary form."""
        return {pos for pos, lemmas in self._index.items() if lemmas.get(member.replace(" ", "_"))}

    def definitions(self) -> Iterator[tuple[Key, str]]:
        """Of every synset, without reading the rest of its line."""
        for pos, table in self._data.items():
            yield from ((pos + offset, _definition(line)) for offset, line in table.items())

    def senses_of(self, lemma: str, pos: str) -> list[Synset]:
        """The commonest first."""
        if (lemma, pos) not in self._senses:
            offsets = _OFFSET.findall(self._index[pos].get(lemma))
            self._senses[lemma, pos] = [self.synset(pos + offset) for offset in offsets]
        return self._senses[lemma, pos]

    def first_senses(self, member: str) -> list[Synset]:
        """The first sense in each part of speech that has a good share of its senses."""
        lemmas = ((pos, lemma) for pos in PARTS for lemma in self.lemmas(member, pos)[:1])
        offsets = {pos: _OFFSET.findall(self._index[pos].get(lemma)) for pos, lemma in lemmas}
        most = max(map(len, offsets.values()), default=0)
        return [self.synset(pos + own[0]) for pos, own in offsets.items() if 3 * len(own) >= most]

    def senses(self, member: str, pos: str = "") -> list[Synset]:
        """Nouns, verbs, adjectives and adverbs, or those of one part of speech."""
        parts = [pos] if pos in PARTS else PARTS
        return [s for p in parts for one in self.lemmas(member, p) for s in self.senses_of(one, p)]

    def synonyms(self, member: str, pos: str) -> list[str]:
        """The words of its senses, then those of similar, broader and narrower senses."""
        senses = self.senses(member, pos)
        near = [
            other
            for symbol in (SIMILAR, BROADER[0], NARROWER[0])
            for sense in senses
            for other in sorted(map(self.synset, sense.targets(symbol)), key=self._name)
        ]
        return list(dict.fromkeys(word for sense in senses + near for word in sense.words))

    def _name(self, sense: Synset) -> str:
        """Such as "dog.n.01": its first word, and which sense of that word it is."""
        lemma = sense.words[0].lower()
        return f"{lemma}.{sense.pos}.{self.senses_of(lemma, sense.pos).index(sense) + 1:02}"

    def depth(self, pos: str) -> int:
        """The longest chain of hypernyms."""
        above = {}
        for offset, line in self._data[pos].items():
            fields = line.partition("|")[0].split()
            above[offset] = [fields[at + 1] for at, one in enumerate(fields) if one in BROADER]
        depth = 0
        level = set(above)
        # WordNet has had cycles among its verbs, which would never run out.
        while (higher := {up for offset in level for up in above[offset]}) and higher != level:
            depth = depth + 1
            level = higher
        return depth


def _parse(key: Key, line: str) -> Synset:
    fields = line.partition("|")[0].split()
    start = 4 + 2 * int(fields[2], 16)
    listed = fields[start : start + 4 * int(fields[start - 1])]
    targets = map(str.__add__, "".join(listed[2::4]).replace("s", "a"), listed[1::4])
    pointers = tuple(zip(listed[::4], targets, listed[3::4], strict=True))
    # An adjective may be marked with where it stands, as in "galore(ip)".
    words = tuple(word.partition("(")[0] for word in fields[3 : start - 1 : 2])
    return Synset(key, int(fields[0]), words, pointers, _definition(line))


def _definition(line: str) -> str:
    """The gloss, up to its first quoted example."""
    return line.partition("|")[2].partition('"')[0].strip(" ;:")


@cache
def open_wordnet(place: Path) -> WordNet:
    if not is_wordnet(place):
        raise InputError(
            f"{place}: no WordNet here (no data.noun); run `lra-client wordnet` to fetch it, "
            "or name WordNet's dict folder with --wordnet"
        )
    return WordNet(place)
