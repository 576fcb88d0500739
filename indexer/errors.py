"""The one error that an index folder raises to its user."""


class IndexFault(Exception):
    """An index cannot be opened or written. The message names the cause and the remedy."""
