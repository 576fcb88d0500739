"""Plain English to tokens with lemmas and parts of speech, by the built-in tagger."""

from array import array
from typing import NamedTuple

import numpy as np
import xxhash
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from corpus_tools.tokens import UNIVERSAL_TAGS, Token
from indexer.compiled import I64, U32, Bytes, as_int, tight_kernel
from indexer.shard.positions import SEPARATOR
from indexer.tagging.cutting import cut_chunk, cut_simple
from indexer.tagging.lemmas import BY_TAG_FILE, lemmas_of
from indexer.tagging.network import WEIGHTS_FILE, Network
from indexer.text.model import MODEL, TextModel
from indexer.text.strings import NEWLINE, Interner, Strings
from indexer.text.tokenise import tokenise
from indexer.tokens.aligning import words_started
from indexer.tokens.annotation import NO_TOKEN, Annotation

_PIECE_BYTES = 1 << 18
_SPACE = ord(" ")
_TAB = ord("\t")


class _Cuts(NamedTuple):
    """Chunk `c` is the forms `forms[bounds[c]:bounds[c + 1]]`. A *form* is a token's text together
    with how many words start in it."""

    bounds: U32
    forms: U32
    form_words: U32


def release() -> str:
    """It changes when the tags or the lemmas may."""
    digest = xxhash.xxh32_hexdigest(WEIGHTS_FILE.read_bytes() + BY_TAG_FILE.read_bytes())
    return f"weights {digest}, {MODEL.libraries.lemmatiser}"


@tight_kernel
def _find_chunks(data: Bytes, starts: I64, ends: I64) -> int:
    """The runs between spaces and tabs. The end of a line yields an empty one."""
    found = 0
    start = 0
    for at in range(len(data)):
        byte = data[at]
        if byte == _SPACE or byte == _TAB or byte == NEWLINE:  # noqa: SIM109
            starts[found] = start
            ends[found] = at
            found += start < at
            starts[found] = ends[found] = at
            found += byte == NEWLINE
            start = at + 1
    return found


def _chunks(lines: bytes) -> tuple[list[str], U32]:
    """The distinct chunks, and the number of each in the text. Chunk 0 is around each line."""
    chunks = Interner()
    parts = [chunks.add(Strings.of([""])).astype(np.uint32)]
    at = 0
    while at < len(lines):
        stop = lines.index(b"\n", min(at + _PIECE_BYTES, len(lines) - 1)) + 1
        data = np.frombuffer(bytearray(lines[at:stop]), np.uint8)
        starts, ends = np.empty((2, len(data) + 1), np.int64)
        found = _find_chunks(data, starts, ends)
        parts.append(chunks.add(Strings(data, starts[:found], ends[:found])).astype(np.uint32))
        at = stop
    return chunks.strings().decode(), np.concatenate(parts)


def _cut(chunks: list[str], model: TextModel) -> tuple[list[str], _Cuts]:
    """Also gives the text of each form."""
    numbers = {("", 0): SEPARATOR}
    forms = array("I", [SEPARATOR])
    bounds = array("I", [0, 1])
    for chunk in chunks[1:]:
        if simple := cut_simple(chunk):
            own = [(token, int(token.isalnum())) for token in simple]
        else:
            spans = cut_chunk(chunk)
            texts = [chunk[start:stop] for start, stop in spans]
            own = [*zip(texts, words_started(chunk, spans, model), strict=True)]
        for form in own:
            forms.append(numbers.setdefault(form, len(numbers)))
        bounds.append(len(forms))
    form_words = np.array([words for _, words in numbers], np.uint32)
    return [text for text, _ in numbers], _Cuts(np.array(bounds), np.array(forms), form_words)


@tight_kernel
def _expand(chunks: U32, cuts: _Cuts, word_opens: Bytes, forms: U32, opens: Bytes) -> None:
    """Write each token's form, and whether it opens a sentence. A sentence opens where it does
    among the words, with any signs that cling to the front of its first."""
    n = 0
    position = 0
    paragraph_start = 0
    for chunk in chunks:
        if chunk == SEPARATOR:
            position += 1
            paragraph_start = position
        front = n
        for form in cuts.forms[cuts.bounds[chunk] : cuts.bounds[chunk + 1]]:
            forms[n] = form
            n += 1
            words = as_int(cuts.form_words[form])
            if words:
                if position > paragraph_start:
                    opens[front] = word_opens[min(position, len(word_opens) - 1)]
                position += words
                front = n


def tag_english(
    lines: bytes, model: TextModel, network: Network, word_opens: NDArray[np.bool_] | None = None
) -> Annotation:
    """Annotate UTF-8 paragraphs, each of which ends with a line feed.

    `word_opens` is their `Tokens.sentence_starts`, for a caller that has it already.
    """
    if word_opens is None:
        word_opens = tokenise(lines, model).sentence_starts
    chunks, chunk_ids = _chunks(lines)
    texts, cuts = _cut(chunks, model)
    del chunks
    forms = np.empty(np.diff(cuts.bounds)[chunk_ids].sum(), np.uint32)
    opens = np.zeros(len(forms), np.uint8)
    _expand(chunk_ids, cuts, word_opens.view(np.uint8), forms, opens)
    del chunk_ids
    with threadpool_limits(1):  # The other cores have shards of their own.
        tags = network.tag(network.vectors(texts), forms)

    tags[forms == SEPARATOR] = 0
    forms *= len(UNIVERSAL_TAGS)
    forms += tags
    met = np.zeros(len(texts) * len(UNIVERSAL_TAGS), np.bool_)
    met[forms] = True
    type_forms, type_tags = np.divmod(np.flatnonzero(met), len(UNIVERSAL_TAGS))
    words = [texts[form] for form in type_forms[1:].tolist()]
    names = [UNIVERSAL_TAGS[tag] for tag in type_tags[1:].tolist()]
    return Annotation(
        [NO_TOKEN, *map(Token, words, lemmas_of(words, names), names)],
        cuts.form_words[type_forms].tolist(),
        (met.cumsum(dtype=np.uint32) - 1)[forms],
        opens.view(np.bool_),
    )
