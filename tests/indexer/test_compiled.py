"""Kernels that are cached on disk never outlive the sources that they were compiled from."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.archives import unpack_tar

ROOT = Path(__file__).parents[2]
RELEASE = "777f6b8"

# `word_at` and its constants are in another file than the kernel that is called here.
_SCRIPT = """
import numpy as np
from indexer.shard.positions import encode_forward
from indexer.probe import second_word
print(second_word(encode_forward(np.array([0, 41], np.uint32), np.zeros(2, bool))))
print(sum(second_word.stats.cache_hits.values()))
"""
_PROBE = """
from indexer.compiled import kernel
from indexer.shard.positions import word_at

@kernel
def second_word(forward):
    return word_at(forward, 1)
"""


def run(site, script=_SCRIPT, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-B", "-c", script]
    return subprocess.check_output(command, cwd=site, env=environment, text=True).split()


def install(site):
    """As pip does: the sources are replaced, and the caches stay."""
    for source in site.glob("indexer/**/*.py"):
        if source.name != "probe.py":
            source.unlink()
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "indexer", site / "indexer", ignore=ignored, dirs_exist_ok=True)


def add_one_to_every_word(positions):
    source = positions.read_text()
    assert source.count("    return code\n") == 1
    positions.write_text(source.replace("    return code\n", "    return code + 1\n"))


def test_a_change_to_a_called_kernel_is_noticed(tmp_path):
    install(tmp_path)
    (tmp_path / "indexer/probe.py").write_text(_PROBE)
    assert run(tmp_path) == ["41", "0"]
    assert run(tmp_path) == ["41", "1"]
    add_one_to_every_word(tmp_path / "indexer/shard/positions.py")
    assert run(tmp_path) == ["42", "0"]
    assert len(list(tmp_path.glob("indexer/__pycache__/probe.*.nbi"))) == 1


def test_an_upgrade_in_place_runs_no_kernel_of_the_release(tmp_path):
    archive = ["git", "archive", "--output", tmp_path / "release.tar", RELEASE, "indexer"]
    if not shutil.which("git") or subprocess.run(archive, cwd=ROOT, capture_output=True).returncode:
        pytest.skip(f"needs git, and commit {RELEASE} in the checkout's history")
    unpack_tar(tmp_path / "release.tar", tmp_path)
    # The release's kernel is made to differ, and the probe's own file keeps its size and time.
    add_one_to_every_word(tmp_path / "indexer/positions.py")
    (tmp_path / "indexer/shard").mkdir()
    (tmp_path / "indexer/shard/__init__.py").touch()
    (tmp_path / "indexer/shard/positions.py").write_text("from indexer.positions import *")
    (tmp_path / "indexer/probe.py").write_text(_PROBE)
    assert run(tmp_path) == ["42", "0"]
    install(tmp_path)
    assert run(tmp_path) == ["41", "0"]


def test_a_cached_kernel_runs_without_numba_s_compiler(tmp_path):
    install(tmp_path)
    (tmp_path / "indexer/probe.py").write_text(_PROBE)
    script = f"{_SCRIPT}import sys\nprint('numba.np.linalg' in sys.modules)"
    assert run(tmp_path, script) == ["41", "0", "True"]
    assert run(tmp_path, script) == ["41", "1", "False"]


def test_the_step_that_a_build_compiles_is_the_one_that_the_walk_calls(tmp_path):
    script = """
from searchd.query.walk.checking import settle
from searchd.requests.warm import counting_walker
counting_walker().compile_last_step()
print(len(settle.signatures))
counting_walker().compile()
print(len(settle.signatures))
"""
    assert run(ROOT, script, NUMBA_CACHE_DIR=str(tmp_path)) == ["1", "1"]
