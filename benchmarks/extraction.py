"""WARC to text: `corpus-tools extract` beside a plain FastWARC and Resiliparse loop.

    python -m benchmarks.extraction --crawl DIR

The HTML pages in DIR, loose or in WARC files, are repeated into one archive laid out as Common
Crawl's are. Both sides read that archive and write JSON Lines, each as a fresh process, start-up
included. Then ours reads ten times as much, to show whether its memory grows.
"""

import argparse
import gzip
import os
import statistics
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from fastwarc.warc import ArchiveIterator, WarcRecordType

from benchmarks.measuring import Peak, watching_memory

SPEED_TARGET = 1.5
GROWTH = 10
MEMORY_TARGET = 1.25
"""Memory counts as flat if ten times the input takes no more than this many times as much."""

PLAIN_LOOP = """
import sys, orjson
from fastwarc.warc import ArchiveIterator, WarcRecordType
from resiliparse.extract.html2text import extract_plain_text
from resiliparse.parse.encoding import bytes_to_str, detect_encoding
from resiliparse.parse.html import HTMLTree

with open(sys.argv[2], "wb") as output:
    for record in ArchiveIterator(sys.argv[1], WarcRecordType.response, auto_decode="all"):
        if record.http_content_type == "text/html":
            body = record.reader.read()
            tree = HTMLTree.parse(bytes_to_str(body, record.http_charset or detect_encoding(body)))
            text = extract_plain_text(tree, main_content=sys.argv[3] == "main")
            url = record.headers["WARC-Target-URI"]
            line = {"id": record.record_id, "url": url, "title": tree.title, "text": text}
            output.write(orjson.dumps(line) + b"\\n")
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    """Resident memory of the process and its children together; 0 if it was not watched."""
    documents: int


def real_pages(crawl: Path) -> Iterator[tuple[str, bytes]]:
    """The content type and body of each HTML page in `crawl`."""
    for path in sorted(crawl.iterdir()):
        if path.suffix == ".html":
            yield "text/html", path.read_bytes()
        elif path.name.endswith((".warc", ".warc.gz")):
            for record in ArchiveIterator(str(path), WarcRecordType.response, auto_decode="none"):
                if (
                    record.http_content_type == "text/html"
                    and record.http_headers.status_code == 200
                ):
                    body = record.reader.read()
                    if body.lstrip().startswith(b"<"):  # Neither chunked nor compressed.
                        yield record.http_headers["Content-Type"], body


def warc_record(kind: str, number: int, media_type: str, block: bytes) -> bytes:
    header = (
        f"WARC/1.0\r\nWARC-Type: {kind}\r\n"
        f"WARC-Record-ID: <{uuid.uuid5(uuid.NAMESPACE_URL, f'{kind}{number}').urn}>\r\n"
        f"WARC-Date: 2024-01-01T00:00:00Z\r\nWARC-Target-URI: http://example.com/{number}\r\n"
        f"Content-Type: {media_type}\r\nContent-Length: {len(block)}\r\n\r\n"
    )
    return gzip.compress(header.encode() + block + b"\r\n\r\n", 6)


def capture(number: int, content_type: str, body: bytes) -> bytes:
    """A request, its response and a metadata record, each a gzip member."""
    request = f"GET /{number} HTTP/1.1\r\nHost: example.com\r\n\r\n".encode()
    response = f"HTTP/1.1 200 OK\r\nContent-Type: {content_type}\r\n\r\n".encode() + body
    return (
        warc_record("request", number, "application/http; msgtype=request", request)
        + warc_record("response", number, "application/http; msgtype=response", response)
        + warc_record("metadata", number, "application/warc-fields", b"fetchTimeMs: 1\r\n")
    )


def repeat_into(path: Path, data: bytes, times: int) -> Path:
    with path.open("wb") as file:
        file.writelines(data for _ in range(times))
    return path


def measure(command: list[str], output: Path, watch_memory: bool = False) -> Run:
    """Watching memory takes processor time from the command, so timed runs go without."""
    before = os.times()
    start = time.perf_counter()
    with tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(command, stderr=errors)
        with watching_memory(child.pid, 0.05) if watch_memory else nullcontext(Peak()) as peak:
            status = child.wait()
        if status:
            errors.seek(0)
            sys.exit(f"a run failed:\n{errors.read().decode(errors='replace')}")
    seconds = time.perf_counter() - start
    after = os.times()
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    with output.open("rb") as lines:
        return Run(seconds, cpu, peak.resident, sum(1 for _ in lines))


def ours(archive: Path, output: Path, workers: int) -> list[str]:
    program = "from corpus_tools.cli.commands import main; main()"
    arguments = ["extract", str(archive), "--output", str(output), "--workers", str(workers)]
    return [sys.executable, "-c", program, *arguments]


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def compare_speed(
    title: str, own_command: list[str], plain: list[str], output: Path, rounds: int, target: float
) -> bool:
    """Both commands write a line to `output` for each document."""
    commands = {"corpus-tools extract": own_command, "plain loop": plain}
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            runs[name].append(measure(command, output))
    seconds = {name: statistics.median(run.seconds for run in runs[name]) for name in runs}
    print(f"\n{title:24}{'seconds':>9}{'CPU s':>9}{'documents':>11}")
    for name, results in runs.items():
        cpu = statistics.median(run.cpu_seconds for run in results)
        print(f"{name:24}{seconds[name]:9.2f}{cpu:9.2f}{results[0].documents:11,}")
    own, peer = seconds.values()
    same_pages = len({run.documents for results in runs.values() for run in results}) == 1
    met = same_pages and peer >= target * own
    print(f"{peer / own:.2f} times as fast (at least {target}: {verdict(met)})")
    return met


def compare_crawl(archive: Path, output: Path, workers: int, rounds: int, all_text: bool) -> bool:
    """Both sides drop the navigation, or both keep it."""
    title = "All text" if all_text else "Navigation dropped"
    own = ours(archive, output, workers) + ["--all-text"] * all_text
    mode = "all" if all_text else "main"
    plain = [sys.executable, "-c", PLAIN_LOOP, str(archive), str(output), mode]
    return compare_speed(title, own, plain, output, rounds, SPEED_TARGET)


def compare_memory(small: Path, large: Path, output: Path, workers: int) -> bool:
    once, tenfold = (measure(ours(path, output, workers), output, True) for path in (small, large))
    print("\nPeak memory of all processes")
    for run in (once, tenfold):
        print(f"{run.documents:11,} documents{run.peak_bytes / 2**20:7.0f} MiB")
    ratio = tenfold.peak_bytes / once.peak_bytes
    met = ratio <= MEMORY_TARGET and tenfold.documents == GROWTH * once.documents
    print(f"{ratio:.2f} times as much (at most {MEMORY_TARGET}: {verdict(met)})")
    return met


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--crawl", type=Path, required=True, help="folder of HTML and WARC files")
    parser.add_argument("--megabytes", type=float, default=400, help="of HTML in the timed archive")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3, help="the median is reported")
    arguments = parser.parse_args()
    pages = list(real_pages(arguments.crawl)) if arguments.crawl.is_dir() else []
    if not pages:
        parser.error(f"{arguments.crawl} is not a folder with HTML pages or WARC files of them")
    captures = b"".join(capture(number, *page) for number, page in enumerate(pages))
    html_bytes = sum(len(body) for _, body in pages)
    times = max(1, round(arguments.megabytes * 1e6 / html_bytes))
    print(f"{len(pages)} pages, {times} times over: {html_bytes * times / 1e6:.0f} MB of HTML")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output.jsonl")
        small = repeat_into(Path(folder, "small.warc.gz"), captures, times)
        fast = [
            compare_crawl(small, output, arguments.workers, arguments.rounds, all_text)
            for all_text in (False, True)
        ]
        large = repeat_into(Path(folder, "large.warc.gz"), captures, GROWTH * times)
        flat = compare_memory(small, large, output, arguments.workers)
    sys.exit(0 if all(fast) and flat else 1)


if __name__ == "__main__":
    main()
