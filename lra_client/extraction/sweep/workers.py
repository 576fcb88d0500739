"""Who reads a page of sentences: threads of this process, or the workers of a Ray cluster."""

import logging
import os
import socket
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from lra_client.data.responses import Sentence
from lra_client.errors import InputError, ServerError, quoted
from lra_client.extraction.facts import Mention
from lra_client.extraction.finding.windows import windows_of
from lra_client.extraction.loading import load
from lra_client.extraction.reading.locating import locate
from lra_client.extraction.scoring.candidates import Batch
from lra_client.extraction.scoring.scorer import Scorer
from lra_frontend.cores import usable_threads

_CONNECT_SECONDS = 5
_LOCAL_WORKERS = 8  # Each holds a page in memory.


@dataclass(frozen=True)
class Job:
    """All that a worker needs but the text. `encoder` and `identity` are those of a `Loaded`."""

    scorer: Scorer
    encoder: str | None
    identity: str


def read_page(job: Job, sentences: list[Sentence]) -> list[Mention]:
    loaded = load(job.encoder)
    if loaded.identity != job.identity:
        raise InputError(
            f"{socket.gethostname()} has another encoder or other weights than the client; give "
            "each node the same lra-search, and the encoder or a way to download it"
        )
    fixed = [member for member in job.scorer.question if member]
    windows = [
        window
        for window in windows_of(sentences)
        if all(locate(window.tokens, member) for member in fixed)
    ]
    if not windows:
        return []
    readings = loaded.reader.read([window.tokens for window in windows])
    scored = job.scorer.score(Batch(loaded.reader, readings))
    return [windows[one.sentence].mention(one) for one in scored]


@dataclass(frozen=True)
class Workers:
    """`room` is how many pages should be in hand to keep all busy."""

    submit: Callable[[list[Sentence]], Future[list[Mention]]]
    room: int


@contextmanager
def local_workers(job: Job) -> Iterator[Workers]:
    """One page is scored while others are encoded."""
    threads = min(usable_threads(), _LOCAL_WORKERS)
    pool = ThreadPoolExecutor(threads)
    try:
        with threadpool_limits(1):
            yield Workers(lambda sentences: pool.submit(read_page, job, sentences), threads + 1)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def check_cluster(address: str) -> None:
    """Fails at once where Ray would go on trying for minutes."""
    from importlib.util import find_spec

    if not find_spec("ray"):
        raise InputError("--ray needs Ray; install lra-search with the extra [cluster]")
    if address == "auto":
        return
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 0xFFFF:
        raise InputError(f"--ray takes the head's HOST:PORT, or auto, and not {quoted(address)}")
    try:
        socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS).close()
    except OSError as error:
        raise ServerError(
            f"no Ray head answers at {address} ({error}); `ray start --head` starts one"
        ) from error


@contextmanager
def ray_workers(job: Job, address: str) -> Iterator[Workers]:
    """Ray runs a page again if its node is lost. The workers never talk to searchd."""
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    import ray

    try:
        ray.init(address, logging_level=logging.ERROR, log_to_driver=False)
    except Exception as error:  # Ray raises a different type for each way to fail.
        raise ServerError(
            f"cannot join the Ray cluster at {address}: {error} This machine must be one of its "
            f"nodes: ray start --address {address} --num-cpus 0"
        ) from error
    try:
        if not (cores := int(ray.cluster_resources().get("CPU", 0))):
            raise ServerError(f"the Ray cluster at {address} has no CPU; start a node with one")
        task = ray.remote(num_cpus=1)(read_page)
        shared = ray.put(job)
        yield Workers(lambda sentences: task.remote(shared, sentences).future(), 2 * cores)
    except ray.exceptions.RayError as error:
        cause = getattr(error, "cause", error)
        raise ServerError(f"reading failed on Ray: {cause}; run again to go on") from error
    finally:
        ray.shutdown()
