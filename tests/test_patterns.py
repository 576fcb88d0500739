"""Before Python 3.11.5, and in rarer cases up to 3.13.0, `re` mismatches possessive groups."""

import importlib
import pkgutil
import re

PACKAGES = "corpus_tools", "indexer", "lra_client", "lra_frontend", "searchd"
POSSESSIVE_GROUP = re.compile(r"(?<!\\)\)(?:[*+?]|\{[\d,]+\})\+|\(\?>")


def patterns_in(value):
    if isinstance(value, re.Pattern):
        source = value.pattern
        yield source if isinstance(source, str) else source.decode("latin-1")
    elif isinstance(value, tuple | list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from patterns_in(item)


def modules_in(package):
    for found in pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}."):
        if not found.name.endswith((".cluster", ".__main__")):  # One needs Ray, and one runs.
            yield importlib.import_module(found.name)
            if found.ispkg:
                yield from modules_in(found.name)


def test_possessive_groups_are_left_to_regex():
    patterns = [
        (module.__name__, pattern)
        for package in PACKAGES
        for module in modules_in(package)
        for name, value in vars(module).items()
        if not name.startswith("__")
        for pattern in patterns_in(value)
    ]
    assert len(patterns) > 100
    assert [found for found in patterns if POSSESSIVE_GROUP.search(found[1])] == []
