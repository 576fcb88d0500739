"""The web page: `serve`."""

import logging
import os
import sys
import webbrowser
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from lra_client.cli.options import Options, command
from lra_client.page.settings import TOKEN_VARIABLE, PageSettings
from lra_frontend.access import read_token
from lra_frontend.terminal.commands import AllowedHosts

log = logging.getLogger(__name__)


@command(best=True)
def serve(
    options: Options,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(help="0 picks a free one.")] = 8001,
    page_token_file: Annotated[
        Path | None,
        typer.Option(help="A file with the token that visitors need. Default: $LRA_PAGE_TOKEN."),
    ] = None,
    allow_host: AllowedHosts = None,
    time_limit: Annotated[float, typer.Option(help="Seconds that a request may take.")] = 60.0,
    max_waiting: Annotated[int, typer.Option(help="Requests that may wait for the model.")] = 32,
    encoder: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="For Extract: a folder with an encoder, or none."),
    ] = None,
    browser: Annotated[
        bool, typer.Option(help="With --index and in a terminal, open both pages in a browser.")
    ] = True,
) -> None:
    """Serve a web page and JSON routes. With --index, serve searchd's page too."""
    from lra_client.model.model import opener_of
    from lra_client.page.server import claim_port, serve_page
    from lra_client.remote.client import Client
    from lra_frontend.web.server import url_of

    token = read_token(page_token_file, TOKEN_VARIABLE)
    settings = PageSettings.checked(host, port, token, allow_host or (), time_limit, max_waiting)
    settings = replace(settings, encoder=encoder)
    with claim_port(settings) as listener:
        page = url_of(listener)
        if options.index is None:
            client = options.client
        else:
            # People use this searchd too, so it takes a token only if they have chosen one.
            searchd_token = options.token or token
            searchd_page = options.start_server(searchd_token, page)
            client = Client(searchd_page, token=searchd_token, timeout=options.timeout)
            settings = replace(settings, searchd_page=searchd_page)

        def show_pages() -> None:
            if settings.searchd_page:
                log.info("Counts, concordances and search are at %s", settings.searchd_page)
                if browser and _has_browser():
                    webbrowser.open(settings.searchd_page)
                    webbrowser.open(page)

        serve_page(listener, client, opener_of(options.open_model(client)), settings, show_pages)


def _has_browser() -> bool:
    """Without a display, `webbrowser` would take over the terminal with a text browser."""
    display = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    return sys.stderr.isatty() and (display or sys.platform == "darwin")


COMMANDS = (serve,)
