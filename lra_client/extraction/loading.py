"""The best reader at hand, with the mixers that were fitted for it."""

import hashlib
import logging
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from lra_client.extraction.encoding.source import Unavailable, local_files, pinned_files
from lra_client.extraction.reading.networks import Networks
from lra_client.extraction.reading.readers import EncoderReader, FittedReader, Reader
from lra_client.extraction.scoring.mixer import Mixers
from lra_client.extraction.weights import Weights

NO_ENCODER = "none"
"""In place of an encoder's folder: read by words alone."""

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Loaded:
    """`identity` changes with anything here that could change a score. Threads may share this."""

    reader: Reader
    mixers: Mixers
    identity: str
    encoder: str | None
    notes: tuple[str, ...] = ()


def load(encoder: str | Path | None = None) -> Loaded:
    """The encoder in a folder; by default the pinned one, or none if that cannot be fetched."""
    try:
        return _load(None if encoder is None else str(encoder), Weights.path())
    except Unavailable as reason:
        words = _load(NO_ENCODER, Weights.path())
        note = (
            f"The encoder is not on this machine, and {reason}. Working from words alone, which "
            "is right far less often. Run again online, or give a copy with --encoder DIR."
        )
        log.warning("%s", note)
        return Loaded(words.reader, words.mixers, words.identity, NO_ENCODER, (note,))


@lru_cache(maxsize=2)
def _load(folder: str | None, weights_file: Path) -> Loaded:
    weights = Weights.load(weights_file)
    identity = hashlib.sha256(weights_file.read_bytes()).hexdigest()
    reader = Reader()
    if folder != NO_ENCODER:
        files = pinned_files() if folder is None else local_files(Path(folder))
        from lra_client.extraction.encoding.cache import CachedEncoder  # Slow to import.
        from lra_client.extraction.encoding.encoder import Encoder

        encoder = Encoder(files)
        identity += encoder.identity
        cached = CachedEncoder(encoder)
        networks = Networks(weights.networks)
        reader = FittedReader(cached, networks) if encoder.is_pinned else EncoderReader(cached)
    return Loaded(reader, weights.mixers[reader.kind], identity, folder)
