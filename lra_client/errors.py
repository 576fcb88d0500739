"""The errors that reach a user. Each message names the cause and the remedy."""

from pathlib import Path


class LraError(Exception):
    """Anything that the caller, rather than this package, has to put right."""


class InputError(LraError, ValueError):
    """A file, a pair or a setting cannot be used."""


class NoWordNet(InputError):
    """WordNet is needed, none was named, and this machine has none."""


class ServerError(LraError):
    """The server cannot be reached, or it refused a request."""


def fault_at(path: Path, line: int, problem: object) -> InputError:
    return InputError(f"{path}, line {line}: {problem}")


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
