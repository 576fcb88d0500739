import gzip
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from corpus_tools import EXIT_DAMAGED
from tests.corpus_tools.samples import COMMAND, read_paths, run_command, wet_record

RECORD = {"id": "a", "url": "http://a.test/", "title": "[bold]É", "text": "one\ntwo"}
LINE = json.dumps(RECORD).encode() + b"\n"


@pytest.mark.parametrize("suffix", ["", ".zst", ".gz", ".bz2", ".xz"])
def test_output_reads_back(tmp_path, suffix):
    output = tmp_path / f"out.jsonl{suffix}"
    assert run_command("extract", "-", "--output", output, stdin=LINE).returncode == 0
    assert output.read_bytes().startswith(b"{") == (suffix == "")
    reading = read_paths(output)
    assert (reading.texts, reading.report.damaged) == (["one\ntwo"], False)


def test_pipe_with_hygiene():
    stdin = gzip.compress(LINE * 2)
    result = run_command("extract", "-", "-o", "-", "--drop-duplicate-documents", stdin=stdin)
    assert json.loads(result.stdout) == RECORD
    assert result.stderr.decode().splitlines() == [
        "Records: 2 read, 1 kept, 1 skipped",
        "  1 skipped: duplicate document",
        "Read as: JSON (1 file)",
    ]


def test_text_that_a_worker_encodes_is_written_as_any_other(tmp_path):
    """Hygiene needs the paragraphs, so with it they are passed on and encoded by the parent."""
    page = '<title>T</title><p>“Quotes”, "quotes" and a \\ sign</p><p>𝔘 and é</p>'
    (tmp_path / "smith-page.html").write_text(page, encoding="utf-8")
    shutil.copy(Path(__file__).with_name("office") / "saved/latex.pdf", tmp_path / "jones-book.pdf")
    asked = "extract", tmp_path, "--path-fields", "{author}-*", "--output", "-"
    written = run_command(*asked).stdout
    assert written == run_command(*asked, "--drop-duplicate-documents").stdout
    book, record = map(json.loads, written.splitlines())
    assert (book["fields"]["author"], book["parts"][0]["fields"]) == ("jones", {"page": "1"})
    assert record["text"] == '“Quotes”, "quotes" and a \\ sign\n𝔘 and é'


def test_damage_shows_in_the_exit_status(tmp_path):
    output = tmp_path / "out.jsonl"
    data = wet_record("good") + wet_record("cut short")[:-8]
    strict = run_command("extract", "-", "-o", output, "--strict", stdin=data)
    assert (strict.returncode, list(tmp_path.iterdir())) == (EXIT_DAMAGED, [])
    lenient = run_command("extract", "-", "-o", output, stdin=data)
    assert (lenient.returncode, read_paths(output).texts) == (EXIT_DAMAGED, ["good"])
    for result in (strict, lenient):
        assert f"standard input, offset {len(wet_record('good'))}" in result.stderr.decode()


def test_failure_leaves_an_earlier_output_alone(tmp_path):
    output = tmp_path / "out.jsonl"
    output.write_bytes(LINE)
    for source, message in [("-", b"no text in"), (tmp_path, b"one of the inputs")]:
        result = run_command("extract", source, "-o", output)
        assert (result.returncode, output.read_bytes()) == (1, LINE)
        assert message in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_full_disk():
    result = run_command("extract", "-", "-o", "/dev/full", stdin=LINE)
    assert (result.returncode, result.stderr) == (1, b"error: /dev/full: No space left on device\n")


def test_closed_pipe_is_quiet(tmp_path):
    (tmp_path / "in").write_bytes(LINE * 20_000)
    command = [*COMMAND, "extract", tmp_path / "in", "-o", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


def test_interrupt_leaves_no_file(tmp_path):
    command = [*COMMAND, "extract", "-", "-o", tmp_path / "out.jsonl"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(LINE * 20_000)
        process.send_signal(signal.SIGTERM)
        assert process.communicate()[1] == b"error: interrupted\n"
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


def test_import_loads_nothing_heavy():
    program = "import sys, corpus_tools; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    heavy = {"numpy", "resiliparse", "fastwarc", "mwparserfromhell", "pyarrow", "httpx", "typer"}
    assert not heavy & set(loaded)
