import bz2
import gzip
import json
import lzma
import random

import pytest
import zstandard

from corpus_tools import CorpusError, limits

COMPRESSORS = {
    "gzip": gzip.compress,
    "zstd": zstandard.ZstdCompressor(write_checksum=True).compress,
    "bzip2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
}
TEXTS = [random.Random(number).randbytes(100).hex() for number in range(3000)]


@pytest.fixture(params=COMPRESSORS)
def compress(request):
    return COMPRESSORS[request.param]


def lines(texts):
    return "".join(json.dumps({"text": text}) + "\n" for text in texts).encode()


def test_members_may_end_anywhere(read, compress):
    data = lines(TEXTS)
    reading = read(compress(data[:1001]) + compress(b"") + compress(data[1001:]) + bytes(512))
    assert (reading.texts, reading.report.damaged) == (TEXTS, False)


def test_output_far_larger_than_input(read, compress):
    assert read(compress(lines(["ab" * 2_000_000]))).texts == ["ab" * 2_000_000]


def test_truncation_keeps_what_came_before(read, compress):
    data = compress(lines(TEXTS))
    reading = read(data[: len(data) // 2])
    assert len(reading.texts) > 1000
    assert reading.texts == TEXTS[: len(reading.texts)]
    assert f"cut short at offset {len(data) // 2}" in reading.summary


def test_missing_trailer_is_damage(read, compress):
    reading = read(compress(lines(TEXTS[:3]))[:-2])
    assert (reading.texts, reading.report.damaged) == (TEXTS[:3], True)


def test_reading_goes_on_after_a_corrupt_member(read, compress):
    first, second, third = (compress(lines([text])) for text in TEXTS[:3])
    middle = len(second) // 2
    reading = read(first + second[:middle] + b"\xff\x00\xff" + second[middle + 3 :] + third)
    assert reading.texts == [TEXTS[0], TEXTS[2]]
    assert reading.report.damage[0].place == f"offset {len(first)}"


def test_trailing_junk_is_damage(read, compress):
    reading = read(compress(b"words") + b"and some junk after")
    assert (reading.texts, reading.report.damage_count) == (["words"], 1)


def test_zstd_skippable_frame(read):
    assert read(b"\x50\x2a\x4d\x18\x02\0\0\0hi" + zstandard.compress(b"words")).texts == ["words"]


def test_layers(read):
    data = gzip.compress(bz2.compress(gzip.compress(b"words")))
    assert read(data).texts == ["words"]
    with pytest.raises(CorpusError, match="more than 3 times"):
        read(gzip.compress(data))


def test_expansion_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_GRACE_BYTES", 1 << 20)
    reading = read(zstandard.compress(b"words" + b" " * 30_000_000 + b"unread"))
    assert reading.texts == ["words"]
    assert "expands more than 500 times" in reading.summary
