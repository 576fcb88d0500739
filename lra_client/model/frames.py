"""A model's vectors as a data frame, for scikit-learn's `set_output`."""

import sys
from importlib import import_module
from typing import Any, Literal

from lra_client.data.vectors import Vectors
from lra_client.errors import InputError

Output = Literal["default", "pandas", "polars"]


def configured_output() -> Output:
    """What `sklearn.set_config` asks for. A program that has not loaded it has asked nothing."""
    sklearn = sys.modules.get("sklearn")
    output: Output = sklearn.get_config()["transform_output"] if sklearn else "default"
    return output


def as_frame(vectors: Vectors, names: list[str], output: Output, given: object) -> Any:
    """A pandas frame keeps the index of the frame or series that was `given`."""
    try:
        library = import_module(output)
    except ImportError:
        raise InputError(f"the output is set to {output}; install that package") from None
    if output == "polars":
        return library.DataFrame(vectors, schema=names, orient="row")
    index = given.index if isinstance(given, library.DataFrame | library.Series) else None
    return library.DataFrame(vectors, columns=names, index=index)
