"""From plain text to CQL and word sketches: in the terminal, in `Client` and on the page."""

import csv
import re
import subprocess
import sys

import httpx
import pytest
from playwright.sync_api import expect

from harness.servers import searchd, serve, write_corpus
from lra_client import Client
from lra_client.errors import ServerError
from tests.browser import chromium
from tests.indexes import build

TEXTS = [
    "We drink green tea. They drank strong tea with milk.",
    "She drinks green tea.\nThe <b>old</b> man sells coffee and tea.",
]
GRAMMAR = "=before\r\n2:[] 1:[]\r\n"
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tagged")
    corpus = write_corpus(folder / "corpus.jsonl", TEXTS)
    done = searchd("index", "--tag", corpus, "--index", folder / "index", "--no-thesaurus")
    assert "annotated tokens" in done.stdout, done.stderr
    (folder / "grammar.txt").write_text(GRAMMAR, "utf-16", newline="")
    return folder / "index"


@pytest.fixture(scope="module")
def server(index):
    with serve(index, "--quiet") as server:
        yield server


def test_the_terminal(index):
    def rows(*arguments):
        done = searchd(*arguments, "--index", index, "--format", "csv")
        assert done.returncode == 0, done.stderr
        return [*csv.DictReader(done.stdout.splitlines())]

    [drink] = rows("phrases", "--cql", '[lemma="drink"]', "--by", "pos")
    assert (drink["text"], drink["count"]) == ("VERB", "3")
    near = "--collocate", "strong", "--window", 1, "--side", "right"
    [line] = rows(
        "passages", "--cql", '[lemma="drink"]', *near, "--show", "lemma,pos", "--context", 1
    )
    assert (line["left"], line["match"]) == ("They/they/PRON", "drank/drink/VERB strong/strong/ADJ")
    first = rows("sketch", "tea", "--sort", "count", "--grammar", index.parent / "grammar.txt")[0]
    assert (first["relation"], first["lemma"], first["count"]) == ("before", "green", "2")
    failed = searchd("count", "--cql", "[pos=NOUN]", "--index", index)
    assert (failed.returncode, failed.stderr.splitlines()[1:]) == (1, ["[pos=NOUN]", "     ^"])


def test_the_client(server):
    pair = '[pos="ADJ"] [lemma="tea"]'
    with Client(server.url) as client:
        assert [one["count"] for one in client.count(cql=[pair, '"milk"'])] == [3, 1]
        assert client.frequency(cql=pair)["documents"] == 2
        assert "“Milk”" in client.notes(cql='"Milk"')[0]
        for written in False, True:
            [listing] = client.phrases(cql=[pair], by="pos", written=written)
            assert [row["text"] for row in listing["phrases"]] == ["ADJ NOUN"]
        [near] = client.collocates(cql=[pair], by="lemma", window=1, side="left")
        assert [(row["word"], row["count"]) for row in near["collocates"]] == [("drink", 3)]
        [objects] = [r for r in client.sketch("drink")["relations"] if r["name"] == "objects"]
        lines = client.passages(cql=objects["words"][0]["cql"], show=["pos"])["passages"]
        assert [line["match"] for line in lines][:2] == ["drink green tea", "drank strong tea"]
        assert lines[0]["tokens"]["left"] == [{"word": "We", "pos": "PRON"}]
        assert client.sketch("tea", "NOUN", grammar=GRAMMAR)["relations"][0]["name"] == "before"
        with pytest.raises(ServerError, match=r"queries\[1001\]: Syntax"):
            client.search_batch(["tea"] * 1001 + ['"tea'], syntax="query", limit=0)
    refused = httpx.get(f"{server.url}/count", params={"cql": "[pos=]"}, trust_env=False)
    assert (refused.status_code, refused.json()["position"]) == (422, 5)


def test_a_server_with_a_grammar_of_its_own(index):
    with serve(index, "--quiet", "--grammar", index.parent / "grammar.txt") as server:
        sketch = httpx.get(f"{server.url}/sketch?lemma=tea&pos=NOUN", trust_env=False).json()
    assert [relation["name"] for relation in sketch["relations"]] == ["before"]


def exported(page, section):
    with page.expect_download() as download:
        page.locator(section).get_by_role("button", name="Export CSV").click()
    return [*csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())]


def test_the_page(server):
    with chromium() as browser:
        page = browser.new_page(base_url=server.url)
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        lines = page.locator("#concordance mark")
        page.goto("/")
        page.get_by_role("link", name="Word sketch").click()
        expect(page.locator(".examples a").first).to_have_text("drink")
        page.get_by_label("Lemma").fill("tea")
        page.keyboard.press("Enter")
        page.get_by_role("group", name="modifiers").get_by_role("link", name="green").click()
        expect(lines).to_have_text(["green tea", "green tea"])
        page.get_by_role("group", name="Tags").get_by_role("link", name="pos").click()
        expect(lines.first.locator("sub")).to_have_text(["ADJ", "NOUN"])
        assert exported(page, "#concordance")[0]["match"] == "green/ADJ tea/NOUN"
        assert exported(page, "#results")[0]["relation"] == "modifiers"
        page.goto("/?view=sketch&lemma=tea&pos=NOUN")
        page.get_by_label("Order").select_option("count")
        expect(page).to_have_url(re.compile("measure=count.*pos=NOUN"))

        page.get_by_role("link", name="CQL").click()
        expect(page.locator(".examples a")).to_have_count(6)
        with Client(server.url) as client:
            examples = client.count(cql=page.locator(".examples a").all_inner_texts())
        assert all(example["count"] for example in examples)
        page.get_by_label("Tokens").fill('[lemma="drink"] []')
        page.keyboard.press("Enter")
        page.get_by_role("group", name="Group by").get_by_role("link", name="lemma").click()
        page.locator("#results").get_by_role("link", name="drink green").click()
        expect(lines).to_have_text(["drink green", "drinks green"])
        page.locator("#cql select").select_option("left")
        page.locator("#results").get_by_role("link", name="she").click()
        expect(lines).to_have_text(["She drinks green"])

        page.goto('/?cql="<" []{2} "old"&show=pos')
        expect(lines).to_contain_text(["old"])
        expect(page.locator("#concordance b")).to_have_count(0)
        page.goto("/?cql=[pos=]")
        expect(page.locator("#results")).to_contain_text("Syntax error at character 6")
        expect(page.locator("#results mark")).to_have_text("]")
    assert not faults


def test_a_plain_index_imports_nothing_of_cql_or_the_tagger(tmp_path):
    build(tmp_path, TEXTS)
    program = f"""
import sys, pathlib, searchd.commands.app, searchd.serving.app
from indexer.folder.index import Index
from searchd.requests.warm import OpenShards
OpenShards().executor_for(Index.open(pathlib.Path({str(tmp_path)!r})))
print(*sys.modules)"""
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    own = "searchd.query.cql", "searchd.answers.annotated", "indexer.tagging.network", "spacy"
    assert "searchd.requests.sketch" in modules
    assert [name for name in modules if name.startswith(own)] == []
