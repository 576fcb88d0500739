"""The flags that every command shares, and what they add up to."""

import functools
import inspect
import logging
import secrets
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import orjson
import typer

from lra_client.cli.offers import offer_wordnet
from lra_client.data.language import ENGLISH, Language
from lra_client.data.settings import Combine, Settings
from lra_client.errors import InputError, NoWordNet, ServerError
from lra_client.measures import METHODS
from lra_client.output.table import Table
from lra_client.wordnet.copies import has_wordnet
from lra_frontend.access import read_token

if TYPE_CHECKING:
    from lra_client.model.model import Model
    from lra_client.remote.client import Client

Report = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Also write a page with the evidence.")
]
Limit = Annotated[int, typer.Option(min=1, help="How many to list.")]

_LONGEST_QUERY_SECONDS = 86_400  # The most that `searchd serve --timeout` takes.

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
        ("index", Path, "--index", "Start a searchd on this index, for as long as this runs."),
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
MEASURE_FLAGS = (
    "method",
    "model",
    *(flag[0] for panel in ("LRA", "Other methods") for flag in _FLAGS[panel]),
)
"""Those that mean nothing to a command that uses no measure of similarity."""


@dataclass(frozen=True)
class Options:
    """`changed` holds the settings that were given as flags. No `method` means the best at hand."""

    changed: dict[str, Any]
    method: str | None = "lra"
    method_is_default: bool = False
    model: Path | None = None
    json: bool = False
    encoding: str | None = None
    index: Path | None = None
    server: str | None = None
    token_file: Path | None = None
    timeout: float = 300.0
    cleanup: ExitStack = field(default_factory=ExitStack)
    """Closed when the command ends."""

    @functools.cached_property
    def client(self) -> "Client":
        from lra_client.remote.client import Client

        if self.index is None:
            return Client(self.server, token=self.token, timeout=self.timeout)
        # Other users of this machine can reach the port too.
        token = secrets.token_hex(16)
        return Client(self.start_server(token), token=token, timeout=self.timeout)

    @functools.cached_property
    def token(self) -> str | None:
        return read_token(self.token_file, "LRA_TOKEN")

    def start_server(self, token: str | None, client_page: str | None = None) -> str:
        """The address of a searchd on `index`."""
        from lra_client.remote.child import child_server

        assert self.index
        time_limit = min(max(self.timeout, 1), _LONGEST_QUERY_SECONDS)
        return self.cleanup.enter_context(child_server(self.index, token, time_limit, client_page))

    def settings(self) -> Settings:
        return Settings(**self.changed, encoding=self.encoding)

    def open_model(self, client: "Client | None" = None) -> "Model":
        from lra_client.model.model import Model

        if self.model is not None:
            return Model.load(self.model, server=client or self.client)
        client = client or self.client
        settings = self.settings()
        method = self.method or self._best_method(client)
        if self.method and self.method_is_default:
            best = "ensemble" if _language_of(client).is_english else "hybrid"
            log.info("Using --method %s. The page uses %s, which is more accurate.", method, best)
        if method.startswith("wordnet-") and (self.index or self.server):
            _language_of(client).require_english("WordNet", "use --method hybrid or lra")
        return Model(method, server=client, settings=settings)

    def _best_method(self, client: "Client") -> str:
        if not _language_of(client).is_english:
            log.info("Using --method hybrid, since the ensemble knows only English.")
            return "hybrid"
        better = "The ensemble, which is the most accurate method, needs WordNet"
        if "wordnet" in self.changed or has_wordnet() or offer_wordnet(better):
            return "ensemble"
        log.info("Using --method hybrid; `lra-client wordnet` fetches what the ensemble needs.")
        return "hybrid"

    def show(self, as_json: Callable[[], object], tables: Callable[[], Iterable[Table]]) -> None:
        if self.json:
            typer.echo(orjson.dumps(as_json()))
        else:
            print("\n\n".join(table.text() for table in tables()))


def _language_of(client: "Client") -> Language:
    """A server that is down is left for the first request that needs it to report."""
    try:
        return Language.of(client.info())
    except ServerError:
        return ENGLISH


def command(
    *without: str, best: bool = False, name: str | None = None
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Replaces a command's first parameter, its `Options`, with the shared flags."""
    settings = {one.name: one.default for one in fields(Settings)}
    defaults = settings | {one.name: one.default for one in fields(Options)}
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
            given["method_is_default"] = "method" not in given
            given.setdefault("method", None if best else "lra")
            if "index" in given and "server" in given:
                raise InputError("--index starts a server of its own; give it or --server")
            options = Options(changed, **given)
            with options.cleanup:
                try:
                    run(options, **arguments)
                except NoWordNet:
                    if not offer_wordnet("This needs WordNet"):
                        raise
                    run(options, **arguments)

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
