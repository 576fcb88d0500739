"""The limit on memory, from trees laid out as the kernel lays out its own."""

import psutil
import pytest

from searchd.execution.memory import usable_memory

UNIT = "system.slice/searchd.service"


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        (f"0::/{UNIT}", {f"{UNIT}/memory.max": 7000, "system.slice/memory.max": "max"}, 7000),
        (f"0::/{UNIT}", {f"{UNIT}/memory.max": 7000, "system.slice/memory.max": 5000}, 5000),
        (f"0::/{UNIT}", {f"{UNIT}/memory.max": "max", f"{UNIT}/memory.high": 6000}, 6000),
        (f"0::/{UNIT}", {"user.slice/memory.max": 1000}, None),
        ("0::/", {"memory.max": 4000}, 4000),
        (f"3:cpu:/\n2:memory:/{UNIT}\n0::/", {f"memory/{UNIT}/memory.limit_in_bytes": 3000}, 3000),
        ("2:memory:/docker/0a1b", {"memory/memory.limit_in_bytes": 2000}, 2000),
        (None, {}, None),
    ],
)
def test_the_tightest_limit_above_the_process_counts(tmp_path, membership, files, expected):
    contents = {f"sys/fs/cgroup/{name}": value for name, value in files.items()}
    if membership:
        contents["proc/self/cgroup"] = membership
    for name, value in contents.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value}\n")
    assert usable_memory(tmp_path) == (expected or psutil.virtual_memory().total)
