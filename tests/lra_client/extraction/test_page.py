"""Extract on the client's page, in a real browser against real servers."""

import csv
import json

import httpx
import pytest
from playwright.sync_api import expect

from harness.servers import build_index, serve, serve_page
from lra_client import Relation
from tests.browser import chromium
from tests.lra_client.extraction import news

MARKUP = "Yarrow bought Tindle for <img src=x onerror=alert(1)> in cash."
ASKED = "/?view=extract&examples=" + ",".join(news.EXAMPLES)
expect.set_options(timeout=30_000)

_SELECT = """(passage, words) => {
  const nodes = document.createTreeWalker(passage, NodeFilter.SHOW_TEXT);
  while (!nodes.nextNode().data.includes(words));
  const at = nodes.currentNode.data.indexOf(words);
  getSelection().setBaseAndExtent(nodes.currentNode, at, nodes.currentNode, at + words.length);
}"""


@pytest.fixture(scope="module")
def url(tmp_path_factory, encoder_folder):
    index = build_index(tmp_path_factory.mktemp("news"), [*news.large(6_000), MARKUP])
    flags = "--method", "lra", "--encoder", encoder_folder
    with serve(index) as searchd, serve_page(searchd.url, *flags) as server:
        yield server.url


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, url):
    tab = browser.new_page(base_url=url)
    faults = []
    for event in ("pageerror", "dialog"):
        tab.on(event, lambda fault: faults.append(fault))
    yield tab
    tab.close()
    assert faults == []


def settled(page):
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false")
    return [row.get_attribute("data-pair") for row in page.locator(".facts > li").all()]


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.path()


def test_marks_from_the_keyboard_rank_again_and_are_saved(page):
    page.goto("/?view=extract")
    page.get_by_label("Pairs that the text states").fill(", ".join(news.EXAMPLES))
    page.keyboard.press("Enter")
    assert "Brisco:Cordell" in settled(page)
    row = page.locator('[data-pair="Brisco:Cordell"]')
    expect(row.locator("mark")).to_have_text(["Brisco", "Cordell"])
    expect(page.locator(".facts > li:focus")).to_have_count(1)
    expect(page.locator(".facts")).to_contain_text(MARKUP)

    row.press("n")
    assert "Brisco:Cordell" not in settled(page)
    page.keyboard.press("u")
    assert "Brisco:Cordell" in settled(page)
    row.press("y")
    assert settled(page)[0] == "Brisco:Cordell"
    page.reload()
    assert settled(page)[0] == "Brisco:Cordell"
    expect(row.get_by_role("button", name="is right")).to_have_attribute("aria-pressed", "true")

    with downloaded(page, "Download CSV").open(encoding="utf-8-sig") as file:
        assert [*csv.reader(file)][1][:3] == ["Brisco", "Cordell", "1.0"]
    saved = downloaded(page, "Save relation")
    [mark] = Relation.load(saved).marks
    assert (mark.statement.pair, mark.right) == (("Brisco", "Cordell"), True)
    page.goto("/?view=extract")
    page.locator("#relation-file").set_input_files(saved)
    expect(page.locator(".chips .right")).to_have_count(3)
    assert settled(page)[0] == "Brisco:Cordell"


def test_a_member_s_ends_are_corrected(page):
    page.goto(ASKED)
    settled(page)
    row = page.locator(".facts > li", has_text="😀").first
    found = row.get_attribute("data-pair")
    following = row.locator(".quotation").first.inner_text().split(found.split(":")[1])[1]
    corrected = f"{found} {following.split()[0]}"
    row.press("e")
    page.get_by_role("button", name="Move the second member's end on").click()
    page.get_by_role("button", name="This is right").click()
    assert settled(page)[0] == corrected
    page.get_by_role("button", name=f"Take back {corrected}").click()
    assert found in settled(page)


def test_an_example_is_made_by_selecting_two_spans(page):
    page.goto("/?view=extract")
    page.get_by_label("Or find a passage").fill("Halden last week")
    page.keyboard.press("Enter")
    passage = page.locator(".finder .quotation", has_text=news.REPEATED)
    for words, role in (("risc", "first"), ("Mills", "second")):
        passage.evaluate(_SELECT, words)
        page.get_by_role("button", name=f"example's {role} member").click()
    expect(page.locator(".chips li")).to_contain_text(["Brisco:Mills"])
    assert "Zenthe:Marlow Bank" in settled(page)
    [example] = json.loads(downloaded(page, "Save relation").read_text())["examples"]
    assert example["sentences"][0]["text"].endswith("acquired Halden Mills last week.")
    assert news.WEATHER[0] not in example["sentences"][0]["text"]


def test_reading_shows_progress_and_can_be_stopped(page):
    held = []
    page.route("**/extract", lambda route: held.append(route))

    def let_one_pass():
        while not held:
            page.wait_for_timeout(20)
        route = held.pop()
        route.continue_()
        return route.request.post_data_json

    page.goto(ASKED)
    let_one_pass()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_role("button", name="Stop").click()
    let_one_pass()
    assert let_one_pass()["read"] == 0
    settled(page)
    expect(page.get_by_role("progressbar")).to_have_count(0)
    page.get_by_role("button", name="Doubtful ones").click()
    expect(page.get_by_role("heading", name="worth marking")).to_be_visible()


def test_bad_input_is_explained(page, tmp_path):
    page.goto("/?view=extract&examples=Norvain:Pellham Foods")
    expect(page.get_by_role("alert")).to_contain_text("norvane", ignore_case=True)
    (file := tmp_path / "newer.json").write_text('{"format": "lra-relation", "version": 99}')
    page.locator("#relation-file").set_input_files(file)
    expect(page.get_by_role("alert").first).to_contain_text("saved in format 99")


def test_the_route_reads_in_steps_or_at_once(url):
    def ask(**more):
        question = {"examples": news.EXAMPLES, **more}
        return httpx.post(f"{url}/extract", json=question, timeout=120, trust_env=False)

    whole = ask().json()
    steps = [ask(stepwise=True).json()]
    while steps[-1]["words_read"] < steps[-1]["words_to_read"]:
        steps.append(ask(stepwise=True, session=steps[-1]["session"]).json())
    assert len(steps) > 1
    assert steps[-1]["results"] == whole["results"] != []
    asked = ask(first="Zenthe", session=whole["session"]).json()["results"]
    assert {fact["pair"][0] for fact in asked} == {"Zenthe"}
    assert ask(session="gone", read=0).json()["words_read"] == 0
    for bad in ({"read": 10**9}, {"like": ["no brackets"]}, {"relation": {"format": 1}}):
        assert ask(**bad).status_code == 422
