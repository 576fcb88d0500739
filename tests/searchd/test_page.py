"""The web page, in a real browser against a real server."""

import csv
import json

import pytest
from playwright.sync_api import expect

from harness.servers import searchd, serve
from tests.browser import chromium
from tests.indexes import build

HOSTILE = "<img src=x onerror=alert(1)>"
DOCUMENTS = [
    {"title": "Walls", "text": "First.\n" + "The Mason cut the stone today.\n" * 130},
    {"title": "Quarry", "url": "http://example.test/q", "text": "😀 Stones for a mason."},
    {"year": 2001, "genre": HOSTILE, "text": "The US ships C++ books.\nOld roofs leak."},
    {"year": 2003, "text": "Tell us, vice versa.\nA bird's nest.\n" + "Zinc roofs creak.\n" * 3},
    {"text": "Slate. " + "😀 Filler. " * 90 + "A slate gable. " + "Filler. " * 90},
    {"title": HOSTILE, "url": "javascript:alert(1)", "text": f"=1+1 clay for a potter {HOSTILE}"},
]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / "corpus.jsonl").write_text("\n".join(map(json.dumps, DOCUMENTS)))
    searchd(
        "index", "corpus.jsonl", "--index", "index", "--keep-field", "genre", cwd=folder, check=True
    )
    return folder / "index"


@pytest.fixture(scope="module")
def server(index):
    with serve(index, "--quiet") as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, server):
    """Any script error, alert or request to another host fails the test."""
    page = browser.new_page(base_url=server.url)
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", lambda sent: "//127.0.0.1:" in sent.url or faults.append(sent.url))
    yield page
    page.close()
    assert not faults


def test_from_two_words_to_a_document_by_keyboard_alone(page):
    page.goto("/")
    expect(page.get_by_role("heading", name="How are two words joined")).to_be_visible()
    page.keyboard.type("mason")
    page.keyboard.press("Tab")
    page.keyboard.type("stone\n")
    expect(page.locator(".bars a")).to_have_text(
        ["Mason cut the stone 130", "Stones for a mason 1"]
    )
    while "Stones for" not in page.locator(":focus").inner_text():
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator(".lines mark")).to_have_text(["Stones for a mason"])
    for key in ("Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#text .found")).to_have_text("😀 Stones for a mason.")

    page.reload()
    expect(page.locator("#text a")).to_have_attribute("href", "http://example.test/q")
    page.keyboard.press("Escape")
    expect(page).to_have_url("/?view=pair&a=mason&b=stone&phrase=stones+for+a+mason")
    expect(page.get_by_label("First word")).to_have_value("mason")
    page.go_back()
    expect(page.locator("#text .found")).to_be_visible()


def test_options_paging_and_sampling(page):
    page.goto("/?a=mason&b=stone")
    page.get_by_role("link", name="Next").click()
    expect(page.locator(".pager")).to_contain_text("21 to 40 of 131")
    page.get_by_role("link", name="Random sample").click()
    expect(page.locator(".pager")).to_contain_text("1 to 20 of 100")
    page.locator("#pair").get_by_label("Exact forms").check()
    expect(page.locator("#results h2")).to_contain_text("130 passages")


def test_search_and_similar_words(page):
    page.goto("/?view=search&q=for+mason")
    expect(page.locator(".hits li").first.locator("mark")).to_have_text(["for", "mason"])
    page.get_by_role("link", name="Similar words").click()
    page.keyboard.type("clay\n")
    expect(page.locator("#results h2")).to_contain_text("“clay”")


def test_search_with_operators_pages_and_filters(page):
    page.goto('/?view=search&q="the stone" mason')
    expect(page.locator("#results h2")).to_contain_text("132 paragraphs")
    page.get_by_role("link", name="Use the operators").click()
    expect(page.get_by_label("Operators")).to_be_checked()
    expect(page.locator("#results h2")).to_contain_text("131 paragraphs")
    page.get_by_role("link", name="Next").click()
    expect(page.locator(".pager")).to_contain_text("11 to 20 of 131")
    expect(page.locator(".hits li").first.locator("mark")).to_have_text(["Mason", "the", "stone"])
    page.get_by_label("One hit for each document").check()
    expect(page.locator(".hits a")).to_have_text(["Walls", "Quarry"])
    page.goto("/?view=search&syntax=query&q=roof*&where=year:2001")
    expect(page.locator(".hits p")).to_have_text(["Old roofs leak."])
    page.get_by_label("Words to look for").fill("roofs AND (")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Syntax error at character 12")


def test_a_long_hit_shows_the_part_that_matches_best(page):
    page.goto("/?view=search&q=slate+gable")
    expect(page.locator(".hits mark")).to_have_text(["slate", "gable"])
    shown = page.locator(".hits p").inner_text()
    assert (shown[0], shown[-1]) == ("…", "…")
    assert len(shown) < 300


def test_the_page_says_what_was_searched(page):
    page.goto("/?a=vice&b=versa")
    expect(page.locator("#results h2")).to_contain_text("1 passage")
    page.get_by_label("Words between", exact=True).last.fill("1")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Include adjacent words").click()
    expect(page.locator(".bars a")).to_have_text(["vice versa 1"])
    page.goto("/?a=bird&b=nest")
    expect(page.locator(".bars .label")).to_have_text(["bird's nest"])
    expect(page.locator(".bars b")).to_have_text(["bird", "nest"])
    page.goto("/?view=query&q=US,")
    expect(page.locator("#results h2")).to_contain_text("2 passages")
    page.get_by_role("link", name="Match case and punctuation").click()
    expect(page.locator("#query").get_by_label("Case and punctuation")).to_be_checked()
    page.get_by_label("Query", exact=True).last.fill("US")
    page.keyboard.press("Enter")
    page.locator(".bars a").click()
    expect(page.locator("#concordance h2")).to_have_text("“US” in this spelling 1 passage")


def test_filters_breakdowns_and_sorting(page):
    page.goto("/?view=query&q=roofs")
    page.get_by_role("group", name="Sort by").get_by_text("Right").click()
    expect(page.locator(".lines .right")).to_have_text([" creak."] * 3 + [" leak."])
    page.get_by_role("group", name="Break down by").get_by_text("year").click()
    expect(page.locator(".chart title")).to_contain_text(
        ["2001: 125,000 per million", "3 passages"]
    )
    expect(page.locator(".lines .right").last).to_have_text(" leak.")
    page.get_by_role("group", name="Break down by").get_by_text("genre").click()
    page.get_by_role("link", name=HOSTILE).click()
    expect(page.locator(".lines a")).to_have_count(1)
    assert page.locator("img").count() == 0
    page.get_by_role("link", name="Remove the filter genre").click()
    page.get_by_label("Field").select_option("year")
    page.get_by_label("Value").fill("2002..2005")
    expect(page.locator("#values option")).to_have_count(2)
    page.keyboard.press("Enter")
    expect(page.locator(".lines a")).to_have_count(3)
    page.get_by_role("link", name="Keywords").click()
    page.locator(".ranking").get_by_role("link", name="zinc").click()
    expect(page.locator("#results h2")).to_contain_text("3 passages")


def test_a_collocate_opens_the_passages_that_were_counted(page):
    page.goto("/?view=query")
    page.locator("#query input").first.fill("roofs")
    for tab in ("Word lists", "Collocates"):
        page.get_by_role("link", name=tab).click()
    expect(page.get_by_label("Word or phrase")).to_have_value("roofs")
    expect(page.locator(".ranking .label")).to_have_text(["creak", "zinc"])
    page.locator("#collocates").get_by_label("Minimum count").fill("1")
    page.get_by_label("Side").select_option("left")
    expect(page.locator(".ranking td:nth-child(2)")).to_have_text(["3", "1"])
    page.locator(".ranking").get_by_role("link", name="zinc").click()
    expect(page.locator(".lines mark")).to_have_text(["Zinc roofs"] * 3)


def test_rates_intervals_and_the_plot(page):
    page.goto("/?view=query&q=roofs")
    rate = page.request.get("/frequency?q=roofs").json()
    interval = f"{rate['per_million_low']:,.0f} to {rate['per_million_high']:,.0f}"
    expect(page.locator("#breakdown h2")).to_contain_text(f"95% interval {interval}; in 2 of 6")
    page.get_by_role("link", name="Plot").click()
    expect(page.locator(".strips small")).to_contain_text(["4 passages", "3 passages", "1 passage"])
    expect(page.locator(".strip").nth(1).locator("rect")).to_have_count(3)
    page.get_by_role("group", name="Break down by").get_by_text("year").click()
    expect(page.locator(".chart polygon")).to_be_visible()
    page.goto("/?view=list&pattern=roofs")
    expect(page.locator(".ranking abbr")).to_have_attribute("title", f"95% interval: {interval}")
    page.locator("#list").get_by_label("Dispersion").check()
    expect(page.locator(".ranking td")).to_contain_text(["4", "2", "0.98"])


def test_a_breakdown_does_not_open_with_the_rates_of_tiny_texts(page):
    page.goto("/?view=query&q=mason&by=domain")
    expect(page.locator(".ranking .label")).to_have_text(["no domain", "example.test"])
    page.get_by_role("group", name="Show").get_by_text("Per million words").click()
    expect(page.locator("#breakdown")).to_contain_text("Not listed: 1 value with fewer than 5")


def test_whole_sentences_and_the_collocates_of_a_pair(page):
    page.goto("/?view=collocates&word=mason&second=stone&measure=t_score")
    expect(page.locator(".ranking .label")).to_have_text(["today", "the"])
    page.locator("#collocates").get_by_label("Leave out").fill("The")
    page.keyboard.press("Enter")
    expect(page.locator(".ranking .label")).to_have_text(["today"])
    page.locator(".ranking a").click()
    expect(page.locator(".lines mark").first).to_have_text("Mason cut the stone today")
    page.goto("/?view=query&q=gable")
    page.get_by_role("link", name="Whole sentence").click()
    expect(page.locator(".lines .left")).to_have_text("A slate")


def test_keywords_against_other_text_and_against_a_file(page, tmp_path):
    page.goto("/?view=keywords&where=year:2003&reference=year:2001&direction=negative")
    expect(page.locator(".ranking .label").first).to_have_text("books")
    (tmp_path / "list.csv").write_text("word;count\nzinc;1\ncafé;900\n", "cp1252")
    page.get_by_label("Compare with a frequency list").set_input_files(tmp_path / "list.csv")
    expect(page.locator(".ranking .label")).to_have_text(["café"])
    page.get_by_label("Words that are").select_option("positive")
    expect(page.locator("#results h2")).to_contain_text("against the 901 of list.csv")
    expect(page.locator(".ranking .label").first).to_have_text("creak")
    with page.expect_download() as download:
        page.get_by_role("button", name="Export CSV").click()
    assert download.value.path().read_text("utf-8-sig").splitlines()[1].startswith('"creak",3,0,')
    page.reload()
    expect(page.locator("#results h2")).to_have_text("Choose the frequency list again")


def test_word_and_n_gram_lists(page):
    page.goto("/?view=list&pattern=*eak")
    expect(page.locator(".ranking .label")).to_have_text(["creak", "leak"])
    page.get_by_label("Length").select_option("2")
    page.locator("[name=place]").select_option("last")
    expect(page.locator(".ranking .label")).to_have_text(["roofs creak", "roofs leak"])


def test_an_index_of_format_1_names_the_upgrade(page, tmp_path):
    build(tmp_path / "index", ["old roofs leak"], version=1)
    with serve(tmp_path / "index", "--quiet") as old:
        page.goto(f"{old.url}/?view=query&q=roofs")
        expect(page.locator(".lines mark")).to_have_text(["roofs"])
        expect(page.locator("#filter")).to_contain_text("searchd upgrade", use_inner_text=True)
        page.locator("#query").get_by_label("Case and punctuation").check()
        expect(page.get_by_role("alert")).to_contain_text("searchd upgrade")


def test_corpus_text_is_inert_in_the_page_and_in_a_spreadsheet(page):
    page.goto("/?a=clay&b=potter")
    with page.expect_download() as download:
        page.locator("#concordance").get_by_role("button", name="Export CSV").click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        [row] = csv.DictReader(file)
    assert (row["left"], row["match"], row["title"]) == ("'=1+1 ", "clay for a potter", HOSTILE)
    page.locator(".lines a").click()
    expect(page.locator("#text h2")).to_have_text(HOSTILE)
    assert page.locator("img, #text a").count() == 0


def test_empty_loading_and_error_states(page):
    page.goto("/?a=clay&b=nothing")
    expect(page.get_by_role("heading", name="never stand this close")).to_be_visible()
    page.goto('/?view=query&q="a" ..')
    expect(page.get_by_role("alert")).to_contain_text("Syntax error at character 7")

    held = []
    page.route("**/search?*", lambda route: held.append(route))
    page.goto("/?view=search&q=clay")
    expect(page.get_by_text("Counting…")).to_be_visible()
    held[0].abort()
    expect(page.get_by_role("alert")).to_contain_text("The server does not answer")
    page.unroute("**/search?*")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(".hits li")).to_have_count(1)


def test_an_answer_that_arrives_leaves_the_keyboard_where_the_user_types(page):
    page.goto("/?view=query&q=US,")
    expect(page.locator("#concordance h2")).to_contain_text("2 passages")
    held = []
    page.route("**/phrases?*", lambda route: held.append(route))
    page.get_by_role("link", name="Match case and punctuation").click()
    expect(page.locator("#results").get_by_text("Counting…")).to_be_visible()
    box = page.get_by_label("Query", exact=True).last
    box.fill("roofs")
    held[0].continue_()
    expect(page.locator("#announcement")).not_to_contain_text("2 passages")
    expect(box).to_be_focused()


def test_a_phone_in_the_dark(page):
    page.set_viewport_size({"width": 340, "height": 700})
    page.goto("/?a=mason&b=stone")
    expect(page.locator(".lines a")).to_have_count(20)
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).to_have_css("background-color", "rgb(21, 24, 26)")


def test_the_page_asks_for_the_token(page, index):
    with serve(index, env={"LRA_TOKEN": "sesame"}) as guarded:
        page.goto(f"{guarded.url}/?a=clay&b=potter")
        page.get_by_label("Token", exact=True).fill("wrong")
        page.keyboard.press("Enter")
        expect(page.get_by_text("That token was refused")).to_be_visible()
        page.get_by_label("Token", exact=True).fill("sesame")
        page.keyboard.press("Enter")
        expect(page.locator(".bars a")).to_have_text(["clay for a potter 1"])
        assert "sesame" not in page.url


def test_the_first_examples_find_something_and_a_source_keeps_its_end(page, tmp_path):
    long_name = "the collected letters of the guild of masons, volume 12"
    filler = " ".join(f"w{number}" for number in range(20))
    text = f"{filler}\n" * 9 + "Granite lintels hold. Copper gutters, alas, leak.\n" * 2
    parts = [{"paragraph": 0, "offset": 0, "fields": {"page": "7"}}]
    record = {"id": "a", "url": "", "title": long_name, "text": text.strip(), "parts": parts}
    record["fields"] = {"=by": ["Ann", "Bo"]}
    (tmp_path / "corpus.jsonl").write_text(json.dumps(record))
    searchd("index", "corpus.jsonl", "--index", "index", "--no-thesaurus", cwd=tmp_path, check=True)
    with serve(tmp_path / "index", "--quiet") as server:
        for view in ("search", "query", "pair"):
            page.goto(f"{server.url}/?view={view}")
            links = page.locator("#results .examples a")
            expect(links.first).to_be_visible()
            for href in [link.get_attribute("href") for link in links.all()][:6]:
                page.goto(f"{server.url}/{href}")
                expect(page.locator("#results .heading")).to_be_visible()
        end = page.locator(".source span").last
        expect(end).to_have_text(f"{long_name}, p. 7"[-14:])
        assert end.evaluate("node => node.scrollWidth <= node.clientWidth")
        with page.expect_download() as download:
            page.locator("#concordance").get_by_role("button", name="Export CSV").click()
        row = next(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
        assert (row["page"], row["'=by"]) == ("7", "Ann; Bo")
