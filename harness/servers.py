"""Real indexes and real servers for tests and benchmarks, made through the `searchd` command."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

SEARCHD = str(Path(sys.executable).with_name("searchd"))
LRA_CLIENT = str(Path(sys.executable).with_name("lra-client"))


def searchd(*arguments: object, **options: Any) -> subprocess.CompletedProcess[str]:
    command = [SEARCHD, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def write_corpus(path: Path, texts: Iterable[str]) -> Path:
    """A text is a document, and each of its lines a paragraph."""
    records = (
        {"id": f"{path.stem}-{n}", "url": f"http://example.test/{n}", "title": f"Title {n}"}
        | {"text": text}
        for n, text in enumerate(texts)
    )
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


def build_index(folder: Path, texts: Iterable[str], *flags: object) -> Path:
    """Index the texts under `folder`, and return the index's folder."""
    folder.mkdir(parents=True, exist_ok=True)
    corpus = write_corpus(folder / "corpus.jsonl", texts)
    done = searchd("index", corpus, "--index", folder / "index", *flags)
    assert done.returncode == 0, done.stderr
    return folder / "index"


def eventually(condition: Callable[[], Any], seconds: float = 120) -> Any:
    """Wait for a condition, and return its value. The time only bounds a hang."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    log_file: Path
    url: str = ""

    @property
    def log(self) -> str:
        return self.log_file.read_text()


@cache
def compile_kernels() -> None:
    """Otherwise the first queries after an edit would spend their time limit on compiling."""
    subprocess.run([SEARCHD, "compile"], check=True)


def serve(
    index: Path, *flags: object, env: dict[str, str] | None = None
) -> AbstractContextManager[Server]:
    """Run `searchd serve` on a free port of the loopback address."""
    compile_kernels()
    return serving([SEARCHD, "serve", "--index", str(index)], flags, env)


def serve_page(
    url: str, *flags: object, env: dict[str, str] | None = None
) -> AbstractContextManager[Server]:
    """Run `lra-client serve` likewise, in front of the searchd at `url`."""
    return serving([LRA_CLIENT, "serve", "--server", url], flags, env)


def serve_both_pages(
    index: Path, *flags: object, env: dict[str, str] | None = None
) -> AbstractContextManager[Server]:
    """Run `lra-client serve`, which starts a searchd of its own."""
    compile_kernels()
    return serving([LRA_CLIENT, "serve", "--index", str(index)], flags, env)


@contextmanager
def serving(
    start: list[str], flags: Iterable[object] = (), env: dict[str, str] | None = None
) -> Iterator[Server]:
    """Run a command that serves, until the block ends."""
    tokens = "LRA_TOKEN", "LRA_PAGE_TOKEN"
    environment = {k: v for k, v in os.environ.items() if k not in tokens} | (env or {})
    command = [*start, "--port", "0", *map(str, flags)]
    with tempfile.NamedTemporaryFile() as log:
        server = Server(subprocess.Popen(command, stderr=log, env=environment), Path(log.name))

        def announced() -> re.Match[str] | None:
            assert server.process.poll() is None, server.log
            return re.search(r"Serving .* on (http://\S+)\n", server.log)

        try:
            server.url = eventually(announced, 300)[1]
            yield server
        finally:
            server.process.terminate()
            server.process.wait(120)
