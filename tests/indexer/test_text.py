import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer.shard.linestore import LineStore
from indexer.shard.reader import text_model
from indexer.text.model import MODEL
from indexer.text.strings import Interner, Strings
from indexer.text.tokenise import tokenise
from lra_frontend import unicode
from tests import oracle
from tests.indexes import lines

MODELS = {version: text_model(version, "en") for version in (1, 2)}
models = st.sampled_from(list(MODELS.values()))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("The mason's well-known stone_wall", "the mason s well known stone wall"),
        ("co\u00adoperate ﬁne STRASSE Straße", "cooperate fine strasse strasse"),
        ("cafe\u0301 ２０ ½", "café 20 1 2"),
        ("Granitex™ ❤\ufe0fyou don´t donʼt don’t", "granitex you don t don t don t"),
        ("pŉit", "pʼnit"),
        ("İstanbul 1½ \u0301x كتـــاب", "istanbul 1 1 2 x كتاب"),
    ],
)
def test_words(text, words):
    assert MODEL.split_words(text) == words.split()


@settings(max_examples=400)
@given(st.lists(lines, min_size=1, max_size=4), models)
def test_the_tokeniser_agrees_with_the_definition(paragraphs, model):
    tokens = tokenise("".join(line + "\n" for line in paragraphs).encode(), model)
    words = [""]
    starts = []
    for line in paragraphs:
        assert model.split_words(line) == oracle.words_of(line, model.version)
        starts += [len(words) + i for i in oracle.sentence_starts(line, model.version)]
        words += [*oracle.words_of(line, model.version), ""]
    assert [tokens.words[i] for i in tokens.ids] == words
    assert np.flatnonzero(tokens.sentence_starts).tolist() == starts


@given(st.text("\u0301\u0316\u0345\u0344\u0f73\u093e\u0dd9\u0dca\uff9e", min_size=32, max_size=60))
def test_a_long_run_of_marks_is_normalised_as_a_short_one_is(marks):
    assert MODEL.split_words(f"Ệ{marks} x") == oracle.words_of(f"Ệ{marks} x")


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_folding_never_moves_a_word_boundary(model):
    """The tokeniser relies on this when it folds the vocabulary and not the text."""
    for character in map(chr, range(sys.maxunicode + 1)):
        if model.fold(character) != character and unicode.normalize("NFKC", character) == character:
            for text in (character, f"a{character}"):
                words = model.word.findall(text)
                assert model.word.findall(model.fold(text)) == list(map(model.fold, words))


@pytest.mark.parametrize(
    ("text", "openers"),
    [
        ("It fell. Mr. Stone saw J. K. Mason (e.g. Tom) pay 3.50! Why? Ask.", "it mr why ask"),
        ('"Stop!" he said, approx. once. "So do I." We left.', "stop so we"),
        ("all lower case. still two", "all still"),
        ("石。木", "石 木"),
    ],
)
def test_sentences(text, openers):
    tokens = tokenise(f"{text}\n".encode(), MODEL)
    assert [tokens.words[i] for i in tokens.ids[tokens.sentence_starts]] == openers.split()


@settings(max_examples=400)
@given(lines, models)
def test_each_span_holds_its_word(text, model):
    spans = model.word_spans(text)
    words = model.split_words(text)
    assert spans == sorted(spans)
    for (start, end), word in zip(spans, words, strict=True):
        assert word in model.split_words(text[start:end])


def test_spans_are_tight_where_normalising_changes_lengths():
    text = "«Straße», co\u00adop (ﬁn) ½!"
    assert [text[a:b] for a, b in MODEL.word_spans(text)] == [
        "Straße",
        "co\u00adop",
        "ﬁn",
        "½",
        "½",
    ]


@given(st.lists(st.lists(st.text("abé", max_size=3))))
def test_the_interner_numbers_strings_as_a_dict_does(batches):
    interner = Interner()
    numbers = {}
    for batch in batches:
        assert interner.find(Strings.of(batch)).tolist() == [numbers.get(t, -1) for t in batch]
        expected = [numbers.setdefault(text, len(numbers)) for text in batch]
        assert interner.add(Strings.of(batch)).tolist() == expected
    assert interner.strings().decode() == list(numbers)


@given(st.lists(st.sampled_from([0, 5, 30_000, 70_000]), min_size=1, max_size=8), st.data())
def test_stored_lines_come_back(lengths, data):
    stored = [str(n) + "é" * length for n, length in enumerate(lengths)]
    start = data.draw(st.integers(0, len(stored) - 1))
    stop = data.draw(st.integers(start + 1, len(stored)))
    store = LineStore.of("".join(line + "\n" for line in stored).encode(), 1 << 16)
    assert store.lines(start, stop) == stored[start:stop]
