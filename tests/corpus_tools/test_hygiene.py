import random
import tracemalloc

import pytest

from corpus_tools import Cleaner, CorpusError, Document, HygieneOptions, Report


def document(*paragraphs):
    return Document("id", "", "", paragraphs)


def clean(documents, remembered=(), **options):
    report = Report(kept=len(documents))
    with Cleaner(HygieneOptions(**options), report) as cleaner:
        for seen in remembered:
            cleaner.remember(seen)
        kept = [cleaned.paragraphs for cleaned in map(cleaner.clean, documents) if cleaned]
    assert (report.read, report.kept) == (len(documents), len(kept))
    return kept, report


def test_duplicate_documents():
    documents = [document("a b", "é"), document("a  b ", "e\u0301"), document("a", "b é")]
    assert len(clean(documents)[0]) == 3
    kept, report = clean(documents, drop_duplicate_documents=True)
    assert kept == [("a b", "é"), ("a", "b é")]
    assert report.skipped == {"duplicate document": 1}


def test_duplicate_paragraphs():
    documents = [document("a"), document("a", "b", "b", "A"), document("b", "a"), document("a")]
    kept, report = clean(documents, drop_duplicate_paragraphs=True, drop_duplicate_documents=True)
    assert kept == [("a",), ("b", "A")]
    assert report.duplicate_paragraphs == 4
    assert report.skipped == {"duplicate document": 1, "only duplicate paragraphs": 1}


@pytest.mark.parametrize("option", ["drop_duplicate_documents", "drop_duplicate_paragraphs"])
def test_remembered_documents_count_as_seen(option):
    kept, _ = clean([document("a"), document("b")], [document("a")], **{option: True})
    assert kept == [("b",)]


def test_full_memory_changes_no_answer():
    texts = [str(number) for number in random.Random(1).choices(range(5000), k=10_000)]
    documents = [document(text) for text in texts]
    kept, _ = clean(documents, drop_duplicate_paragraphs=True, memory_bytes=20_000)
    assert kept == [(text,) for text in dict.fromkeys(texts)]


def test_memory_stays_within_the_bound():
    options = HygieneOptions(drop_duplicate_paragraphs=True, memory_bytes=400_000)
    with Cleaner(options, Report()) as cleaner:
        tracemalloc.start()
        for number in range(20_000):
            cleaner.remember(document(str(number)))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < options.memory_bytes


def test_language():
    english = "The mason builds the wall from stone."
    german = "Der Maurer baut die Wand aus Stein."
    documents = [document(english), document(german), document(german, *[english] * 99)]
    kept, report = clean(documents, language="en-GB")
    assert [paragraphs[-1] for paragraphs in kept] == [english, english]
    assert report.skipped == {"language other than en": 1}
    with pytest.raises(CorpusError, match=r"english.*de, "):
        clean([], language="english")
