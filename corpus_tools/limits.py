"""Every limit on input. Each is far above what real crawls hold, and is in docs/corpora.md."""

RECORD_BYTES = 64 << 20
"""One archive record, HTTP body once decoded, JSON record, table row, wiki page or HTML file."""

OFFICE_BYTES = 512 << 20
"""One PDF file, word processor's file or workbook, pictures and all."""

HEADER_BYTES = 1 << 20
"""The WARC or HTTP header of one record."""

EXPANSION_RATIO = 500
EXPANSION_GRACE_BYTES = 256 << 20
"""A file may decompress to any size at less than the ratio, and to this size at any ratio."""

COMPRESSION_LAYERS = 3
CONTAINER_LAYERS = 3
"""Zip and tar files inside one another."""

HTML_DEPTH = 10_000

WORKER_MEMORY_BYTES = 3 << 30

OVERSIZED = f"larger than {RECORD_BYTES >> 20} MiB"


def parsing_seconds(size: int) -> float:
    """Processor time for parsing one page or office file of so many bytes."""
    return 10 + 5 * size / 1e6
