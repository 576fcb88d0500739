"""What every command of a program has in common."""

import re
from collections.abc import Callable
from typing import Annotated, Any, cast

import typer
from typer.main import get_command

from lra_frontend.release import release

AllowedHosts = Annotated[
    list[str] | None,
    typer.Option(
        "--allow-host",
        metavar="NAME",
        help="Without a token, also answer under this name, as behind a proxy. Repeatable.",
        show_default=False,
    ),
]

_VALUE_NAMES = {"int": "N", "float": "NUMBER", "str": "TEXT", "path": "PATH"}


def _show_version(context: typer.Context, wanted: bool) -> None:
    if wanted:
        print(context.find_root().info_name, release())
        raise typer.Exit


def _version_option(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            help="Show the version and exit.",
            callback=_show_version,
            is_eager=True,
            expose_value=False,
        ),
    ] = False,
) -> None:
    """Typer makes an option only from a signature."""


def as_command(app: typer.Typer) -> Callable[[], object]:
    """`app` with `-h` and `--version` on every command, and no Python types in its help."""
    holder = typer.Typer(add_completion=False)
    holder.command()(_version_option)
    [version] = get_command(holder).params
    commands: list[Any] = [get_command(app)]
    for command in commands:
        commands += getattr(command, "commands", {}).values()
        command.params.append(version)
        command.context_settings["help_option_names"] = ["-h", "--help"]
        context = typer.Context(command, **command.context_settings)
        for parameter in command.get_params(context):
            _name_value(parameter, context)
    return cast(Callable[[], object], commands[0])


def _name_value(parameter: Any, context: typer.Context) -> None:
    shown = getattr(parameter, "display_type_rich", lambda _: "")(context) or ""
    if typed := re.fullmatch(r"<(?:list\[)?([^ \]]*).*>(?:\.\.\.)?", shown):
        silent = typed[1] == "bool" or parameter.param_type_name == "argument"
        name = None if silent else _VALUE_NAMES.get(typed[1], typed[1])
        parameter.display_type_rich = lambda ctx: name
