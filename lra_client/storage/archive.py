"""The file that holds a saved model or a cache entry: a ZIP of JSON and NumPy arrays."""

import os
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import orjson

from lra_client.errors import InputError

FORMAT = "lra-model"
VERSION = 2
MAX_BYTES = 8 << 30
_HEADER = "model.json"

State = dict[str, Any]
"""Each value is a NumPy array or something that JSON can hold."""


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` all at once, when it is whole."""
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write ({error.strerror}); give another path") from error
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_archive(path: Path, state: State) -> None:
    """The same state gives the same bytes."""
    arrays = {name: value for name, value in state.items() if isinstance(value, np.ndarray)}
    values = {name: value for name, value in state.items() if name not in arrays}
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        header = {"format": FORMAT, "version": VERSION, "values": values}
        archive.writestr(zipfile.ZipInfo(_HEADER), orjson.dumps(header))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def read_archive(path: Path) -> State:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path}: over the limit of 8 GiB; fit a smaller model")
            header = orjson.loads(archive.read(_HEADER))
            if header["format"] != FORMAT:
                raise damaged(path)
            if header["version"] > VERSION:
                raise InputError(
                    f"{path}: saved in format {header['version']}, and this release reads up to "
                    f"{VERSION}; upgrade lra-search"
                )
            state = dict(header["values"])
            for name in archive.namelist():
                if name.endswith(".npy"):
                    with archive.open(name) as member:
                        state[name[:-4]] = np.lib.format.read_array(member, allow_pickle=False)
            return state
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot read ({error.strerror}); check the path") from error
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
        *(KeyError, TypeError, ValueError, MemoryError),
    ) as error:
        raise damaged(path) from error


def damaged(path: Path) -> InputError:
    return InputError(f"{path}: not a saved model, or a damaged one; run `lra-client fit` again")
