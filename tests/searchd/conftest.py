import sys

import pytest

from searchd.cli import main


@pytest.fixture
def run(monkeypatch, capsys):
    """`searchd` in this process, which gives its status, its output and its messages."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["searchd", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
