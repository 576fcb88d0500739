"""Appends on a really full disk. `test_durability` runs this with a small tmpfs mounted."""

import shutil
import sys
from pathlib import Path

from indexer.building.build import Mode
from indexer.errors import IndexFault
from tests.indexes import all_answers, build, random_texts, reopen

if __name__ == "__main__":
    small, roomy = map(Path, sys.argv[1:])
    first = random_texts(1)
    second = random_texts(2)
    build(roomy, first)
    expected = all_answers(build(roomy, second, 300, Mode.APPEND))
    before = all_answers(build(small / "index", first))
    failures = 0
    for room in range(0, 1 << 20, 4096):
        (small / "ballast").write_bytes(bytes(shutil.disk_usage(small).free - room))
        try:
            appended = build(small / "index", second, 300, Mode.APPEND)
            break
        except IndexFault as fault:
            assert "the same command resumes" in str(fault), fault  # noqa: PT017
            assert all_answers(reopen(small / "index")) == before
            failures += 1
        (small / "ballast").unlink()
    assert all_answers(appended) == expected
    assert not appended.index.manifest.faults(small / "index", read_all=True)
    print(failures)
