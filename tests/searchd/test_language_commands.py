"""A language, lemmas and accents as a user meets them: in the terminal, and on the page."""

import json

import pytest
from playwright.sync_api import expect

from harness.servers import searchd, serve
from tests.browser import chromium

FRENCH = """Un franc vaut peu en France. Les francs sont partis et elle ira au café.

Nous allons au cafe de la gare avec les enfants, parce que le train est encore en retard.
"""
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    """Built without the flag, and then changed as its note says."""
    folder = tmp_path_factory.mktemp("french")
    (folder / "text.txt").write_text(FRENCH)
    index = folder / "index"
    built = searchd("index", folder / "text.txt", "--index", index, "--no-thesaurus", check=True)
    assert "seems to be in French" in built.stderr
    assert "--text-language fr" in built.stderr
    changed = searchd("upgrade", "--index", index, "--text-language", "fr", check=True)
    assert "The language is now French" in changed.stdout
    return index


def test_the_terminal_shows_the_forms(index):
    counted = searchd("count", "franc", "--index", index, check=True)
    assert counted.stderr == "forms: franc 1, france 1, francs 1\n"
    flags = "--match", "lemma", "--accents", "ignore", "--forms", "--json"
    counted = searchd("count", "aller", *flags, "--index", index, check=True)
    assert [form["word"] for form in json.loads(counted.stdout)["forms"]] == ["allons", "ira"]


def test_the_page_shows_the_forms(index):
    with serve(index, "--quiet") as server, chromium() as browser:
        page = browser.new_page(base_url=server.url)
        assert page.request.get("/info").json()["language"] == "fr"
        page.goto("/?view=pair&a=franc&b=vaut")
        expect(page.get_by_role("list", name="Forms")).to_have_text(
            "“franc” matches franc (1), france (1), francs (1)"
        )
        page.locator("#pair").get_by_label("Inflections only").check()
        expect(page.get_by_role("list", name="Forms")).to_have_text(
            "“franc” matches franc (1), francs (1)"
        )
        page.goto("/?view=query&q=cafe&match=exact")
        expect(page.locator(".bars a")).to_have_text(["cafe 1"])
        page.locator("#query").get_by_label("Ignore accents").check()
        expect(page.locator(".bars a")).to_have_text(["cafe 1", "café 1"])
        expect(page.locator(".lines mark")).to_have_text(["café", "cafe"])
