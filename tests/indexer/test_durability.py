"""A build becomes visible whole or not at all, and an interrupted one resumes."""

import gc
import itertools
import multiprocessing
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from harness.servers import SEARCHD, eventually, searchd, write_corpus
from indexer.errors import IndexFault
from indexer.folder.writer import writing
from tests.indexer import crash
from tests.indexes import all_answers, build, random_texts, reopen

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload([crash.__name__])


def run(arguments, moment=None, *signal_number):
    gc.collect()  # A commit waits a while for readers of the shards that it replaces.
    child = _forks.Process(target=crash.run, args=(arguments, moment, *signal_number))
    child.start()
    child.join()
    return child.exitcode


def state(folder):
    try:
        snapshot = reopen(folder)
    except IndexFault as fault:
        assert "unfinished" in str(fault) or "no index" in str(fault)  # noqa: PT017
        return None
    return snapshot.index.manifest.id, all_answers(snapshot)


def shard_files(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("shards/*/shard.json")}


@pytest.mark.parametrize(
    ("change", "version"),
    [
        *((change, 3) for change in ("create", "append", "overwrite", "merge")),
        *((change, 1) for change in ("append", "merge", "upgrade")),
    ],
)
def test_a_kill_at_any_stage_loses_nothing(tmp_path, change, version):
    second = write_corpus(tmp_path / "second.jsonl", random_texts(2))
    base = tmp_path / "base"
    folder = tmp_path / "index"
    base.mkdir()
    if change != "create":
        build(base, random_texts(1), 400 if change == "upgrade" else 150, version=version)
    command = {
        "create": ["index", second],
        "append": ["index", second, "--append", "--no-thesaurus"],
        "overwrite": ["index", second, "--overwrite", "--no-thesaurus"],
        "merge": ["merge"],
        "upgrade": ["upgrade"],
    }[change] + ["--index", folder, *(() if change == "upgrade" else ("--shard-words", 400))]
    before = None if change == "create" else state(base)
    shutil.copytree(base, folder)
    assert run(command) == 0
    after = state(folder)
    names = sorted(path.name for path in folder.iterdir())
    assert after != before

    for moment in itertools.count():
        shutil.rmtree(folder)
        shutil.copytree(base, folder)
        assert run(command, moment) == -signal.SIGKILL
        if state(folder) == after:
            break
        assert state(folder) == before
        finished = shard_files(folder)
        assert run(command) == 0
        assert state(folder) == after
        assert all(finished.get(path, at) == at for path, at in shard_files(folder).items())
        assert sorted(path.name for path in folder.iterdir()) == names
    assert moment >= 4


def test_ctrl_c_is_a_clean_stop(tmp_path):
    corpus = write_corpus(tmp_path / "corpus.jsonl", random_texts(1))
    command = [
        "index",
        corpus,
        "--index",
        tmp_path / "index",
        "--shard-words",
        200,
        "--no-thesaurus",
    ]
    assert run(command, 4, signal.SIGINT) == 130
    assert not list(tmp_path.glob("index/partial-*"))
    assert len(shard_files(tmp_path / "index")) == 1
    assert run(command) == 0


def test_workers_end_with_their_parent_and_their_shards_are_reused(tmp_path):
    texts = [f"w{n} " + "the mason cut the stone " * 2_000 for n in range(300)]
    corpus = write_corpus(tmp_path / "corpus.jsonl", texts)
    folder = tmp_path / "index"
    command = ["index", corpus, "--index", folder, "--shard-words", 250_000, "--no-thesaurus"]
    parent = psutil.Popen(
        [SEARCHD, *map(str, command), "--workers", "2"], stderr=subprocess.DEVNULL
    )
    eventually(lambda: shard_files(folder))
    workers = parent.children()
    parent.kill()
    assert parent.wait() == -signal.SIGKILL
    assert len(workers) >= 2
    eventually(lambda: not any(map(alive, workers)))
    resumed = searchd(*command)
    assert "finished shards reused" in resumed.stderr
    assert reopen(folder).index.manifest.words == 300 * 10_001


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_full_disk_loses_nothing(tmp_path):
    small = tmp_path / "small"
    small.mkdir()
    script = 'mount -t tmpfs -o size=2m none "$0" && exec "$@"'
    on_tmpfs = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, small]
    if not shutil.which("unshare") or subprocess.run([*on_tmpfs, "true"]).returncode:
        pytest.skip("a small disk needs a mount namespace, which this system does not allow")
    done = subprocess.run(
        [*on_tmpfs, sys.executable, "-m", "tests.indexer.full_disk", small, tmp_path / "roomy"],
        capture_output=True,
        text=True,
        cwd=Path(__file__).parents[2],
    )
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) > 5


def test_a_second_writer_is_refused(tmp_path):
    corpus = write_corpus(tmp_path / "corpus.jsonl", ["a b"])
    with writing(tmp_path / "index"):
        second = searchd("index", corpus, "--index", tmp_path / "index")
    assert second.returncode == 1
    assert "Another process is writing" in second.stderr
