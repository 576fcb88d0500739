"""Telling the encoding of bytes, when it may be declared wrongly or not at all."""

import codecs
import re
from collections.abc import Iterator, Sequence
from functools import cached_property

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Text labelled with the left name is written, in practice, in the superset on the right.
_SUPERSETS = {
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "gbk": "gb18030",
    "big5": "big5hkscs",
    "iso8859-11": "cp874",
}
_WINDOWS_TWINS = {
    "iso8859-2": "cp1250",
    "iso8859-7": "cp1253",
    "iso8859-8": "cp1255",
    "iso8859-13": "cp1257",
}
WESTERN = "cp1252"

# What is left of an accented letter or a quotation mark when UTF-8 is cut at a count of bytes.
_CUT_CHARACTERS = (b"\xc2", b"\xc3", b"\xe2\x80")
_C1_BYTE = re.compile(rb"[\x80-\x9f]")
# Ends before a byte that no multi-byte encoding uses inside a character.
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff][^<\n]{0,200}[^\x00-\x2f<]{0,400}")
_IS_HIGH = bytes(byte >> 7 for byte in range(256))
_ENOUGH_BYTES = 8
_BYTES_TO_OVERRULE = 100
_BYTES_AN_ODDITY = 20
_EVIDENCE_BYTES = 2048
_MOJIBAKE = re.compile(
    r"[\ufffd\x80-\x9f\u2500-\u259f\ue000-\uf8ff\uff61-\uff9f]"  # unmapped, or seldom prose
    r"|[^\W\d][¡-¬¯±-³¶¸-¿×÷‡ˆ‰˜](?=[^\W\d])|[¤¦¨¬¯¸]"  # a symbol inside a word
    r"|[À-ÿ]{3}"  # another script, read as accented Latin
    r"|[a-zà-ÿа-яά-ώ][À-ÞА-ЯΑ-Ω]"  # a capital inside a word
    r"|[A-Za-z][Ͱ-ۿ\u0e00-\u0e7f]|[a-z][一-鿿가-힣][a-z]"  # accented Latin, read as another script
)


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.end]
    return "\ufffd" if stray in _CUT_CHARACTERS else stray.decode(WESTERN, "replace"), error.end


codecs.register_error("corpus_tools.western", _as_western)


def marked_encoding(head: bytes) -> tuple[str | None, int]:
    """The encoding that a byte-order mark or the pattern of zeros shows, and the mark's length."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, len(mark)
    head = head[:4096]
    if b"\0" in head:
        even = head[0::2].count(0)
        odd = head[1::2].count(0)
        encoding = "utf-16-le" if odd > even else "utf-16-be"
        # Spaces and line ends put zeros on one side only, in every script.
        if max(even, odd) > max(1, 4 * min(even, odd), len(head) // 100):
            text = head.decode(encoding, "replace")[:-1]
            if not re.search(r"[\x00-\x08\ufffd\ue000-\uf8ff]", text):
                return encoding, 0
    return None, 0


def web_encoding(label: str) -> str | None:
    """The codec that browsers use for `label`, if there is one."""
    from resiliparse.parse.encoding import map_encoding_to_html5

    name = map_encoding_to_html5(label, fallback_utf8=False)
    return _SUPERSETS.get(name, name) if name else None


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def utf8_balance(data: bytes) -> tuple[int, int]:
    """How many non-ASCII characters of `data` are valid UTF-8, and how many bytes are not."""
    text = data.decode("utf-8", "ignore")
    return len(text) - len(text.encode("ascii", "ignore")), len(data) - len(text.encode())


def decode_mixed(data: bytes) -> str:
    """UTF-8 with stray bytes, which nearly always come from Windows-1252."""
    return data.decode("utf-8", "corpus_tools.western")


class LegacyGuess:
    """The likeliest `encoding` of `data`, which is not UTF-8.

    Of the declared encodings, Windows-1252 and the detected one, the first wins that gives the
    least mojibake. The detector is poor on little text and good on much.
    """

    def __init__(self, data: bytes, declared: Sequence[str] = ()) -> None:
        self._evidence = _evidence(data)
        self._amount = len(self._evidence) - len(self._evidence.decode("ascii", "ignore"))
        self._oddities: dict[str, int] = {}
        for name in self._candidates(declared):
            if name not in self._oddities:
                self._oddities[name] = len(_MOJIBAKE.findall(self._decoded(name)))
            if not self._oddities[name]:
                break
        self.encoding = min(self._oddities, key=self._oddities.__getitem__)

    def _candidates(self, declared: Sequence[str]) -> Iterator[str]:
        """Detection is slow, and so is put off until those before it have failed."""
        yield from (name for name in declared if name != WESTERN)
        # Servers say Latin-1 by default, so that claim yields to good evidence.
        if self._amount < (_BYTES_TO_OVERRULE if WESTERN in declared else _ENOUGH_BYTES):
            yield WESTERN
        yield self._detected
        yield WESTERN

    @cached_property
    def _detected(self) -> str:
        return _detect(self._evidence)

    def _decoded(self, encoding: str) -> str:
        return self._evidence.decode(encoding, "replace")

    @property
    def is_clear(self) -> bool:
        """Whether the bytes alone leave little doubt."""
        undisputed = self._decoded(self.encoding) == self._decoded(self._detected)
        enough = self.encoding == WESTERN or self._amount >= _ENOUGH_BYTES
        clean = self._oddities[self.encoding] * _BYTES_AN_ODDITY <= self._amount
        return undisputed and enough and clean


def _evidence(data: bytes) -> bytes:
    """The first few kilobytes of text around the non-ASCII bytes of `data`."""
    evidence = bytearray()
    end = 0
    is_high = data.translate(_IS_HIGH)  # Searched ten times as fast as by a pattern.
    while (start := is_high.find(1, end)) >= 0 and (run := _NON_ASCII_RUN.match(data, start)):
        evidence += data[max(end, run.start() - 20) : run.end()] + b" "
        end = run.end()
        if len(evidence) > _EVIDENCE_BYTES:
            break
    return bytes(evidence)


def _detect(evidence: bytes) -> str:
    from resiliparse.parse.encoding import detect_encoding

    # Asked for a name that HTML5 knows, the detector calls Korean and Baltic text UTF-8.
    found = detect_encoding(evidence, html5_compatible=False) or "utf-8"
    try:
        name = web_encoding(found) or codecs.lookup(found).name
    except LookupError:
        return WESTERN
    if name.startswith("utf"):
        return WESTERN
    if _C1_BYTE.search(evidence):  # Control codes in ISO 8859, letters and quotes in Windows.
        name = _WINDOWS_TWINS.get(name, name)
    return name
