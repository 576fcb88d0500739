import json
import logging
import sys
from dataclasses import dataclass

import pytest
import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that its threads can be limited)
from huggingface_hub.constants import HF_HUB_CACHE
from threadpoolctl import threadpool_limits

from harness.servers import build_index, serve, serve_page
from lra_client import Client, cli
from lra_client.wordnet.copies import has_wordnet
from tests.lra_client import toy

needs_wordnet = pytest.mark.skipif(not has_wordnet(), reason="no WordNet: run `lra-client wordnet`")


@pytest.fixture(scope="package", autouse=True)
def private_environment(tmp_path_factory):
    # On small matrices, BLAS threads only wait for each other.
    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("HF_HUB_CACHE", HF_HUB_CACHE)  # So that the encoder is downloaded only once.
        patch.delenv("LRA_TOKEN", raising=False)
        patch.delenv("LRA_SERVER", raising=False)
        yield


def served(folder, texts, *flags):
    with serve(build_index(folder, texts, *flags)) as server:
        yield server.url


@pytest.fixture(scope="session")
def url(tmp_path_factory):
    yield from served(tmp_path_factory.mktemp("toy"), toy.TEXTS)


@pytest.fixture(scope="session")
def bare_url(tmp_path_factory):
    """A corpus of a few lines, without a thesaurus."""
    lines = ["mason cuts the stone", "carpenter cuts the wood", "lion is a cat", "cod is a fish"]
    yield from served(tmp_path_factory.mktemp("bare"), ["\n".join(lines)], "--no-thesaurus")


@pytest.fixture
def client(url):
    with Client(url) as connection:
        yield connection


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    records = [
        {"stem": q.stem.words, "choices": [c.words for c in q.choices], "answer": q.answer}
        for q in toy.QUESTIONS
    ]
    rows = {
        "questions.jsonl": map(json.dumps, records),
        "synonyms.tsv": ("\t".join([word, *similar]) for word, similar in toy.SYNONYMS.items()),
        "inventory.toml": (
            f'[{name}]\nfamily = "{toy.GROUPS[name]}"\npairs = {json.dumps(pairs[15:35])}'
            for name, pairs in toy.PAIRS.items()
        ),
        "pairs.csv": (",".join([*one.pair.words, one.label, one.group]) for one in toy.EXAMPLES),
    }
    for name, lines in rows.items():
        (folder / name).write_text("\n".join(lines))
    return folder


@pytest.fixture(scope="package")
def page_flags(files):
    method = "ensemble" if has_wordnet() else "hybrid"
    return "--method", method, "--inventory", files / "inventory.toml"


@pytest.fixture(scope="package")
def page_server(url, page_flags):
    with serve_page(url, *page_flags, env={"OPENBLAS_NUM_THREADS": "1"}) as server:
        yield server


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(url, monkeypatch, capsys):
    """Runs `lra-client` in this process, against the toy corpus."""
    monkeypatch.setenv("LRA_SERVER", url)
    monkeypatch.setattr(logging.getLogger("lra_client"), "handlers", [])
    monkeypatch.setattr("gc.set_threshold", lambda threshold: None)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["lra-client", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        out, err = capsys.readouterr()
        code = stop.value.code
        return Run(1, out, err + code) if isinstance(code, str) else Run(code or 0, out, err)

    return call
