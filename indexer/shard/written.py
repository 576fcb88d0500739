"""How the words were written: a code for each position, from which the text comes back exactly.

A code stands for the spelling of the word and for the gap after it, both in composed text. The
separator before a paragraph has the gap before its first word. Where composing changed the text,
a patch holds the original.
"""

from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from indexer.compiled import I64, U32, U64, Bytes, as_int, tight_kernel
from indexer.shard.positions import SEPARATOR, Forward, word_at
from indexer.shard.vocabulary import Vocabulary, last_not_above
from indexer.text.composing import Composer
from indexer.text.strings import NEWLINE, Interner, Strings, copy_bytes
from indexer.text.tokenise import Tokens

# The spellings of a word: as it is folded, with its first letter raised, and with all raised.
# Only A to Z count, so that no release of Unicode can change stored text. `IRREGULAR + n` is the
# word's n-th other spelling.
FOLDED, CAPITALISED, UPPER, IRREGULAR = range(4)

_RARE = 0xFF
_A = ord("a")
_Z = ord("z")
_RAISE = ord("a") - ord("A")
_CHUNK = 1 << 18


class Written(NamedTuple):
    """Codes are numbered from the commonest. Code 0 takes a clear bit, and the next 254 a set bit
    and a byte. Any other has the byte `_RARE`, and is listed with its position."""

    bits: U64
    set_before: U32
    common_codes: Bytes
    rare_positions: U32
    rare_codes: U32
    code_spellings: U32
    code_gaps: U32
    gap_text: Bytes
    gap_offsets: U32
    irregular_words: U32
    """Ascending, and then one entry past every word."""
    irregular_text: Bytes
    irregular_offsets: U32


class Patches(NamedTuple):
    """The changes of a `Composer`, in the order of the text, and the table of their kinds."""

    paragraphs: U32
    offsets: U32
    kinds: U32
    kind_lengths: U32
    kind_text: Bytes
    kind_offsets: U32


def encode_written(tokens: Tokens, word_ids: U32) -> Written:
    """`word_ids` gives the shard's id for each of `tokens.words`."""
    numbers, irregular = _number_spellings(tokens, word_ids)
    kinds = Interner()
    codes = np.empty(len(tokens.spelling_ids), np.uint32)
    for start in range(0, len(codes), _CHUNK):
        run = slice(start, start + _CHUNK)
        pairs = np.column_stack([numbers[tokens.spelling_ids[run]], tokens.gap_ids[run]])
        at = np.arange(0, pairs.nbytes, 2 * pairs.itemsize)
        codes[run] = kinds.add(Strings(pairs.view(np.uint8).ravel(), at, at + 2 * pairs.itemsize))
    order = np.argsort(-np.bincount(codes), kind="stable")
    codes = np.argsort(order).astype(np.uint32)[codes]
    table = kinds.strings().data.view(np.uint32).reshape(-1, 2)[order]

    flags = np.pad(codes > 0, (0, -len(codes) % 64))
    bits = np.packbits(flags, bitorder="little").view("<u8")
    counts = np.bitwise_count(bits)
    rare = np.flatnonzero(codes >= _RARE)
    words = word_ids[tokens.spelling_words[irregular]]
    return Written(
        bits,
        counts.cumsum(dtype=np.uint32) - counts,
        np.minimum(codes[codes > 0], _RARE).astype(np.uint8),
        rare.astype(np.uint32),
        codes[rare],
        table[:, 0].copy(),
        table[:, 1].copy(),
        *tokens.gaps.packed(),
        np.append(words, np.uint32(0xFFFFFFFF)),
        *tokens.spellings.take(irregular).packed(),
    )


def _number_spellings(tokens: Tokens, word_ids: U32) -> tuple[U32, I64]:
    """The number of each spelling within its word, and the irregular ones in order of word."""
    folded = Strings.of(tokens.words).take(tokens.spelling_words.astype(np.int64))
    numbers = _regular_spellings(folded, tokens.spellings, np.empty(len(folded.starts), np.uint32))
    irregular = np.flatnonzero(numbers == IRREGULAR)
    words = word_ids[tokens.spelling_words[irregular]]
    order = np.argsort(words, kind="stable")
    irregular = irregular[order]
    words = words[order]
    numbers[irregular] = IRREGULAR + np.arange(len(words)) - words.searchsorted(words)
    return numbers, irregular


def encode_patches(composer: Composer) -> Patches:
    paragraphs, offsets, kinds = np.array(composer.changes, np.uint32).reshape(-1, 3).T.copy()
    lengths = np.array([length for length, _ in composer.kinds], np.uint32)
    originals = Strings.of([original for _, original in composer.kinds])
    return Patches(paragraphs, offsets, kinds, lengths, *originals.packed())


@tight_kernel
def raised(byte: int, spelling: int, place: int) -> int:
    wanted = spelling == UPPER or (spelling == CAPITALISED and place == 0)
    return byte - _RAISE if wanted and _A <= byte <= _Z else byte


@tight_kernel
def _regular_spelling(word: Bytes, spelt: Bytes) -> int:
    """The first regular spelling of a folded word that gives `spelt`, or `IRREGULAR`."""
    for spelling in range(IRREGULAR if len(word) == len(spelt) else 0):
        at = 0
        while at < len(word) and raised(as_int(word[at]), spelling, at) == spelt[at]:
            at += 1
        if at == len(word):
            return spelling
    return IRREGULAR


@tight_kernel
def _regular_spellings(words: Strings, spelt: Strings, out: U32) -> U32:
    for i in range(len(out)):
        out[i] = _regular_spelling(
            words.data[words.starts[i] : words.ends[i]], spelt.data[spelt.starts[i] : spelt.ends[i]]
        )
    return out


@tight_kernel
def bits_set(bits: np.uint64) -> int:
    """LLVM knows this idiom, and emits one instruction where the processor has it."""
    one = np.uint64(1)
    two = np.uint64(2)
    four = np.uint64(4)
    bits -= (bits >> one) & np.uint64(0x5555555555555555)
    bits = (bits & np.uint64(0x3333333333333333)) + ((bits >> two) & np.uint64(0x3333333333333333))
    bits = (bits + (bits >> four)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return as_int((bits * np.uint64(0x0101010101010101)) >> np.uint64(56))


@tight_kernel
def code_at(written: Written, position: int) -> int:
    block = np.uint64(position >> 6)
    bit = np.uint64(1) << np.uint64(position & 63)
    bits = written.bits[block]
    if not bits & bit:
        return 0
    place = as_int(written.set_before[block]) + bits_set(bits & (bit - np.uint64(1)))
    code = as_int(written.common_codes[np.uint64(place)])
    if code == _RARE:
        code = as_int(written.rare_codes[last_not_above(written.rare_positions, position)])
    return code


@tight_kernel
def first_irregular(written: Written, word: int) -> int:
    """The row at which the irregular spellings of a word start, if it has any."""
    row = last_not_above(written.irregular_words, word - 1)
    return row + int(written.irregular_words[row] < word)


@tight_kernel
def _put(text: Bytes, offsets: U32, row: int, out: Bytes, at: int) -> int:
    start = as_int(offsets[row])
    end = as_int(offsets[row + 1])
    return copy_bytes(text, start, end, out, at) if len(out) else at + end - start


@tight_kernel
def spell(
    vocabulary: Vocabulary,
    forward: Forward,
    written: Written,
    first: int,
    last: int,
    out: Bytes,
    at: int,
) -> int:
    """Write the composed text from one position to another, without the gap after the last.

    A separator is a line feed. Returns where the text ends; an empty `out` only measures it.
    """
    for position in range(first, last + 1):
        word = word_at(forward, position)
        code = code_at(written, position)
        spelling = as_int(written.code_spellings[code])
        start = at
        if word == SEPARATOR:
            if len(out):
                out[at] = NEWLINE
            at += 1
        elif spelling >= IRREGULAR:
            row = first_irregular(written, word) + spelling - IRREGULAR
            at = _put(written.irregular_text, written.irregular_offsets, row, out, at)
        else:
            at = _put(vocabulary.word_text, vocabulary.word_offsets, word, out, at)
            for i in range(start, at if len(out) and spelling != FOLDED else start):
                out[i] = raised(as_int(out[i]), spelling, i - start)
        if position < last:
            gap = as_int(written.code_gaps[code])
            at = _put(written.gap_text, written.gap_offsets, gap, out, at)
    return at


class CodedText(NamedTuple):
    """A shard's paragraphs, restored from its words and their codes."""

    vocabulary: Vocabulary
    forward: Forward
    written: Written
    patches: Patches
    paragraph_starts: U32

    def lines(self, start: int, stop: int) -> list[str]:
        first, last = (int(self.paragraph_starts[at]) - 1 for at in (start, stop))
        text = self.vocabulary, self.forward, self.written, first, last
        out = np.empty(spell(*text, np.empty(0, np.uint8), 0), np.uint8)
        spell(*text, out, 0)
        lines: list[bytes | bytearray] = [*out.tobytes().split(b"\n")[1:-1]]
        self._patch(lines, start)
        return [line.decode() for line in lines]

    def _patch(self, lines: list[bytes | bytearray], first: int) -> None:
        patches = self.patches
        bounds = np.array([first, first + len(lines)], np.uint32)
        own = slice(*patches.paragraphs.searchsorted(bounds))
        kinds = patches.kinds[own]
        rows = zip(
            (patches.paragraphs[own] - first).tolist(),
            patches.offsets[own].tolist(),
            patches.kind_lengths[kinds].tolist(),
            patches.kind_offsets[kinds].tolist(),
            patches.kind_offsets[kinds + 1].tolist(),
            strict=True,
        )
        for number, changes in groupby(rows, itemgetter(0)):
            composed = lines[number]
            original = bytearray()
            done = 0
            for _, offset, length, start, end in changes:
                original += composed[done:offset]
                original += patches.kind_text.data[start:end]
                done = offset + length
            lines[number] = original + composed[done:]
