"""Text files of any encoding and line ending, as blocks and lines of UTF-8."""

import codecs
import io
from collections.abc import Iterator

from corpus_tools import limits
from corpus_tools.document import with_line_feeds
from corpus_tools.errors import CorpusError
from corpus_tools.files import charsets
from corpus_tools.files.items import Context
from corpus_tools.files.stream import GAP, Stream

_BLOCK_BYTES = 1 << 17
# Fewer invalid bytes than one in this many are accidents, not a sign of another encoding.
_STRAY_RATE = 10_000
# More kinds of control character than this, with invalid bytes, are corruption and no encoding.
_KINDS_OF_CONTROL = 4
_CONTROLS = frozenset(range(32)) - frozenset(b"\t\n\v\f\r\x1b")


class Decoder:
    """Decodes one file.

    An encoding that the file marks or the user gives is applied at once. Otherwise the bytes pass
    as they are, which costs nothing for UTF-8, and `text` deals with those that prove not to be.
    """

    def __init__(self, stream: Stream, context: Context) -> None:
        self._stream = stream
        self._context = context
        marked, mark_length = charsets.marked_encoding(stream.peek(4096))
        stream.skip(mark_length)
        self._given = marked or context.options.encoding
        if not marked:
            context.used.add("encoding")
        self._guessed: str | None = None
        self._noted_strays = False

    def head(self, size: int) -> str:
        """The start of the file, good enough for telling its format."""
        text = self._stream.sample(size).decode(self._given or "utf-8", "replace")
        return with_line_feeds(text)

    def declare(self, label: str) -> None:
        """Take the file's word for its encoding, should its bytes not be UTF-8."""
        name = charsets.web_encoding(label)
        self._guessed = None if not name or name.startswith("utf") else name

    def blocks(self) -> Iterator[bytes]:
        """The file with LF line ends. A block ends a line if it can, and splits no character."""
        pending: list[bytes] = []
        size = 0
        for chunk in self._chunks():
            pending.append(chunk)
            size += len(chunk)
            if size >= _BLOCK_BYTES:
                data = b"".join(pending)
                cut = _boundary(data)
                yield _with_line_feeds(data[:cut])
                pending = [data[cut:]]
                size = size - cut
        if size:
            yield _with_line_feeds(b"".join(pending))

    def line_blocks(self) -> Iterator[tuple[int, list[bytes] | None]]:
        """Runs of lines with their ends, after the first's number. None is one past the limit."""
        number = 1
        parts: list[bytes] = []
        size = 0
        for block in self.blocks():
            lines = io.BytesIO(block).readlines()  # Several times as fast as `split`.
            if block[-1:] in b"\n":
                lines.append(b"")
            size += len(lines[0])
            if size <= limits.RECORD_BYTES:
                parts.append(lines[0])
            if len(lines) == 1:
                continue
            lines[0] = b"".join(parts)
            parts = [lines.pop()]
            if size > limits.RECORD_BYTES:
                yield number, None
                number += 1
                del lines[0]
            yield number, lines
            number += len(lines)
            size = len(parts[0])
        if size:
            yield number, [b"".join(parts)] if size <= limits.RECORD_BYTES else None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line and its number. One past the limit is accounted for as a lost record."""
        for first, lines in self.line_blocks():
            if lines is None:
                self._context.remarks.append(self._context.oversized(f"line {first}"))
            elif lines:
                yield from enumerate(self.split(lines, first), first)

    def split(self, lines: list[bytes], first: int) -> list[str]:
        """Decode a run of `line_blocks`."""
        return self.text(b"".join(lines), first).removesuffix("\n").split("\n")

    def texts(self) -> Iterator[str]:
        """The blocks, decoded."""
        line = 1
        for block in self.blocks():
            yield self.text(block, line)
            line += block.count(b"\n")

    def text(self, data: bytes, line: int) -> str:
        """Decode `data`, a part of `blocks` that starts on `line`."""
        try:
            return data.decode()
        except UnicodeDecodeError as error:
            line += data.count(b"\n", 0, error.start)
            byte = f"byte 0x{data[error.start]:02X} on line {line}"
        if len(_CONTROLS.intersection(data)) > _KINDS_OF_CONTROL:
            self._context.damage(f"line {line}", "binary data is among the text. Check the file.")
            return data.decode(self._guessed or "utf-8", "replace")
        valid, invalid = charsets.utf8_balance(data)
        rare = invalid * _STRAY_RATE < len(data) and not self._guessed
        if self._given or valid >= invalid or rare:
            if not self._noted_strays:
                self._noted_strays = True
                self._context.note(
                    f"{byte} is not UTF-8; such bytes were read as {charsets.WESTERN}. "
                    "If that is wrong, pass --encoding."
                )
            return charsets.decode_mixed(data)
        if not self._guessed:
            guess = charsets.LegacyGuess(data)
            self._guessed = guess.encoding
            if not guess.is_clear:
                raise CorpusError(
                    f"{self._context.source.name}: {byte} is not UTF-8, and the encoding is "
                    f"unclear. Name it, as in --encoding {self._guessed}, or save it as UTF-8."
                )
            self._context.note(
                f"{byte} is not UTF-8; the file was read as {self._guessed}. "
                "If that is wrong, pass --encoding."
            )
        return data.decode(self._guessed, "replace")

    def _chunks(self) -> Iterator[bytes]:
        """A gap ends a line, so that nothing is joined across it."""
        if not self._given or codecs.lookup(self._given).name == "utf-8":
            yield from (b"\n" if chunk == GAP else chunk for chunk in self._stream.chunks())
            return
        decoder = codecs.getincrementaldecoder(self._given)()
        offset = self._stream.offset
        for chunk in self._stream.chunks():
            yield self._transcode(decoder, chunk, offset) + (b"\n" if chunk == GAP else b"")
            offset += len(chunk)
        yield self._transcode(decoder, GAP, offset)

    def _transcode(self, decoder: codecs.IncrementalDecoder, chunk: bytes, offset: int) -> bytes:
        state = decoder.getstate()
        try:
            text = decoder.decode(chunk, final=chunk == GAP)
        except UnicodeDecodeError as error:
            self._context.damage(
                f"offset {offset - len(state[0]) + error.start}",
                f"bytes that are not {self._given} were replaced. Check the file and --encoding.",
            )
            decoder.setstate(state)
            decoder.errors = "replace"
            text = decoder.decode(chunk, final=chunk == GAP)
        except UnicodeError as error:
            raise CorpusError(f"{self._context.source.name}: {error}. Check --encoding.") from None
        return text.encode("utf-8", "replace")


def _boundary(data: bytes) -> int:
    """The last good place to cut `data`. The final byte is left, as it may be half of a CRLF."""
    last = len(data) - 1
    for separator in (b"\n", b"\r", b" "):
        if cut := data.rfind(separator, 0, last) + 1:
            return cut + (data[cut - 1 : cut + 1] == b"\r\n")
    starts = (at for at in range(last - 1, last - 5, -1) if not 0x80 <= data[at] < 0xC0)
    return next(starts, last - 1)


def _with_line_feeds(data: bytes) -> bytes:
    return with_line_feeds(data.decode("latin-1")).encode("latin-1") if b"\r" in data else data
