"""Indexes built and asked in the test's own process, where a command each would be too slow."""

import random
from functools import partial
from math import inf
from unittest.mock import Mock

import orjson
from hypothesis import strategies as st

from corpus_tools import Cleaner, Document, HygieneOptions, Report, Source
from indexer.building.build import Job, Mode, index_documents
from indexer.building.builders import local_builders
from indexer.folder.index import Index
from indexer.shard.reader import FORMAT_VERSION
from lra_frontend import unicode
from searchd.execution.snapshot import Snapshot
from searchd.limits import Allowance, Budget
from searchd.requests import requests
from searchd.requests.ranking import Search

SOURCE = Source("texts", None, None, "texts")
WORDS = ["a", "b", "c", "run", "runs", "running", "runner", "café", "ﬁn", "Straße", "b\u00adc", "7"]
_BETWEEN = [" "] * 12 + [", ", ". ", "! ", "-", "'", "_", "。", '." ', " — "]

_PIECES = [
    *"aAIibe1 \t\r.!?,\"'-_$。…½™´ʼŉßİﬁΣς한éЖ\u0301\u0307\u0345\u00ad\u200d\ufe0f\ufeff\u00a0",
    *"\u2028\x00<\u0338",
    *("Mr", "e.g", "ｶﾞ", "ᄒ", "ᅡ", "McA"),
]
lines = st.one_of(
    st.lists(st.sampled_from(_PIECES), max_size=30).map("".join),
    # The oracle uses the interpreter's tables, which agree with ours on the older characters.
    st.text(
        st.characters(codec="utf-8", exclude_characters="\n").filter(
            lambda character: not unicode.has("newer", character)
        ),
        max_size=30,
    ),
)


def random_texts(seed, documents=40):
    """Few words, so that they repeat, in paragraphs that are often shorter than a window."""
    rng = random.Random(seed)

    def paragraph():
        words = rng.choices(
            WORDS, [9, 7, 5, 3, 2, 2, 1, 1, 1, 1, 1, 1], k=rng.choice([0, 1, 2, 3, 5, 9, 22])
        )
        cased = (word.upper() if rng.random() < 0.2 else word for word in words)
        return "".join(word + rng.choice(_BETWEEN) for word in cased) or "* * *"

    return ["\n".join(paragraph() for _ in range(rng.randint(1, 4))) for _ in range(documents)]


def job(folder, shard_words=10**7, version=FORMAT_VERSION, ranked=True, language=None):
    builders = partial(local_builders, 1)
    return Job(folder, shard_words, builders, Mock(), version, ranked, language=language)


def fields_of(number):
    """The fields of the document with this number. Some lack a year, and a few have a genre."""
    year = {"year": str(1998 + number * 7 % 5)} if number % 6 else {}
    genre = {"genre": ("news", "blog: ünï")[number % 2]} if number % 9 < 2 else {}
    return {"source": f"part{number // 15}.txt", **year, **genre}


def build(
    folder,
    texts,
    shard_words=10**7,
    mode=Mode.CREATE,
    version=FORMAT_VERSION,
    ranked=True,
    language=None,
):
    paragraphs = (tuple(filter(str.strip, text.split("\n"))) for text in texts)
    documents = (
        (SOURCE, Document(f"d{n}", f"u{n}", f"t{n}", own, tuple(fields_of(n).items())))
        for n, own in enumerate(paragraphs)
    )
    with Cleaner(HygieneOptions(), Report()) as cleaner:
        index_documents(
            job(folder, shard_words, version, ranked, language),
            documents,
            cleaner,
            mode,
            thesaurus=False,
        )
    return reopen(folder)


def reopen(folder):
    return Snapshot.local(Index.open(folder))


def ask(snapshot, kind, group_bytes=Allowance.group_bytes, **options):
    answer = kind(**options).answer(snapshot, Budget(Allowance(inf, group_bytes)))
    return orjson.loads(answer if isinstance(answer, memoryview) else orjson.dumps(answer))


def all_answers(snapshot):
    """One answer of each kind about a corpus from `random_texts`, for comparing two indexes."""
    answers = [
        ask(snapshot, requests.Phrases, q="*", written=False),
        ask(
            snapshot,
            requests.Phrases,
            a="a",
            b="run",
            within="sentence",
            limit=10_000,
            written=False,
        ),
        ask(snapshot, requests.Count, q='("a" .. "b*") < [4]'),
        ask(snapshot, requests.Passages, q="café", limit=1_000),
        ask(snapshot, Search, q="runs strasse"),
        ask(snapshot, requests.Text, number=3),
    ]
    return [{key: answer[key] for key in answer if key != "notes"} for answer in answers]
