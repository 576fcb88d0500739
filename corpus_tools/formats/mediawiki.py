"""MediaWiki XML dumps. Each page is parsed by itself, so that damage costs only that page."""

import re
from collections.abc import Iterator
from urllib.parse import quote
from xml.etree import ElementTree

from corpus_tools import limits
from corpus_tools.files.decoding import Decoder
from corpus_tools.files.items import Context, Record, Skip
from corpus_tools.files.stream import Stream
from corpus_tools.pages.wiki.article import WikiPage
from corpus_tools.pages.wiki.site import Site

_START = b"<page>"
_END = b"</page>"
_FILE_NAMESPACE = "6"
_CATEGORY_NAMESPACE = "14"
_NAMESPACE = re.compile(r"""<namespace\s[^<>]*?\bkey\s*=\s*["'](-?\d+)["'][^<>/]*>([^<]+)<""")


def is_mediawiki(root: str, head: str) -> bool:
    """Dumps are often split into files of bare pages."""
    bare = root in ("page", "pages", "siteinfo") and "<page>" in head and "<revision>" in head
    return root == "mediawiki" or bare


def read_mediawiki(decoder: Decoder, head: str, context: Context) -> Iterator[Record]:
    context.read_as("MediaWiki XML")
    namespaces = dict(_NAMESPACE.findall(head))
    site = Site(namespaces.get(_FILE_NAMESPACE, ""), namespaces.get(_CATEGORY_NAMESPACE, ""))
    base = re.search(r"<base>([^<]*?(?:title=|/wiki/|\.php/)|[^<]*/)(?!\?)[^<]*</base>", head)
    stream = Stream(decoder.blocks())
    line = 1

    def take(size: int) -> bytes:
        nonlocal line
        data = stream.peek(size)
        stream.skip(size)
        line += data.count(b"\n")
        return data

    while (start := stream.find(_START, limits.RECORD_BYTES)) >= 0:
        if _END in take(start):
            yield context.damage(f"line {line}", "a page has lost its start. Get the file again.")
        first_line = line
        place = f"line {line}"
        size = stream.find(_END, limits.RECORD_BYTES)
        if size < 0 and stream.fill(limits.RECORD_BYTES) == limits.RECORD_BYTES:
            yield context.oversized(place)
            while (size := stream.find(_END, limits.RECORD_BYTES)) < 0:
                if not take(limits.RECORD_BYTES - len(_END)):
                    return
            take(size + len(_END))
            continue
        if size < 0:
            yield context.damage(place, "the dump is cut short in this page. Get the file again.")
            return
        *unfinished, xml = take(size + len(_END)).split(_START)[1:]
        for _ in unfinished:
            yield context.damage(place, "a page has lost its end. Get the file again.")
        try:
            page = ElementTree.fromstring(decoder.text(_START + xml, first_line))
        except ElementTree.ParseError as error:
            cause = str(error).partition(":")[0]
            yield context.damage(place, f"the page is not valid XML ({cause}). Get the file again.")
            continue
        title = page.findtext("title", "")
        prefix, colon, _ = title.partition(":")
        # Old dumps show a page's namespace only in its title.
        namespace = page.findtext("ns", prefix if colon and prefix in namespaces.values() else "0")
        revisions = page.findall("revision")
        text = revisions[-1].findtext("text", "") if revisions else ""
        if namespace.strip() != "0":
            yield Skip("not an article")
        elif page.find("redirect") is not None or text.lstrip()[:9].upper() == "#REDIRECT":
            yield Skip("redirect")
        else:
            url = base[1] + quote(title.replace(" ", "_"), safe="/:,()!*;@$") if base else ""
            name = page.findtext("id", "").strip() or f"{context.source.label}:{first_line}"
            where = f"{place} ({title})"
            saved = revisions[-1].findtext("timestamp", "") if revisions else ""
            fields = context.fields(url, context.year({"timestamp": saved}))
            yield WikiPage(
                context.source.name, where, text.encode(), name, url, title, site, fields
            )
    rest = take(limits.RECORD_BYTES)
    unclosed = "<mediawiki" in head and not rest.rstrip().endswith(b"</mediawiki>")
    if _END in rest or unclosed:
        context.damage(f"line {line}", "the dump is cut short or corrupt. Get the file again.")
