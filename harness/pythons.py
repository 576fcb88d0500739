"""Install the wheel on every other Python here, and see that all give the same results.

The oldest gets the lowest versions that we declare, and the rest the newest. Each runs the main job
and a quick part of the tests, away from the checkout.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from difflib import unified_diff
from itertools import islice
from pathlib import Path
from typing import Any

from harness.main_job import run_main_job
from lra_frontend.cores import usable_cores

_ROOT = Path(__file__).parents[1]
_SHARED = _ROOT.parent / "shared"
_UV = str(Path(sys.executable).with_name("uv"))
_OLDEST = 3, 11
_TEST_TOOLS = "hypothesis", "psutil", "pytest"
_QUICK_TESTS = (
    "tests/test_patterns.py",
    "tests/corpus_tools",
    "tests/indexer/test_text.py",
    "tests/indexer/test_upgrade.py",
    "tests/lra_client/test_question_tables.py",
    "tests/lra_client/test_questions.py",
    "tests/lra_client/test_tables.py",
    "tests/searchd/test_syntax.py",
    "tests/searchd/test_walk.py",
)
_DIFFERING_LINES_SHOWN = 40


@dataclass(frozen=True)
class Trial:
    python: Path
    version: str
    lowest: bool

    def __str__(self) -> str:
        return f"Python {self.version} with the {'lowest' if self.lowest else 'newest'} versions"


def find_pythons() -> dict[tuple[int, ...], Path]:
    """One of each supported version, from pyenv, the system and the path."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [*pyenv.glob("versions/*/bin"), Path("/usr/bin"), *map(Path, os.get_exec_path())]
    found: dict[tuple[int, ...], Path] = {}
    for program in (one for folder in folders for one in sorted(folder.glob("python3*"))):
        if re.fullmatch(r"python3(\.\d+)?", program.name) and program.parent.name != "shims":
            said = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
            if release := re.fullmatch(r"Python (\d+)\.(\d+)\.(\d+)\s*", said):
                found.setdefault(tuple(map(int, release.groups())), program)
    return {version: found[version] for version in sorted(found) if version >= _OLDEST}


def plan_trials() -> list[Trial]:
    """With no other Python, this one still tries the lowest versions."""
    pythons = find_pythons()
    oldest = min(pythons)
    return [
        Trial(python, ".".join(map(str, version)), version == oldest)
        for version, python in pythons.items()
        if version == oldest or version != sys.version_info[:3]
    ]


def _run(*command: object, folder: Path = _ROOT) -> str:
    words = list(map(str, command))
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(words)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def _install(trial: Trial, wheel: Path, environment: Path) -> None:
    _run(_UV, "venv", "--quiet", "--python", trial.python, environment)
    install = _UV, "pip", "install", "--quiet", "--compile-bytecode", "--python", environment
    if trial.lowest:  # Only what is named to uv counts as a direct dependency.
        declared = "--requirement", "pyproject.toml", "--extra", "parquet"
        _run(*install, "--resolution", "lowest-direct", *declared)
    _run(*install, f"{wheel}[parquet]", *_TEST_TOOLS)


def _copy_tests(checkout: Path) -> None:
    """With all but the packages, so that only the installed ones can be imported."""
    for name in ("benchmarks", "docs", "fitting", "harness", "tests"):
        shutil.copytree(_ROOT / name, checkout / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(_ROOT / "pyproject.toml", checkout)
    (checkout.parent / "shared").symlink_to(_SHARED)


def _main_job(programs: Path, folder: Path) -> dict[str, Any]:
    folder.mkdir()
    return run_main_job(programs, folder, _SHARED / "crawl" if _SHARED.is_dir() else None)


def try_python(trial: Trial, wheel: Path, scratch: Path, expected: dict[str, Any]) -> bool:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    programs = folder / "environment" / "bin"
    try:
        _install(trial, wheel, programs.parent)
        results = _main_job(programs, folder / "job")
        if results != expected:
            ours, theirs = (json.dumps(one, indent=1).splitlines() for one in (expected, results))
            differences = islice(unified_diff(ours, theirs, n=1), _DIFFERING_LINES_SHOWN)
            raise RuntimeError("\n".join(["The main job gave other results:", *differences]))
        _copy_tests(folder / "checkout")
        pytest = programs / "python", "-m", "pytest", "--quiet", f"--basetemp={folder / 'tests'}"
        summary = _run(*pytest, *_QUICK_TESTS, folder=folder / "checkout").splitlines()[-1]
    except RuntimeError as failure:
        print(f"{trial}: FAILED. {failure}", flush=True)
        return False
    print(f"{trial}: the same results; {summary}", flush=True)
    return True


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        _run(_UV, "build", "--quiet", "--wheel", "--out-dir", scratch)
        [wheel] = scratch.glob("*.whl")
        expected = _main_job(Path(sys.executable).parent, scratch / "job")
        # With a trial for each core, the odd one out would run alone at the end.
        with ThreadPoolExecutor(2 * usable_cores()) as pool:
            passed = pool.map(lambda one: try_python(one, wheel, scratch, expected), plan_trials())
            sys.exit(0 if all([*passed]) else 1)


if __name__ == "__main__":
    main()
