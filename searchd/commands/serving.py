"""`searchd serve`."""

import sys
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from indexer.building.builders import end_with_parent
from indexer.folder.index import Index
from lra_frontend.access import Access, AccessError, read_token
from lra_frontend.terminal.commands import AllowedHosts
from searchd.commands.compiling import queries_compiled_meanwhile
from searchd.commands.flags import Grammar, GroupMib, IndexFolder, RayAddress
from searchd.commands.progress import tell
from searchd.commands.sketching import grammar_in
from searchd.limits import Allowance
from searchd.requests.warm import OpenShards

TOKEN_VARIABLE = "LRA_TOKEN"


def serve(
    folder: IndexFolder,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 picks a free port.")] = 8000,
    token_file: Annotated[
        Path | None,
        Option(metavar="FILE", help="Holds the API token.", show_default=f"${TOKEN_VARIABLE}"),
    ] = None,
    allow_host: AllowedHosts = None,
    timeout: Annotated[
        float, Option(min=0.001, max=86_400, metavar="SECONDS", help="The time a query may take.")
    ] = Allowance.seconds,
    group_mib: GroupMib = Allowance.group_bytes >> 20,
    max_running: Annotated[int, Option(min=1, help="Queries that run at once.")] = 8,
    max_waiting: Annotated[int, Option(min=0, help="Queries that may wait; more get 503.")] = 32,
    quiet: Annotated[bool, Option("--quiet", help="Log no requests.")] = False,
    preload: Annotated[
        bool, Option(help="Read and verify the whole index at the start, if it fits in memory.")
    ] = True,
    grammar: Grammar = None,
    ray: RayAddress = None,
    replicas: Annotated[
        int, Option(min=1, metavar="N", help="With --ray, keep each shard on this many nodes.")
    ] = 1,
    # For `lra-client --index`: end when standard input does, and link to the client's page.
    child: Annotated[bool, Option("--child", hidden=True)] = False,
    client_page: Annotated[str | None, Option(hidden=True)] = None,
) -> None:
    """Answer queries over HTTP, and serve the web page."""
    if child:
        end_with_parent(Connection(sys.stdin.fileno(), writable=False))
    # The web stack is slow to import, and no other command needs it.
    from lra_frontend.web.server import bind
    from searchd.serving.server import run_server, start_logging
    from searchd.serving.service import Settings, Versions

    if replicas > 1 and not ray:
        raise typer.BadParameter("--replicas needs --ray")
    if ray and not preload:
        raise typer.BadParameter(
            "--no-preload is for one machine; Ray's nodes choose for themselves"
        )
    allowance = Allowance(timeout, group_mib << 20)
    try:
        access = Access.of(read_token(token_file, TOKEN_VARIABLE), host, allow_host or ())
    except AccessError as error:
        raise typer.BadParameter(str(error)) from None
    settings = Settings(
        allowance, access, max_running, max_waiting, not quiet, client_page, grammar_in(grammar)
    )
    start_logging()
    Index.open(folder)
    with bind(host, port) as listener:
        tell("Loading.")
        if ray:
            from searchd.cluster.supervisor import Deployment, serve_on_ray

            raise typer.Exit(serve_on_ray(listener, Deployment(ray, replicas, folder, settings)))
        with queries_compiled_meanwhile():
            run_server(listener, Versions(folder, OpenShards(preload).executor_for), settings)
