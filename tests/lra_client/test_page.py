"""The page of `lra-client serve`, in a real browser against real servers."""

import re

import pytest
from playwright.sync_api import expect

from harness.servers import build_index, searchd, serve, serve_page
from tests.browser import chromium

MARKUP = "<img src=x onerror=alert(1)>"
VIEWS = {
    "find&examples=mason:stone carpenter:wood": "potter:clay",
    "name&pairs=lion:cat, wheel : car": "wheel:car",
    "complete&examples=mason:stone&word=clay&side=second": "potter",
    "compare&left=mason:stone&right=potter:clay": "potter:clay",
    "map&source=mason,stone&target=clay,potter": "potter:clay",
}
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, page_server):
    """The test fails if a script does, or if anything is asked of another host."""
    tab = browser.new_page(base_url=page_server.url)
    faults = []
    for event in ("pageerror", "dialog"):
        tab.on(event, lambda fault: faults.append(fault))
    tab.on("request", lambda one: "//127.0.0.1:" in one.url or faults.append(one.url))
    yield tab
    tab.close()
    assert faults == []


def settled(page):
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false")
    return page.locator(".finds .pair").all_inner_texts()


def test_marks_search_again_and_can_be_taken_back_and_shared(page):
    page.goto("/")
    expect(page.get_by_label("Example pairs").first).to_be_focused()
    page.keyboard.type("mason:stone\n")
    right, *_ = before = settled(page)
    page.get_by_role("button", name=f"{right} is right").click()
    wrong, *others = settled(page)
    assert right not in (wrong, *others)
    with page.expect_request("**/find") as sent:
        page.get_by_role("button", name=f"{wrong} is wrong").press("Enter")
    asked = {"examples": ["mason:stone", right], "counter_examples": [wrong]}
    assert sent.value.post_data_json == asked
    after = settled(page)
    assert wrong not in after
    expect(page.locator(":focus")).to_have_accessible_name(re.compile("is wrong"))

    page.reload()
    assert settled(page) == after
    expect(page.locator("#marks .pair")).to_have_text([right, wrong])
    for pair in (right, wrong):
        page.get_by_role("button", name=f"Take back {pair}").click()
    assert settled(page) == before
    page.go_back()
    expect(page.locator("#marks .pair")).to_have_text([wrong])
    page.go_forward()
    expect(page).to_have_url("/?view=find&examples=mason:stone")


def test_find_starts_from_a_relation_fixes_a_side_and_exports(page):
    page.goto("/")
    page.get_by_label("Word to fix").fill("clay")
    page.get_by_label("Side to fix").select_option("second")
    page.get_by_label("Start from").select_option("works")
    found = settled(page)
    assert {pair.partition(":")[2] for pair in found} == {"clay"}
    expect(page.get_by_label("Notes")).to_contain_text(f"Found {len(found)} of the 20")
    page.reload()
    expect(page.get_by_label("Start from")).to_have_value("works")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert found[0].replace(":", ",") in download.value.path().read_text()


@pytest.mark.parametrize(("view", "link"), VIEWS.items())
def test_every_view_fits_a_phone_and_opens_passages(page, view, link):
    page.set_viewport_size({"width": 340, "height": 640})
    page.goto(f"/?view={view}")
    opener = page.locator("#results").get_by_role("link", name=link, exact=True).first
    opener.press("Enter")
    expect(page.locator("#passages mark").first).to_contain_text(link.partition(":")[0])
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    page.keyboard.press("Escape")
    expect(opener).to_be_focused()
    expect(page).not_to_have_url(re.compile("&a="))
    page.go_back()
    expect(page.locator("#passages mark").first).to_be_visible()


def test_a_tab_keeps_its_answer_and_what_was_typed(page):
    page.goto("/?view=name&pairs=mason:stone")
    page.get_by_label("One or more pairs").fill("wheel:car")
    for tab in ("Find", "Name"):
        page.get_by_role("navigation").get_by_role("link", name=tab).click()
    expect(page.get_by_label("One or more pairs")).to_have_value("wheel:car")
    expect(page.locator("#results")).to_contain_text("mason")


def test_faults_and_unknown_words_are_explained(page):
    page.goto("/?view=name&pairs=mason")
    expect(page.get_by_role("alert")).to_contain_text("'mason' is not a pair")
    page.get_by_label("One or more pairs").fill("masom:stone")
    page.route("**/relation", lambda route: route.abort(), times=1)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Try again").click()
    expect(page.get_by_label("Notes")).to_contain_text(re.compile("masom.*mason"))


def test_text_stays_text_behind_a_token_and_passages_turn_pages(page, tmp_path):
    lines = [f"{MARKUP} mason of stone {number}" for number in range(25)]
    index = build_index(tmp_path, ["\n".join(lines)], "--no-thesaurus")
    with (
        serve(index) as upstream,
        serve_page(upstream.url, "--method", "vsm", env={"LRA_PAGE_TOKEN": "sesame"}) as server,
    ):
        page.goto(f"{server.url}/?examples={MARKUP}&wrong={MARKUP}&a=mason&b=stone")
        for token, note in (("guess", "only until you close"), ("sesame", "was refused")):
            expect(page.locator("#token-note")).to_contain_text(note)
            page.get_by_label("Token", exact=True).fill(token)
            page.keyboard.press("Enter")
        expect(page.locator("#passages li").first).to_contain_text(MARKUP[1:])
        page.get_by_role("link", name="Next").click()
        expect(page.locator(".pager")).to_contain_text("21 to 25 of 25")
        page.get_by_role("button", name="Close").click()
        expect(page.get_by_role("alert")).to_contain_text(MARKUP)
        expect(page.locator("#marks")).to_contain_text(MARKUP)
        assert (page.locator("img").count(), "sesame" in page.url) == (0, False)


def test_from_a_drawn_phrase_to_a_search(page):
    page.goto("/?view=find")
    page.locator(".examples a").first.click()
    assert settled(page)
    page.get_by_role("link", name="From a phrase").click()
    page.get_by_label("The words between the two").fill("works with")
    page.keyboard.press("Enter")
    boxes = page.get_by_role("checkbox")
    boxes.first.uncheck()
    chosen = [box.get_attribute("value") for box in boxes.all()[1:3]]
    page.get_by_role("button", name="Find more like").click()
    assert settled(page)
    expect(page.get_by_label("Example pairs").first).to_have_value(", ".join(chosen))


def test_a_filter_goes_with_every_question_and_never_widens_the_servers(page, tmp_path):
    for name, line in (("a/x", "mason cuts stone"), ("a/y", "potter cuts clay"), ("b/z", "no")):
        (tmp_path / "texts" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "texts" / f"{name}.txt").write_text(f"{line} by the stone")
    searchd("index", "texts", "--index", "index", "--no-thesaurus", cwd=tmp_path, check=True)
    with (
        serve(tmp_path / "index") as upstream,
        serve_page(upstream.url, "--method", "vsm", "--where", "folder:a") as server,
    ):
        page.goto(f"{server.url}/?view=phrase&phrase=cuts")
        expect(page.locator(".joined .pair")).to_have_count(2)
        expect(page.get_by_label("Field", exact=True).locator("option")).to_have_text(["source"])
        page.get_by_label("Value", exact=True).fill("*y.txt")
        expect(page.locator("#values option")).to_have_count(2)
        page.get_by_role("button", name="Add filter").click()
        expect(page.locator(".joined .pair")).to_have_text(["potter:clay"])
        page.get_by_role("navigation").get_by_role("link", name="Compare").click()
        page.goto(f"{page.url}&a=mason&b=stone")
        expect(page.locator("#passages")).to_contain_text("has 0 passages")
        for route in ("pairs?phrase=cuts", "passages?a=no&b=stone", "samples?"):
            assert page.request.get(f"{server.url}/{route}&where=Folder:b").status == 422
