"""What goes into a shard comes back exactly: any text, and the documents' fields."""

import random
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus_tools import Document
from indexer.building.batches import Recipe, cut_batches
from indexer.building.shard_builder import build_shard
from indexer.folder.index import open_shard
from indexer.shard.written import code_at
from tests.indexes import lines

names = st.sampled_from(["year", "source", "a.b", "ü"])
values = st.text(st.characters(codec="utf-8"), min_size=1, max_size=3)


def shard_of(documents, version=3):
    [batch] = cut_batches(documents, 10**9, Recipe.of(version, ranked=False))
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "shards").mkdir()
        return open_shard(Path(name), build_shard(batch, Path(name)).name)


def one_document(paragraphs):
    return [Document("", "", "", tuple(paragraphs))]


@settings(max_examples=150)
@given(st.lists(lines.filter(bool), min_size=1, max_size=12), st.data())
def test_any_text_comes_back(paragraphs, data):
    text = shard_of(one_document(paragraphs)).text
    assert text.lines(0, len(paragraphs)) == paragraphs
    start = data.draw(st.integers(0, len(paragraphs)))
    stop = data.draw(st.integers(start, len(paragraphs)))
    assert text.lines(start, stop) == paragraphs[start:stop]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_every_character_comes_back(version):
    """Also passes the limits of the common codes, of the common words and of one chunk."""
    characters = [chr(c) for c in range(0x30000) if c != 10 and not 0xD800 <= c < 0xE000]
    random.Random(0).shuffle(characters)
    paragraphs = [
        " ".join(characters[at : at + 50]) + "".join(characters[at : at + 9])
        for at in range(0, len(characters), 50)
    ]
    [document] = shard_of(one_document(paragraphs), version).documents()
    assert list(document.paragraphs) == paragraphs


def test_each_spelling_of_a_word_has_one_number():
    spellings = ["strasse", "Strasse", "STRASSE", "Straße", "straße", "McA", "mCA", "A", "a", "7"]
    shard = shard_of(one_document([" ".join(spellings * 2)]))
    written = shard.written
    words = shard.word_ids().tolist()
    numbered = {
        (own, (words[position], written.code_spellings[code_at(written, position)]))
        for position, own in enumerate(spellings * 2, 1)
    }
    assert len(numbered) == len({number for _, number in numbered}) == len(spellings)


@settings(max_examples=25)
@given(st.lists(st.dictionaries(names, values), min_size=1, max_size=6))
def test_fields_come_back(fields):
    shard = shard_of([Document("", "", "", ("a",), tuple(own.items())) for own in fields])
    assert [dict(document.fields) for document in shard.documents()] == fields


def test_a_field_may_have_more_values_than_a_byte_holds():
    shard = shard_of([Document("", "", "", ("a",), (("n", str(n)),)) for n in range(256)])
    assert [document.fields[0][1] for document in shard.documents()] == [*map(str, range(256))]
