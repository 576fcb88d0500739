"""Which values a condition of `where` lets through."""

import pytest

from corpus_tools import Document
from searchd.query.conditions import Condition
from tests.indexer.test_stored import shard_of

VALUES = [
    "",
    "-3",
    "9",
    "10",
    "10.5",
    "2019",
    "2019-06-30T12:00",
    "2019-07-01",
    "a..b",
    "../c",
    "b",
]


@pytest.fixture(scope="module")
def shard():
    return shard_of([Document("", "", "", ("a",), (("f", value),)) for value in VALUES])


@pytest.mark.parametrize(
    ("condition", "passing"),
    [
        ("f:10", ["10"]),
        ("f:", [""]),
        ("f:9..10", ["9", "10"]),
        ("f:..9", ["-3", "9"]),
        ("f:-5..-1", ["-3"]),
        ("f:10.2..100", ["10.5"]),
        ("f:2019..2019", ["2019", "2019-06-30T12:00", "2019-07-01"]),
        ("f:2019-01..2019-06", ["2019-06-30T12:00"]),
        ("f:2019-07-01..2020-01-01", ["2019-07-01"]),
        ("f:a..b", ["a..b", "b"]),
        ("f:../c", ["../c"]),
        ("f:2019-*", ["2019-06-30T12:00", "2019-07-01"]),
        ("f:*0*0*1", ["2019-07-01"]),
        ("f:b*b", []),
        ("f:*..*", ["a..b", "../c"]),
        ("f:*", VALUES[1:]),
    ],
)
def test_conditions(shard, condition, passing):
    field = shard.fields["f"]
    wanted = Condition.of("f", [condition.partition(":")[2]], field.with_asterisks.__contains__)
    documents = wanted.passing(field)[field.of_documents]
    assert [value for value, passes in zip(VALUES, documents, strict=True) if passes] == passing
