"""Where the encoder's files are, and fetching them on first use."""

import hashlib
import logging
from dataclasses import dataclass
from pathlib import Path

from lra_client.errors import InputError

NAME = "sentence-transformers/all-MiniLM-L6-v2"
REVISION = "1110a243fdf4706b3f48f1d95db1a4f5529b4d41"
CONFIG = "config.json"
TOKENIZER = "tokenizer.json"
WEIGHTS = "model.safetensors"
SHA256 = {
    CONFIG: "953f9c0d463486b10a6871cc2fd59f223b2c70184f49815e7efbcab5d8908b41",
    TOKENIZER: "be50c3628f2bf5bb5e3a7f17b1f74611b2561a3a27eeab05e5aa30f411572037",
    WEIGHTS: "53aa51172d142c89d9012cce15ae4d6cc0ca6895895114379cacb4fab128d9db",
}

log = logging.getLogger(__name__)


class Unavailable(Exception):
    """The encoder is not on this machine, and cannot be fetched now."""


@dataclass(frozen=True)
class EncoderFiles:
    folder: Path
    digests: dict[str, str]

    @property
    def is_pinned(self) -> bool:
        """Whether this is the encoder that the shipped networks were fitted on."""
        return all(self.digests[name] == SHA256[name] for name in (TOKENIZER, WEIGHTS))


def local_files(folder: Path) -> EncoderFiles:
    digests = {}
    for name in SHA256:
        try:
            with (folder / name).open("rb") as file:
                digests[name] = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise InputError(
                f"{folder / name}: cannot read ({error.strerror}); an encoder is a folder with "
                f"{CONFIG}, {TOKENIZER} and {WEIGHTS}"
            ) from error
    return EncoderFiles(folder, digests)


def downloaded() -> Path | None:
    """The default encoder's folder in Hugging Face's cache on this machine, if it is there."""
    from huggingface_hub import try_to_load_from_cache  # Slow to import.

    kept = [try_to_load_from_cache(NAME, name, revision=REVISION) for name in SHA256]
    paths = [path for path in kept if isinstance(path, str)]
    return Path(paths[0]).parent if len(paths) == len(kept) else None


def pinned_files() -> EncoderFiles:
    """The default encoder, which is downloaded if need be."""
    files = local_files(downloaded() or Path(_download()).parent)
    for name, digest in SHA256.items():
        if files.digests[name] != digest:
            raise InputError(
                f"{files.folder / name} does not have the expected SHA-256; delete the folder "
                f"{files.folder.parent.parent}, and it is downloaded again"
            )
    return files


def _download() -> str:
    from huggingface_hub import constants, hf_hub_download

    if constants.HF_HUB_OFFLINE:
        raise Unavailable("$HF_HUB_OFFLINE is set")
    log.warning("Downloading the encoder %s (91 MB) from Hugging Face, this once.", NAME)
    try:
        paths: list[str] = [hf_hub_download(NAME, name, revision=REVISION) for name in SHA256]
    except Exception as error:  # Its releases raise the errors of different HTTP libraries.
        raise Unavailable(f"the download failed with {type(error).__name__}") from error
    return paths[0]
