import html

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus_tools import Document
from corpus_tools.errors import PageError
from corpus_tools.pages.html.text import read_html
from corpus_tools.pages.web import WebPage
from tests.corpus_tools.test_text import PROSE


def paragraphs(markup, all_text=False):
    return "|".join(read_html(markup.encode(), all_text).paragraphs)


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("un<b>believ</b><span>ab</span>l<wbr>e<!-- <p> -->!", "unbelievable!"),
        ("a<p>b\n  c</p>d<DIV class='>'>e</DiV>f", "a|b c|d|e|f"),
        ("<table><caption>t<tr><th>a<td>b<td>c<tr><td>d</table>e", "t|a|b|c|d|e"),
        ("<ul><li>a<ol><li>b</ol>c<li>d</ul><dl><dt>e<dd>f</dl>", "a|b|c|d|e|f"),
        ("a<br>b<BR/>\n<br />c<br>d<br>e", "a b|c d e"),
        ("a<img alt=x>b<button>c</button><label>d</label><label>e</label>", "a b c d e"),
        ("<a href=1>one</a><a href=2>two</a>s", "one twos"),
        ("<figure>a<figcaption>b</figcaption></figure><details><summary>c</summary>d", "a|b|c|d"),
        (
            "&lt;p&gt; &amp;amp; caf&eacute;&nbsp;&#x263A;&#146; &#xD800;",
            "<p> &amp; café ☺’ \ufffd",
        ),
        ("a<script>'<p>x'</script><style>x{}</style>b<noscript>x</noscript>", "ab"),
        ("a<template><p>x</p></template> <svg><text>x</text></svg><iframe>x</iframe>b", "a b"),
        ("<p hidden>x<p style='color: red; DISPLAY: none'>x<p>a<dialog>x</dialog>", "a"),
        ("<ruby>漢<rt>kan</rt></ruby>字", "漢字"),
        ("<ruby>漢<rtc>kan</rtc></ruby>字", "漢字"),
        ("<pre>a\nb\n\n<b>c</b></pre>d\fe", "a b|c|d e"),
        ("<my-div>a</my-div><pa>b</pa> 1 < 2 <", "ab 1 < 2 <"),
        ("<frameset><frame src=a></frameset>", ""),
        ("", ""),
        (
            "rye<sup><a href=#f2>[2]</a></sup>, oats<a href=#f3><sup>3</sup></a> too",
            "rye, oats too",
        ),
        ("5 m<sup>2</sup>. 2<sup>n</sup>d rye<a href=#f>4</a>", "5 m 2. 2nd rye 4"),
        (
            "<p>a<!--$?--><template id=B:1></template><i>Wait</i><!--/$--> d</p>"
            "<div hidden id=S:1> b <template id=P:2></template></div><div hidden id=S:2>c</div>",
            "a b c d",
        ),
        ("<p>a</p><div hidden id=S:7><p>b</div><div hidden id=menu>x</div>", "a|b"),
        (
            "Wait<noscript><p>Turn JavaScript on.<p>The baker sifts the flour at dawn.</noscript>",
            "Wait|The baker sifts the flour at dawn.",
        ),
        ("<div id=app></div><noscript>You need JavaScript.</noscript>", ""),
        ("<div style='display:none'><p>Shown by a script.</div>", "Shown by a script."),
    ],
)
def test_text_as_a_reader_sees_it(markup, text):
    assert paragraphs(markup) == text


LINKS = "<a href=1>Home</a> <a href=2>About</a>"


@pytest.mark.parametrize(
    "navigation",
    [
        f"<nav>{LINKS}</nav>",
        f"<div role=navigation>{LINKS}</div>",
        f"<ul class=main-Menu><li>{LINKS}</ul>",
        f"<header>{LINKS}</header>",
        "<footer>Home About</footer>",
    ],
)
def test_navigation(navigation):
    assert paragraphs(f"a{navigation}b") == "a|b"
    assert paragraphs(f"a{navigation}b", all_text=True) == "a|Home About|b"


@pytest.mark.parametrize(
    "markup",
    [
        f"<div class=has-sidebar>{LINKS} Here are the words that matter.</div>",
        f"<header><h1>words</h1>{LINKS}</header>",
        "<nav>never closed<main>words</main>",
        "<article><footer>words</footer></article>",
    ],
)
def test_content_that_resembles_navigation_stays(markup):
    assert "words" in paragraphs(markup)


# Each tree is its markup, and its text with "\n" between paragraphs.
def element(tags, separator):
    def wrap(tag, children):
        markup, text = ("".join(part) for part in zip(*children, strict=True))
        return f"<{tag} title='<p>'>{markup}</{tag}>", separator + text + separator

    return lambda trees: st.builds(wrap, st.sampled_from(tags), st.lists(trees, min_size=1))


TREES = st.recursive(
    st.text("ab é<&", max_size=4).map(lambda text: (html.escape(text), text)),
    lambda trees: (
        element(["span", "EM", "abbr"], "")(trees) | element(["div", "Blockquote"], "\n")(trees)
    ),
    max_leaves=12,
)


@settings(deadline=None)
@given(TREES)
def test_blocks_separate_and_inline_elements_do_not(tree):
    markup, text = tree
    lines = (" ".join(line.split()) for line in text.split("\n"))
    assert paragraphs(markup) == "|".join(filter(None, lines))


def test_nesting_limit():
    assert paragraphs("<div>" * 9000 + "x") == "x"
    assert paragraphs("<table>" + "<tr><td><font><br>" * 11_000 + "x") == "x"
    for opening in ("<div>", "<ul><li>", "<b>"):
        with pytest.raises(PageError, match="nested more than 10,000"):
            paragraphs(opening * 200_000)


@pytest.mark.parametrize("encoding", [*PROSE, "utf-8"])
@pytest.mark.parametrize(
    ("header", "meta"),
    [
        ("right", ""),
        ("", "right"),
        ("", ""),
        ("iso-8859-1", "right"),
        ("utf-8", "utf-8"),
        ("iso-8859-1", ""),
        ("", "windows-1251"),
        ("shift_jis", "no-such-thing"),
    ],
)
def test_encoding_however_it_is_declared(encoding, header, meta):
    prose = PROSE.get(encoding, PROSE["cp1250"]).strip()
    header, meta = (label.replace("right", encoding) for label in (header, meta))
    body = f'<meta charset="{meta}"><p>{prose}'.encode(encoding)
    page = WebPage("", "", body, "id", "", f"text/html; charset={header}", False)
    assert page.parse().paragraphs == (prose,)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "iso-2022-jp"])
def test_html_file(read, encoding):
    markup = '<!-- saved --><html><link rel=canonical href="http://a.test/"><title> 石\n</title>工'
    assert read(markup.encode(encoding)).documents == [
        Document("input", "http://a.test/", "石", ("工",))
    ]


@pytest.mark.parametrize("empty", ["<title/>", '<script src="a.js" />', "<style/>", "<iframe/>"])
def test_an_empty_xhtml_element_does_not_swallow_the_page(read, empty):
    page = f'<?xml version="1.0"?><html><head>{empty}</head><body><p>Chapter</p></body></html>'
    assert read(page).texts == ["Chapter"]
