"""The flags that every command shares, and what they add up to."""

import functools
import inspect
import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import orjson
import typer

from lra_client.data.settings import Combine, Settings
from lra_client.errors import InputError
from lra_client.files.text import read_text
from lra_client.measures import METHODS
from lra_client.output.table import Table
from lra_client.wordnet.copies import has_wordnet

if TYPE_CHECKING:
    from lra_client.model.model import Model
    from lra_client.remote.client import Client

Report = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Also write a page with the evidence.")
]
Limit = Annotated[int, typer.Option(min=1, help="How many to list.")]

log = logging.getLogger(__name__)

# For each panel of the help: a parameter's name, its type, its flag and its help.
_FLAGS: dict[str, list[tuple[str, Any, str, str]]] = {
    "Options": [
        ("method", str, "--method", f"One of {', '.join(METHODS)}."),
        ("model", Path, "--model", "Use a model saved by `fit`, with its method and settings."),
        ("json", bool, "--json", "Print JSON."),
        ("encoding", str, "--encoding", "The code page of input files that are not Unicode."),
    ],
    "Server": [
        ("server", str, "--server", "Default: $LRA_SERVER, then http://127.0.0.1:8000."),
        ("token_file", Path, "--token-file", "A file with the API token. Default: $LRA_TOKEN."),
        ("timeout", float, "--timeout", "Seconds to wait for one answer."),
        ("where", list[str], "--where", "Use only documents with FIELD:VALUE. Repeat it for more."),
    ],
    "LRA": [
        ("num_sim", int, "--num-sim", "Synonyms tried for each word."),
        ("max_phrase", int, "--max-phrase", "The most words in a phrase."),
        ("num_filter", int, "--num-filter", "Alternates kept for each pair."),
        ("num_patterns", int, "--num-patterns", "Patterns kept."),
        ("k", int, "--k", "Dimensions kept by the SVD."),
        ("svd", bool, "--svd/--no-svd", "Smooth the matrix."),
        ("synonyms", bool, "--synonyms/--no-synonyms", "Use alternates."),
        ("symmetry", bool, "--symmetry/--no-symmetry", "Mirror the rows and columns."),
        ("combine", Combine, "--combine", "Which cosines to average."),
        ("top_n", int, "--top-n", "Keep only the N largest elements of each vector."),
        ("background", bool, "--background/--no-background", "Learn from corpus pairs instead."),
        ("thesaurus", Path, "--thesaurus", "Word lists, Lin's .lsp files or a WordNet folder."),
    ],
    "Other methods": [
        ("joining_terms", Path, "--joining-terms", "For vsm: a file with one term a line."),
        ("wordnet", Path, "--wordnet", "WordNet's folder, if it is not found by itself."),
        ("inventory", Path, "--inventory", "Your own named relations: TOML, or labelled pairs."),
        ("seed", int, "--seed", "For random."),
    ],
}


@dataclass(frozen=True)
class Options:
    """`changed` holds the settings that were given as flags. No `method` means the best at hand."""

    changed: dict[str, Any]
    method: str | None = "lra"
    model: Path | None = None
    json: bool = False
    encoding: str | None = None
    server: str | None = None
    token_file: Path | None = None
    timeout: float = 300.0

    @functools.cached_property
    def client(self) -> "Client":
        from lra_client.remote.client import Client

        token = read_text(self.token_file, max_bytes=4096) if self.token_file else None
        return Client(self.server, token=token, timeout=self.timeout)

    def settings(self) -> Settings:
        return Settings(**self.changed, encoding=self.encoding)

    def open_model(self) -> "Model":
        from lra_client.model.model import Model

        if self.model is None:
            return Model(
                self.method or self._best_method(), server=self.client, settings=self.settings()
            )
        return Model.load(self.model, server=self.client)

    def _best_method(self) -> str:
        if "wordnet" in self.changed or has_wordnet():
            return "ensemble"
        log.info("Using --method hybrid; `lra-client wordnet` fetches what the ensemble needs.")
        return "hybrid"

    def show(self, as_json: Callable[[], object], tables: Callable[[], Iterable[Table]]) -> None:
        if self.json:
            typer.echo(orjson.dumps(as_json()))
        else:
            print("\n\n".join(table.text() for table in tables()))


def command(
    *without: str, best: bool = False, name: str | None = None
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Replaces a command's first parameter, its `Options`, with the shared flags."""
    settings = {field.name: field.default for field in fields(Settings)}
    defaults = settings | {field.name: field.default for field in fields(Options)}
    defaults |= {"method": "ensemble"} if best else {}
    shared = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            # None rather than the real default, to tell which flags were given.
            default=None,
            annotation=Annotated[
                kind | None,
                typer.Option(
                    flag, help=text, rich_help_panel=panel, show_default=_shown(defaults[name])
                ),
            ],
        )
        for panel, flags in _FLAGS.items()
        for name, kind, flag, text in flags
        if name not in without
    ]

    def decorate(run: Callable[..., None]) -> Callable[..., None]:
        def wrapper(**arguments: Any) -> None:
            values = {parameter.name: arguments.pop(parameter.name) for parameter in shared}
            given = {name: value for name, value in values.items() if value is not None}
            changed = {n: given.pop(n) for n in settings if n in given and n != "encoding"}
            if "model" in given and (changed or "method" in given):
                flag = next(iter(changed), "method").replace("_", "-")
                raise InputError(f"a saved model fixes --{flag}; drop the flag, or fit a new model")
            given.setdefault("method", None if best else "lra")
            run(Options(changed, **given), **arguments)

        parameters = [*list(inspect.signature(run).parameters.values())[1:], *shared]
        wrapper.__name__ = name or run.__name__
        wrapper.__doc__ = run.__doc__
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        return wrapper

    return decorate


def _shown(default: object) -> str | bool:
    return False if default in (None, ()) or isinstance(default, bool) else str(default)


def check_output(path: Path | None, *inputs: Path | None) -> None:
    """Refuses before the work is done a path that cannot be written, or that is an input."""
    if path is None:
        return
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise InputError(f"{path}: cannot write there; give a file name in a folder that exists")
    if path.exists() and any(one and one.exists() and path.samefile(one) for one in inputs):
        raise InputError(f"{path}: this is an input, and would be overwritten; give another path")
