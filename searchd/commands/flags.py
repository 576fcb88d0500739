"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

IndexFolder = Annotated[Path, Option("--index", metavar="DIR", help="The index folder.")]
RayAddress = Annotated[
    str | None,
    Option("--ray", metavar="ADDRESS", help="Run on the Ray cluster whose head is at HOST:PORT."),
]
GroupMib = Annotated[
    int,
    Option(min=1, max=2048, metavar="MIB", help="Room for the distinct phrases of one query."),
]
