"""Index, serve, extract, answer questions, stop. $CORPUS and $QUESTIONS name a user's own."""

import glob
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from corpus_tools import EXIT_DAMAGED
from demo.corpus import CREDITS, default_corpus

_FOLDER = Path("build/demo")
_INDEX = _FOLDER / "index"
_BOOKS = "Dracula:Bram Stoker", "Ulysses:James Joyce"
_OWN_EXAMPLES = f"""\
To list what your text says, give a pair or two that it states:

    .venv/bin/lra-client extract 'Disney:Marvel' --index {_INDEX}"""
_CLOSING = """\
The demo's corpus has 4 million words. A larger one has evidence for rarer pairs, and LRA, which
knows a pair only by the phrases that join it, gains the most. docs/tutorial.md tells how to get a
corpus, and then:

    make demo CORPUS=my-corpus/ QUESTIONS=my-questions.jsonl"""


def _command(name: str, *arguments: object) -> list[str]:
    words = [str(argument) for argument in arguments]
    print(f"\n$ {shlex.join([name, *words])}", flush=True)
    return [str(Path(sys.executable).with_name(name)), *words]


def _run(name: str, *arguments: object) -> None:
    status = subprocess.run(_command(name, *arguments)).returncode
    if status and (name, status) != ("searchd", EXIT_DAMAGED):  # Good records were still indexed.
        sys.exit(status)


def _paths(given: str) -> list[str]:
    """One path, even with spaces in it, or else several paths and patterns."""
    given = os.path.expanduser(given)  # noqa: PTH111
    patterns = [] if Path(given).exists() else map(os.path.expanduser, shlex.split(given))
    return [path for one in patterns for path in sorted(glob.glob(one)) or [one]] or [given]  # noqa: PTH207


@contextmanager
def _server() -> Iterator[str]:
    command = _command("searchd", "serve", "--index", _INDEX, "--port", 0, "--quiet")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            for line in server.stderr or ():
                print(line, end="", file=sys.stderr)
                if ready := re.search(r"on (http://\S+)", line):
                    yield ready[1]
                    return
            sys.exit(server.wait())
        finally:
            server.terminate()


def main() -> None:
    _FOLDER.mkdir(parents=True, exist_ok=True)
    questions = Path(os.environ.get("QUESTIONS") or "demo/questions.jsonl").expanduser()
    if not questions.is_file():
        sys.exit(f"error: QUESTIONS names {questions}, which is not a file.")
    if own := os.environ.get("CORPUS"):
        sources = _paths(own)
    else:
        print(CREDITS, flush=True)
        sources = [str(default_corpus(_FOLDER))]
    _run("lra-client", "wordnet")
    _run("searchd", "index", *sources, "--index", _INDEX, "--overwrite")
    with _server() as url:
        if own:
            print(f"\n{_OWN_EXAMPLES}")
        else:
            _run("lra-client", "extract", *_BOOKS, "--limit", 8, "--server", url)
        _run("lra-client", "find", "france:paris", "japan:tokyo", "--limit", 8, "--server", url)
        _run("lra-client", "relation", "mason:stone", "--server", url)
        if not os.environ.get("QUESTIONS"):
            print("\nThe 20 questions are model-written, and were not picked by their results.")
        for method in ("ensemble", "lra"):
            _run("lra-client", "sat", questions, "--method", method, "--server", url)
    print("\nThe server has stopped. These commands read the index directly.")
    _run("searchd", "phrases", "bird", "nest", "--limit", 8, "--index", _INDEX)
    _run("searchd", "passages", "mason", "stone", "--limit", 5, "--context", 5, "--index", _INDEX)
    print(f"\n{_CLOSING}\n\nFor the web pages: .venv/bin/lra-client serve --index {_INDEX}")


try:
    main()
except KeyboardInterrupt:
    sys.exit(130)
except subprocess.CalledProcessError:
    sys.exit("error: the demo's text could not be downloaded. CORPUS=PATH uses your own instead.")
