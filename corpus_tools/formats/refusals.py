"""Files that are plainly not prose. Each is refused by name, since its words would be counted."""

import re

import regex

from corpus_tools.errors import NotACorpusError
from corpus_tools.files.items import Context, Skip

WHOLE_FILE = "whole file"
BINARY = "binary data"
ASSET = "a program, style sheet or drawing"
BOOKKEEPING = "a copy, log or index that came with the corpus"
COMMONPLACE = (BINARY, ASSET, BOOKKEEPING)
"""Folders hold so many of these that naming each would bury the notes that matter."""

AS_TEXT = "To count its words all the same, pass --format text."
_UNPACK = "Unpack it and give the folder."
_CONVERT = "Convert it to text or HTML."
GIVE_CORPUS = "Give the files that it describes."

_BINARY_FORMATS = (
    (rb"PK\x03\x04|PK\x05\x06", "a zip archive without members", "Get the file again."),
    (rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07", "a 7z or RAR archive", _UNPACK),
    (rb"\x04\x22\x4d\x18|\x1f\x9d", "compressed with LZ4 or compress", "Decompress it."),
    (rb"SQLite format 3\x00", "an SQLite database", "Export the table as CSV."),
)
_BY_START = (
    (r"\{\\rtf|%!PS", "an RTF or PostScript file", "Convert it to .docx or PDF."),
    (
        r"(?i)(?:[\w-]+:.*\n(?:[ \t].*\n)*){1,12}Content-Type: *multipart/related",
        "a page saved as MHTML",
        "Save it as HTML.",
    ),
    (r'<doc id="\d+" url="', "WikiExtractor's own format", "Give the dump, or use its --json."),
    (r"version https://git-lfs\.github\.com/", "a Git LFS pointer", "Run: git lfs pull"),
    (r"(?:\s|%.*\n)*+\\document(?:class|style)\b", "a LaTeX file", _CONVERT),
    (r"(?:\s|%.*\n)*+@[A-Za-z]+\{[^\s,]+,\s*\w+\s*=", "a BibTeX file", _CONVERT),
    (r"""(?:['.]\\".*\n)*+\.(?:TH|Dd) """, "a manual page in roff", _CONVERT),
    (r"\[Script Info\]\n", "subtitles in SubStation Alpha", "Convert them to SRT."),
    (
        r"\d+ *\n(?=(?:[\w-]+:.*\n(?:[ \t].*\n)*+){3})(?:.+\n)*?(?i:Message-ID|MIME-Version):",
        "a message in Apple Mail's own format",
        "Export its mailbox.",
    ),
    (r"BEGIN:V(?:CALENDAR|CARD)\n", "a calendar or address book", _CONVERT),
    (r"-----BEGIN (?!PGP SIGNED)[A-Z ]+-----\n", "a key or certificate", "Leave it out."),
    (r"(?:/\*.*\n|--\n)?-- (?:MySQL|MariaDB|PostgreSQL).* dump", "an SQL dump", "Export CSV."),
    (r'File type = "ooTextFile', "a Praat file", _CONVERT),
    (r"@UTF8\n|@Begin\n", "a CHAT transcript", _CONVERT),
    (r"(?:\*x\*.*\n|\s)*+\(\s*(?:ROOT|TOP)?\s*\([A-Z][\w-]*\s+\(", "a treebank", _CONVERT),
    (r"#! ?/(?:usr/)?bin/", ASSET, "Leave it out."),
    (
        r"(?i)(?:\s|#.*\n)*+User-agent: *\S+\n(?:User-agent|(?:Dis)?allow|Crawl-delay):",
        BOOKKEEPING,
        GIVE_CORPUS,
    ),
    (r" ?CDX [A-Za-z] |!meta \d+ \{", BOOKKEEPING, GIVE_CORPUS),
)
_BY_LINES = (
    (r"\d{3,}:\d+:\S.*", "the index of a multistream dump", "Give the dump itself."),
    (r"\S+ \d{14,17} (?:\{.*\}|\w+:\S+ .*)", "the CDX index of a crawl", "Give its WARC files."),
    (r"[0-9a-f]{32,128} [ *]?\S+", "a list of checksums", GIVE_CORPUS),
    (r"<\w+:[^\s>]*> <\w+:[^\s>]*> .*\.", "RDF triples", _CONVERT),
    (
        r"\[?\d{4}-\d\d-\d\d.{0,60}?(?:\b(?:INFO|DEBUG|WARN(?:ING)?|ERROR)\b|\s\d{3}\s.* http).*"
        r'|\S+ \S+ \S+ \[\d\d/\w{3}/\d{4}:.*\] "[A-Z]+ .*',
        "a log",
        "Leave it out.",
    ),
)
_SAMPLE_LINES = 200
_LONGEST_LINE = 2000
# Tags in lower case are told from names such as snake_case only behind a slash.
_TAGGED_WORD = re.compile(
    r"[^/]++/[A-Za-z$.,:()'`*+-][\w$.,:()'`*+-]{0,8}+(?:/[^/]++)?"
    r"|[^_|\\]++[_|\\](?:[A-Z][A-Z\d$+@%*:-]{0,11}+|-[A-Z]{3}-|[^\w\s]{1,3}+)(?:[_|\\]\S++)?"
)
_TAGGED_STOP = re.compile(r"(?<!\S)[.!?][/_|\\](?:[.!?]|[A-Z$])")
_STRUCTURE = re.compile(r"<[^<>]*>")
_SAMPLE_TOKENS = 1000


def refused(error: NotACorpusError, context: Context) -> Skip:
    """Record the refusal of a whole file. Returns the item that accounts for it."""
    if not context.source.in_folder:
        context.damage(WHOLE_FILE, str(error))
    elif error.reason not in COMMONPLACE:
        context.note(str(error))
    return Skip(f"{WHOLE_FILE}: {error.reason}")


def refuse_known_binary(start: bytes) -> None:
    for signature, reason, remedy in _BINARY_FORMATS:
        if regex.match(signature, start):
            raise NotACorpusError(reason, remedy)


def refuse_known_text(head: str) -> None:
    for signature, reason, remedy in _BY_START:
        if regex.match(signature, head):
            raise NotACorpusError(reason, f"{remedy} {AS_TEXT}")
    lines = sample_lines(head)
    for signature, reason, remedy in _BY_LINES:
        if fits(lines, re.compile(signature)):
            raise NotACorpusError(reason, f"{remedy} {AS_TEXT}")
    if _is_tagged(lines):
        raise NotACorpusError("text tagged as word/TAG or word_TAG", f"{_CONVERT} {AS_TEXT}")


def _is_tagged(lines: list[str]) -> bool:
    """Whether nearly every word has a tag, in sentences rather than in a list of names or paths."""
    text = _STRUCTURE.sub(" ", "\n".join(lines))
    tokens = text.split()
    running = len(tokens) >= 3 * len(lines) or (len(tokens) >= 3 and _TAGGED_STOP.search(text))
    return bool(running) and fits(tokens[:: 1 + len(tokens) // _SAMPLE_TOKENS], _TAGGED_WORD)


def sample_lines(head: str) -> list[str]:
    """Lines from all over `head`, trimmed and not blank."""
    lines = [line[:_LONGEST_LINE] for line in map(str.strip, head.split("\n")) if line]
    return lines[:: 1 + len(lines) // _SAMPLE_LINES]


def fits(lines: list[str], pattern: re.Pattern[str]) -> bool:
    """Whether nine in ten of `lines` match. That leaves room for one that is cut or damaged."""
    spare = len(lines) // 10
    for line in lines:
        spare -= not pattern.fullmatch(line)
        if spare < 0:
            return False
    return bool(lines)
