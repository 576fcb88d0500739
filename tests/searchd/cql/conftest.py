import pytest

from tests.searchd.cql import twin

DOCUMENTS, PARAGRAPHS = twin.random_corpus(1)


@pytest.fixture(scope="session")
def shardings(tmp_path_factory):
    sizes = 10**6, 300, 1
    built = [twin.index(tmp_path_factory.mktemp("index"), DOCUMENTS, size) for size in sizes]
    assert [len(snapshot.index.shards) for snapshot in built][::2] == [1, len(DOCUMENTS)]
    return built


@pytest.fixture
def snapshot(shardings):
    return shardings[1]
