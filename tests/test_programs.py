"""What holds for all three programs: their help, and running on systems other than Linux."""

import os
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from corpus_tools.cli.commands import app as corpus_tools
from harness.servers import serve
from lra_client.cli import app as lra_client
from lra_frontend.terminal.commands import as_command
from searchd.commands.app import app as searchd

# Every process of a run loads this. It takes away, or makes fail, what macOS lacks or may refuse.
NOT_LINUX = """
import ctypes, fcntl, mmap, os, re, resource, select, socket

def refuse(*arguments):
    raise ValueError("not allowed to raise maximum limit")

resource.setrlimit = refuse
for module, names in {
    os: "sched_.*affinity|posix_f.*|fdatasync|pipe2|memfd_create|eventfd|O_TMPFILE|O_DIRECT|splice",
    fcntl: "F_.ETPIPE_SZ|F_OFD_.*",
    select: "e?poll",
    resource: "prlimit|RLIMIT_(NICE|RT.*|SIGPENDING|MSGQUEUE)",
    mmap: "MAP_POPULATE|MADV_(?!NORMAL|RANDOM|SEQUENTIAL|WILLNEED|DONTNEED|FREE).*",
    socket: "TCP_(CORK|QUICKACK|KEEPIDLE|USER_TIMEOUT)",
}.items():
    for name in filter(re.compile(names).fullmatch, dir(module)):
        delattr(module, name)

def without_glibc(library, name, find=ctypes.CDLL.__getitem__):
    if name in ("mallopt", "malloc_trim", "prctl"):
        raise AttributeError(name)
    return find(library, name)

ctypes.CDLL.__getitem__ = without_glibc
"""


def commands(command, path=()):
    yield path
    for name, child in getattr(command, "commands", {}).items():
        yield from commands(child, (*path, name))


@pytest.mark.parametrize(
    "app",
    [corpus_tools, searchd, lra_client],
    ids=["corpus-tools", "searchd", "lra-client"],
)
def test_every_command_has_help_and_a_version(app, capsys):
    root = as_command(app)

    def printed(*arguments):
        with pytest.raises(SystemExit, match="0"):
            root(list(arguments), "tool")
        return capsys.readouterr().out

    for path in commands(root):
        assert printed(*path, "--version") == f"tool {version('lra-search')}\n"
        text = printed(*path, "-h")
        assert "Usage:" in text
        assert not re.search(r"<(bool|list|str|int|float|path)", text)


def test_from_pages_to_a_similarity_without_the_calls_of_linux(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(NOT_LINUX)
    (tmp_path / "page.html").write_text("<p>The mason cuts stone.<p>The carpenter cuts wood.")
    env = {"PYTHONPATH": str(tmp_path)}

    def run(name, *arguments):
        command = [Path(sys.executable).with_name(name), *arguments]
        return subprocess.check_output(command, env=os.environ | env, cwd=tmp_path, text=True)

    assert run("python", "-c", "import os; print(hasattr(os, 'pipe2'))") == "False\n"
    assert "mason" in run("corpus-tools", "extract", "page.html", "-o", "-")
    assert "8 words" in run("searchd", "index", "page.html", "--index", "index", "--no-thesaurus")
    assert '"count":2' in run("searchd", "count", "cuts", "--index", "index", "--json")
    with serve(tmp_path / "index", env=env) as server:
        pairs = "mason:stone", "carpenter:wood"
        assert run("lra-client", "similarity", *pairs, "--method", "vsm", "--server", server.url)
