"""Which release this is."""

from functools import cache


@cache
def release() -> str:
    from importlib.metadata import version  # Slow to load.

    return version("lra-search")
