"""`extract --read all` finds the same on Ray as on one machine."""

import json
import subprocess

import pytest

from harness.nodes import ADDRESS, ray_nodes
from harness.servers import LRA_CLIENT, build_index
from lra_client.extraction.encoding.source import Unavailable, pinned_files
from lra_client.extraction.session import WORDS_OF_LARGE_CORPUS
from tests.lra_client.extraction import news

pytestmark = pytest.mark.cluster


def best_encoder():
    try:
        return pinned_files().folder
    except Unavailable:
        return "none"


def test_ray_reads_an_index_whose_server_only_the_client_can_ask(tmp_path, monkeypatch):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    index = build_index(tmp_path, news.large(WORDS_OF_LARGE_CORPUS + 30_000), "--no-thesaurus")
    command = [LRA_CLIENT, "extract", *news.EXAMPLES, "--index", index, "--read", "all", "--json"]
    command += ["--encoder", best_encoder()]
    local = json.loads(subprocess.check_output(command))
    assert local["words_read"] == local["words"] > WORDS_OF_LARGE_CORPUS
    assert ["Brisco", "Cordell"] in [one["pair"] for one in local["results"]]
    with ray_nodes() as nodes:
        assert json.loads(subprocess.check_output([*command, "--ray", ADDRESS])) == local
        nodes.kill_all()
        refused = subprocess.run([*command, "--ray", ADDRESS], capture_output=True, text=True)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "no Ray head answers" in refused.stderr
