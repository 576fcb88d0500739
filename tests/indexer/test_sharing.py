"""An index on storage that several machines share. NFS's cache is imitated; the locks are real."""

import os
from pathlib import Path

from indexer.building.build import merge_shards
from indexer.folder import writer
from tests.indexes import all_answers, build, job, random_texts, reopen


def test_a_replaced_shard_stays_while_it_is_mapped(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "_READER_SECONDS", 0)
    reader = build(tmp_path, random_texts(1), 300)
    merging = job(tmp_path)
    earlier = reader.index.manifest
    merge_shards(merging)
    assert not earlier.faults(tmp_path, read_all=True)
    merging.observer.files_in_use.assert_called_once_with(len(earlier.shards))
    monkeypatch.undo()
    del reader
    merged = merge_shards(job(tmp_path))
    assert [path.name for path in (tmp_path / "shards").iterdir()] == [merged.shards[0].name]


def test_a_shard_that_is_remembered_as_missing_is_found(tmp_path, monkeypatch):
    """As on NFS, the name stays missing until its folder is opened."""
    snapshot = build(tmp_path, random_texts(1), 300)
    hidden = {tmp_path / "shards" / snapshot.index.manifest.shards[1].name}
    stat = Path.stat
    scandir = os.scandir

    def stale_stat(path, **options):
        if hidden.intersection([path, *path.parents]):
            raise FileNotFoundError(2, "No such file or directory")
        return stat(path, **options)

    def refreshing_scandir(folder):
        hidden.difference_update([path for path in hidden if path.parent == folder])
        return scandir(folder)

    monkeypatch.setattr(Path, "stat", stale_stat)
    monkeypatch.setattr(os, "scandir", refreshing_scandir)
    assert all_answers(reopen(tmp_path)) == all_answers(snapshot)
    assert not hidden
