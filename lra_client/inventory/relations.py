"""An inventory, read from TOML or from a table of labelled pairs."""

import json
import re
import tomllib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from lra_client.data.labels import label_key
from lra_client.data.pairs import Words, as_pair
from lra_client.data.settings import Settings
from lra_client.errors import InputError, quoted
from lra_client.files.pairs import read_examples
from lra_client.files.text import read_text

BUILT_IN = Path(__file__).with_name("relations.toml")
# Learning takes memory with the square of the pairs, and time with their cube.
MAX_PAIRS = 12_000
MAX_RELATIONS = 1_000
MIN_PAIRS = 3

_TOML_PAIRS = re.compile(r"^[^\S\n]*+pairs[^\S\n]*+=", re.IGNORECASE | re.MULTILINE)
_KINDS = {"family": str, "description": str, "symmetric": bool, "pairs": str | list}


@dataclass(frozen=True)
class Relation:
    name: str
    family: str
    description: str
    symmetric: bool
    pairs: tuple[Words, ...]


Inventory = Sequence[Relation]


def load_inventory(settings: Settings) -> Inventory:
    if settings.inventory is None:
        return read_inventory(BUILT_IN)
    return read_inventory(Path(settings.inventory), settings.encoding)


def read_inventory(path: Path, encoding: str | None = None) -> Inventory:
    text = read_text(path, encoding, 4 << 20)
    found = _from_toml(path, text) if _TOML_PAIRS.search(text) else _from_table(path, encoding)
    for relation in found:
        if len(relation.pairs) < MIN_PAIRS:
            raise InputError(
                f"{path}: {quoted(relation.name)} has {len(relation.pairs)} of the {MIN_PAIRS} "
                "pairs that a relation needs; add some"
            )
    if len({label_key(relation.name) for relation in found}) < len(found):
        raise InputError(f"{path}: two relations have one name; join them or rename one")
    if not 2 <= len(found) <= MAX_RELATIONS:
        raise InputError(f"{path}: give from 2 to {MAX_RELATIONS:,} relations, not {len(found):,}")
    if sum(len(relation.pairs) for relation in found) > MAX_PAIRS:
        raise InputError(f"{path}: over the limit of {MAX_PAIRS:,} pairs; about 40 each will do")
    return found


def relation_named(inventory: Inventory, name: str) -> Relation:
    named = {label_key(relation.name): relation for relation in inventory}
    if (key := label_key(name)) in named:
        return named[key]
    near = [one for one in named if key in one][:5] or get_close_matches(key, named)
    guess = f"try {', '.join(near)}, or see" if near else "see"
    raise InputError(f"there is no relation {quoted(name)}; {guess} `lra-client inventory`")


def as_toml(inventory: Inventory) -> str:
    """What `read_inventory` reads back as the same relations."""

    def string(text: str) -> str:
        return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")

    return "\n".join(
        f"[{string(relation.name)}]\n"
        f"family = {string(relation.family)}\n"
        f"description = {string(relation.description)}\n"
        f"symmetric = {str(relation.symmetric).lower()}\n"
        f"pairs = {string(', '.join(map(':'.join, relation.pairs)))}\n"
        for relation in inventory
    )


def _from_toml(path: Path, text: str) -> list[Relation]:
    try:
        tables = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not TOML ({error}); correct the line") from error
    relations = []
    for name, table in tables.items():
        try:
            relations.append(_relation(name, table))
        except InputError as error:
            raise InputError(f"{path}, under {quoted(name)}: {error}") from error
    return relations


def _relation(name: str, table: Any) -> Relation:
    if not isinstance(table, dict):
        raise InputError("this is outside any relation; start each with its name in [brackets]")
    given = {key.casefold(): value for key, value in table.items()}
    for key, value in given.items():
        if key not in _KINDS:
            raise InputError(f"there is no key {quoted(key)}; give {', '.join(_KINDS)}")
        if not isinstance(value, _KINDS[key]):
            raise InputError(f"{key} cannot be {quoted(value)}; see `lra-client inventory --toml`")
    listed = given.get("pairs", [])
    if isinstance(listed, str):
        listed = [one for one in re.split(r"[,;\n]", listed) if one.strip()]
    return Relation(
        name,
        given.get("family", "other"),
        given.get("description", name),
        given.get("symmetric", False),
        tuple(dict.fromkeys(as_pair(one).words for one in listed)),
    )


def _from_table(path: Path, encoding: str | None) -> list[Relation]:
    """A label is a relation's name, and a group its family."""
    pairs: dict[str, dict[Words, None]] = defaultdict(dict)
    families = {}
    for one in read_examples(path, encoding, labelled=True):
        pairs[one.label][one.pair.words] = None
        families[one.label] = one.group or "other"
    return [Relation(name, families[name], name, False, tuple(own)) for name, own in pairs.items()]
