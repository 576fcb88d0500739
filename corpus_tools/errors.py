"""The ways in which reading a corpus fails."""

EXIT_DAMAGED = 3
"""Exit status of a run that met damaged input."""


class CorpusError(Exception):
    """Bad input. The message gives the file, the line or offset, the cause and the remedy."""


class DamageError(CorpusError):
    """Damaged input met under `ReadOptions.strict`."""
