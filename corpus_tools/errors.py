"""The ways in which reading a corpus fails."""

EXIT_DAMAGED = 3
"""Exit status of a run that met damaged input."""


class CorpusError(Exception):
    """Bad input. The message gives the file, the line or offset, the cause and the remedy."""


class DamageError(CorpusError):
    """Damaged input met under `ReadOptions.strict`."""


class NotACorpusError(CorpusError):
    """A whole file that is of no use, such as an image. Folders are full of those."""

    def __init__(self, reason: str, remedy: str) -> None:
        super().__init__(f"{reason}. {remedy}")
        self.reason = reason
        self.remedy = remedy


class PageError(Exception):
    """A page that cannot be turned into text. The message is the reason for skipping it."""


EXIT_STATUSES: dict[type[Exception], int] = {DamageError: EXIT_DAMAGED, CorpusError: 1}
"""Of a command that ends with one of these errors."""
