"""Unpacking the tests' own archives."""

import tarfile


def unpack_tar(archive, into):
    with tarfile.open(archive) as tar:
        # Python has no filters before 3.11.4, and from 3.12 it warns unless one is set.
        tar.extraction_filter = getattr(tarfile, "data_filter", None)
        tar.extractall(into)
