"""A known text, set by real programs: pdfLaTeX, and LibreOffice for PDF, Word and workbooks."""

import random
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.sax.saxutils import escape

RUNNING_HEAD = "Proceedings of the Quarry Society"
TWENTY_PAGES = 16_000
"""Words that fill at least that many, in two columns."""

_LATEX = r"""\documentclass[a4paper,twocolumn,twoside]{article}
\usepackage[margin=25mm]{geometry}
\pagestyle{myheadings}\markboth{%(head)s}{%(head)s}
\begin{document}
%(body)s
\end{document}
"""
_FLAT_OPENDOCUMENT = """<?xml version="1.0" encoding="UTF-8"?>
<office:document office:version="1.3" office:mimetype="application/vnd.oasis.opendocument.text"
 xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"
 xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:draw="urn:oasis:names:tc:opendocument:xmlns:drawing:1.0"
 xmlns:svg="urn:oasis:names:tc:opendocument:xmlns:svg-compatible:1.0"
 xmlns:dc="http://purl.org/dc/elements/1.1/"
 xmlns:meta="urn:oasis:names:tc:opendocument:xmlns:meta:1.0"
 xmlns:fo="urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0">
<office:meta><dc:title>Quarry papers</dc:title>
<meta:initial-creator>The Quarry Society</meta:initial-creator></office:meta>
<office:styles>
<style:style style:name="Standard" style:family="paragraph">
<style:paragraph-properties fo:margin-bottom="2mm"/>
<style:text-properties fo:font-size="10pt"/></style:style>
<style:style style:name="Heading" style:family="paragraph">
<style:paragraph-properties fo:margin-top="4mm" fo:margin-bottom="2mm" fo:keep-with-next="always"/>
<style:text-properties fo:font-size="14pt" fo:font-weight="bold"/></style:style>
<style:style style:name="Footnote" style:family="paragraph">
<style:text-properties fo:font-size="8pt"/></style:style>
</office:styles>
<office:automatic-styles>
<style:style style:name="Bold" style:family="text">
<style:text-properties fo:font-weight="bold"/></style:style>
<style:style style:name="Raised" style:family="text">
<style:text-properties style:text-position="super 58%%"/></style:style>
<style:style style:name="Hidden" style:family="text">
<style:text-properties text:display="none"/></style:style>
<style:page-layout style:name="Page">
<style:page-layout-properties fo:page-width="210mm" fo:page-height="297mm" fo:margin="20mm">
<style:columns fo:column-count="%(columns)d" fo:column-gap="6mm"/></style:page-layout-properties>
<style:header-style><style:header-footer-properties fo:margin-bottom="3mm"/></style:header-style>
<style:footer-style><style:header-footer-properties fo:margin-top="3mm"/></style:footer-style>
</style:page-layout>
</office:automatic-styles>
<office:master-styles><style:master-page style:name="Standard" style:page-layout-name="Page">
<style:header><text:p text:style-name="Standard">%(head)s</text:p></style:header>
<style:footer><text:p text:style-name="Standard">Page <text:page-number/></text:p></style:footer>
</style:master-page></office:master-styles>
<office:body><office:text>%(body)s</office:text></office:body>
</office:document>
"""
_SECONDS = 300

_QUALITIES = (
    *("weathered", "unfinished", "magnificent", "difficult", "well-known", "northern"),
    *("eighteenth-century", "ornamental", "efficient", "neighbouring", "inexpensive", "municipal"),
    *("forgotten", "half-timbered", "naïve", "grey", "extraordinary", "temporary", "flooded"),
    *("provincial", "celebrated", "hard-working", "irregular"),
)
_THINGS = (
    *("mason", "carpenter", "architect", "apprentice", "quarry", "scaffolding", "cathedral"),
    *("foundation", "surveyor", "limestone", "committee", "manufacturer", "bridge", "staircase"),
    *("inscription", "warehouse", "café", "contractor", "chisel", "aqueduct", "battlement"),
    *("parliament", "office", "workshop", "engineer"),
)
_DEEDS = (
    *("measured", "overlooked", "financed", "strengthened", "demolished", "recommended"),
    *("photographed", "outlasted", "surrounded", "inspected", "commissioned", "described"),
    *("underestimated", "sheltered", "supplied"),
)
_PLACES = ("beside", "beneath", "opposite", "near", "behind", "throughout", "without", "despite")


@dataclass(frozen=True)
class Block:
    """A paragraph or a heading of a known text."""

    text: str
    heading: bool = False
    footnote: str = ""
    """Its mark follows the block's first word."""


def invented_text(words: int, seed: int = 0) -> list[Block]:
    """Sentences drawn at random from a small grammar, with headings and footnotes."""
    draw = random.Random(seed)

    def phrase() -> str:
        return " ".join(map(draw.choice, (("the", "every", "one"), _QUALITIES, _THINGS)))

    def sentence() -> str:
        places = (f"{draw.choice(_PLACES)} {phrase()}" for _ in range(draw.randrange(3)))
        return " ".join([phrase(), draw.choice(_DEEDS), phrase(), *places]).capitalize() + "."

    blocks: list[Block] = []
    while words > 0:
        if len(blocks) % 9 == 0:
            blocks.append(Block(phrase().capitalize(), heading=True))
        text = " ".join(sentence() for _ in range(draw.randrange(2, 12)))
        blocks.append(Block(text, footnote=sentence() if len(blocks) % 7 == 3 else ""))
        words -= len(text.split())
    return blocks


def paragraphs_of(blocks: Iterable[Block]) -> list[str]:
    return [text for block in blocks for text in (block.text, block.footnote) if text]


@dataclass(frozen=True)
class Agreement:
    """How the trigrams of a text as it was read compare with those of the known text."""

    found: float
    """The share of the known trigrams that were read."""
    spurious: float
    """The share of those read that are not known."""


def agreement(known: Iterable[str], read: Iterable[str]) -> Agreement:
    """Both are paragraphs. As in an index, no trigram runs from one into the next."""
    wanted = _trigrams(known)
    got = _trigrams(read)
    return Agreement(len(wanted & got) / len(wanted), len(got - wanted) / max(1, len(got)))


def _trigrams(paragraphs: Iterable[str]) -> set[tuple[str, ...]]:
    runs = (re.findall(r"\w+", paragraph.lower()) for paragraph in paragraphs)
    return {tuple(words[at : at + 3]) for words in runs for at in range(len(words) - 2)}


def has_latex() -> bool:
    return bool(shutil.which("pdflatex"))


def has_libreoffice() -> bool:
    return bool(shutil.which("soffice"))


def latex_source(blocks: Iterable[Block]) -> str:
    """An article in two columns, with a running head and page numbers."""

    def literal(text: str) -> str:
        return re.sub(r"[#$%&_{}]", r"\\\g<0>", text)

    def source(block: Block) -> str:
        if block.heading:
            return rf"\section*{{{literal(block.text)}}}"
        note = rf"\footnote{{{literal(block.footnote)}}}" if block.footnote else ""
        return literal(block.text).replace(" ", f"{note} ", 1)

    return _LATEX % {"head": RUNNING_HEAD, "body": "\n\n".join(map(source, blocks))}


def run_latex(source: str, target: Path) -> Path:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "text.tex").write_text(source, encoding="utf-8")
        command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "text.tex"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=_SECONDS)
        shutil.copy(Path(folder, "text.pdf"), target)
    return target


def writer_markup(blocks: Iterable[Block]) -> str:
    """The blocks as the body of an OpenDocument text."""

    def paragraph(style: str, markup: str) -> str:
        return f'<text:p text:style-name="{style}">{markup}</text:p>'

    def markup(block: Block) -> str:
        note = (
            '<text:note text:note-class="footnote"><text:note-citation/><text:note-body>'
            f"{paragraph('Footnote', escape(block.footnote))}</text:note-body></text:note>"
        )
        text = escape(block.text).replace(" ", f"{note if block.footnote else ''} ", 1)
        return paragraph("Heading" if block.heading else "Standard", text)

    return "\n".join(map(markup, blocks))


def writer_source(markup: str, columns: int = 1) -> str:
    """A `.fodt` file, ragged on the right, with a running head and page numbers."""
    return _FLAT_OPENDOCUMENT % {"head": RUNNING_HEAD, "body": markup, "columns": columns}


def run_libreoffice(sources: Sequence[Path], suffix: str, folder: Path) -> list[Path]:
    """Open each of `sources`, and save it in `folder` in the format that `suffix` names."""
    with tempfile.TemporaryDirectory() as profile:
        command = ["soffice", f"-env:UserInstallation={Path(profile).as_uri()}", "--headless"]
        command += ["--infilter=CSV:44,34,76"] * (sources[0].suffix == ".csv")  # Commas and UTF-8.
        command += ["--convert-to", suffix, "--outdir", str(folder), *map(str, sources)]
        subprocess.run(command, check=True, capture_output=True, timeout=_SECONDS)
    return [folder / f"{source.stem}.{suffix.partition(':')[0]}" for source in sources]
