"""`searchd serve`."""

import codecs
import os
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from indexer.folder.index import Index
from searchd.asking.warm import OpenShards, compile_kernels
from searchd.commands.flags import GroupMib, IndexFolder, RayAddress
from searchd.commands.progress import tell
from searchd.limits import Allowance

TOKEN_VARIABLE = "LRA_TOKEN"


def _read_token(file: Path | None) -> str | None:
    if file is None:
        token = os.environ.get(TOKEN_VARIABLE) or None
        origin = f"${TOKEN_VARIABLE}"
    else:
        data = file.read_bytes()
        origin = str(file)
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        token = data.decode("utf-16" if wide else "utf-8-sig", "replace")
    if token is None:
        return None
    token = token.strip()
    if not token or not all("!" <= character <= "~" for character in token):
        raise typer.BadParameter(f"{origin} must hold one token: printable ASCII with no spaces")
    return token


def serve(
    folder: IndexFolder,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 picks a free port.")] = 8000,
    token_file: Annotated[
        Path | None,
        Option(metavar="FILE", help="Holds the API token.", show_default=f"${TOKEN_VARIABLE}"),
    ] = None,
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
    ray: RayAddress = None,
    replicas: Annotated[
        int, Option(min=1, metavar="N", help="With --ray, keep each shard on this many nodes.")
    ] = 1,
) -> None:
    """Answer queries over HTTP, and serve the web page."""
    # The web stack is slow to import, and no other command needs it.
    from searchd.serving.server import Settings, bind, run_server, start_logging
    from searchd.serving.service import Versions

    if replicas > 1 and not ray:
        raise typer.BadParameter("--replicas needs --ray")
    if ray and not preload:
        raise typer.BadParameter(
            "--no-preload is for one machine; Ray's nodes choose for themselves"
        )
    allowance = Allowance(timeout, group_mib << 20)
    settings = Settings(allowance, _read_token(token_file), max_running, max_waiting, not quiet)
    start_logging()
    Index.open(folder)
    with bind(host, port) as listener:
        tell("Loading. The first start after an install also compiles, which takes longer.")
        if ray:
            from searchd.cluster.supervisor import Deployment, serve_on_ray

            raise typer.Exit(serve_on_ray(listener, Deployment(ray, replicas, folder, settings)))
        compile_kernels()
        run_server(listener, Versions(folder, OpenShards(preload).executor_for), settings)
