"""Relational similarity over a searchd corpus. docs/python.md lists the public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lra_client.data.labels import LabelledPair as LabelledPair
    from lra_client.data.pairs import Pair as Pair
    from lra_client.data.questions import Question as Question
    from lra_client.data.settings import Settings as Settings
    from lra_client.errors import InputError as InputError
    from lra_client.errors import LraError as LraError
    from lra_client.errors import ServerError as ServerError
    from lra_client.extraction.relation import Relation as Relation
    from lra_client.files.pairs import read_labelled_pairs as read_labelled_pairs
    from lra_client.files.questions import read_questions as read_questions
    from lra_client.model.model import Model as Model
    from lra_client.remote.client import Client as Client

# Imported on first use, so that `--help` and a mistyped flag do not wait for SciPy.
_HOMES = {
    "Client": "remote.client",
    "InputError": "errors",
    "LabelledPair": "data.labels",
    "LraError": "errors",
    "Model": "model.model",
    "Pair": "data.pairs",
    "Question": "data.questions",
    "Relation": "extraction.relation",
    "ServerError": "errors",
    "Settings": "data.settings",
    "read_labelled_pairs": "files.pairs",
    "read_questions": "files.questions",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return __all__
