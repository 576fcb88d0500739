"""Reading and parsing sources as Ray tasks, since for crawls that is most of a build's work."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from itertools import islice
from pathlib import Path

from corpus_tools import ReadOptions, Report, Source
from corpus_tools.reading.pipeline import Outcomes, read_outcomes
from indexer.folder.files import awaited, partial_path
from indexer.folder.spool import read_spool, write_spool
from searchd.cluster.building import cluster_cpus, run_task

_BYTES_A_TASK = 4 << 20
_SOURCES_A_TASK = 1_000


def _groups(sources: Sequence[Source]) -> Iterator[list[Source]]:
    group: list[Source] = []
    size = 0
    for source in sources:
        group.append(source)
        size += source.size or 0
        if size >= _BYTES_A_TASK or len(group) == _SOURCES_A_TASK:
            yield group
            group = []
            size = 0
    if group:
        yield group


def _spool(group: list[Source], options: ReadOptions, folder: Path) -> Path:
    """Each attempt writes a file of its own, so a task that is run twice does no harm."""
    path = partial_path(folder)
    places = {source: n for n, source in enumerate(group)}
    with path.open("wb") as file:
        outcomes = read_outcomes(group, options, Report(), workers=1)
        write_spool(file, ((places[source], outcome) for source, outcome in outcomes))
    return path


def read_on_ray(
    sources: Sequence[Source], options: ReadOptions, report: Report, workers: int, folder: Path
) -> Outcomes:
    """The same as `read_outcomes`, by way of temporary files in the index folder."""
    if len(sources) == 1 or any(source.size is None for source in sources):
        # Only this process can read its pipes, and one file cannot be shared out.
        yield from read_outcomes(sources, options, report, workers)
        return
    groups = _groups(sources)
    ahead: deque[tuple[list[Source], Future[Path]]] = deque()
    while True:
        for group in islice(groups, max(cluster_cpus() + 1 - len(ahead), 0)):
            ahead.append((group, run_task(_spool, folder, group, options, folder.absolute())))
        if not ahead:
            return
        group, spooled = ahead.popleft()
        with awaited(spooled.result()).open("rb") as file:
            yield from ((group[place], outcome) for place, outcome in read_spool(file))
        spooled.result().unlink()
        report.bytes_read += sum(source.size or 0 for source in group)
