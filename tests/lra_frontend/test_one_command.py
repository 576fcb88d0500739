"""`lra-client --index`, and the offer of WordNet."""

import json
import os
import pty
import signal
import subprocess
from pathlib import Path

import httpx
import psutil
import pytest

from harness.servers import LRA_CLIENT, eventually, serve, serve_both_pages
from tests.browser import chromium

SIMILARITY = "similarity", "mason:stone", "carpenter:wood", "--method", "vsm", "--json"


def lra_client(*arguments, **options):
    command = [LRA_CLIENT, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def servers_of(index):
    return [
        process
        for process in psutil.process_iter(["cmdline"])
        if f"--index={index}" in (process.info["cmdline"] or ())
    ]


def test_a_command_answers_as_it_does_with_a_server_and_leaves_none(index, tmp_path):
    (tmp_path / "searchd.py").write_text("raise SystemExit('not the one that is installed')")
    elsewhere = os.environ | {"LRA_SERVER": "127.0.0.1:1"}
    alone = lra_client(*SIMILARITY, "--index", index, cwd=tmp_path, env=elsewhere)
    assert alone.returncode == 0, alone.stderr
    assert servers_of(index) == []
    with serve(index) as server:
        assert json.loads(alone.stdout) == json.loads(
            lra_client(*SIMILARITY, "--server", server.url).stdout
        )


def test_a_folder_that_is_no_index_is_named(tmp_path):
    failed = lra_client(*SIMILARITY, "--index", tmp_path / "none")
    assert failed.returncode == 1
    assert failed.stderr.count("error:") == 1
    assert str(tmp_path / "none") in failed.stderr
    assert "--server" in lra_client(*SIMILARITY, "--index", "a", "--server", "b").stderr


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_no_server_outlives_a_client_that_is_stopped_while_it_starts(index, stop):
    with subprocess.Popen([LRA_CLIENT, *SIMILARITY, "--index", index]) as client:
        eventually(lambda: servers_of(index))
        client.send_signal(stop)
    eventually(lambda: not servers_of(index))


def test_both_pages_link_to_each_other_and_end_with_the_client(index):
    with serve_both_pages(index, "--method", "vsm") as client, chromium() as browser:
        page = browser.new_page()
        page.goto(client.url)
        page.get_by_role("link", name="Counts and concordances").click()
        page.get_by_role("link", name="Find relations").click()
        page.wait_for_url(f"{client.url}/")
        assert len(servers_of(index)) == 1
        client.process.kill()
        eventually(lambda: not servers_of(index))


def test_the_page_s_token_guards_the_searchd_that_it_starts(index):
    token = {"Authorization": "Bearer sesame"}
    with serve_both_pages(index, "--method", "vsm", env={"LRA_PAGE_TOKEN": "sesame"}) as client:
        searchd = httpx.get(f"{client.url}/info", headers=token).json()["searchd_page"]
        assert httpx.get(f"{searchd}/count?q=mason").status_code == 401
        assert httpx.get(f"{searchd}/count?q=mason", headers=token).json()["count"] == 1


@pytest.fixture
def without_wordnet(tmp_path):
    """The command's environment. To fetch WordNet in it is to copy this machine's."""
    from lra_client.wordnet.copies import find_wordnet, has_wordnet

    if not has_wordnet() or find_wordnet() == Path("/usr/share/wordnet"):
        pytest.skip("needs the WordNet of `lra-client wordnet`")
    (tmp_path / "sitecustomize.py").write_text(
        "import shutil, lra_client.wordnet.copies as copies\n"
        f"source = {str(find_wordnet())!r}\n"
        "copies.install_wordnet = lambda: shutil.copytree(source, copies.own_folder())\n"
        "copies._DEBIAN = 'none'\n"
        "copies._NLTK = ()\n"
    )
    kept = {name: value for name, value in os.environ.items() if name != "WNSEARCHDIR"}
    return kept | {"XDG_DATA_HOME": str(tmp_path), "PYTHONPATH": str(tmp_path), "NLTK_DATA": ""}


def test_a_missing_wordnet_is_offered_in_a_terminal_only(without_wordnet):
    command = "similarity", "lion:cat", "cod:fish", "--method", "wordnet-paths", "--json"

    def answering(reply):
        ours, theirs = pty.openpty()
        os.write(ours, reply)
        done = subprocess.run(
            [LRA_CLIENT, *command],
            stdin=theirs,
            stderr=theirs,
            stdout=subprocess.PIPE,
            env=without_wordnet,
            timeout=300,
        )
        os.close(theirs)
        shown = os.read(ours, 10_000).decode()
        os.close(ours)
        assert "Download it now" in shown
        return done

    scripted = lra_client(*command, env=without_wordnet, input="y\n")
    assert (scripted.returncode, "Download it now" in scripted.stderr) == (1, False)
    assert "`lra-client wordnet`" in scripted.stderr
    assert answering(b"n\n").returncode == 1
    accepted = answering(b"\n")
    assert accepted.returncode == 0
    assert b'"score"' in accepted.stdout
