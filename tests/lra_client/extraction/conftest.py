from functools import partial

import pytest

from lra_client import Client
from lra_client.extraction.encoding.source import Unavailable, pinned_files
from tests.lra_client.conftest import served
from tests.lra_client.extraction import news


@pytest.fixture(scope="session")
def encoder_folder():
    try:
        return pinned_files().folder
    except Unavailable as reason:
        pytest.skip(f"the encoder is not on this machine, and {reason}")


@pytest.fixture(scope="session")
def news_url(tmp_path_factory):
    yield from served(tmp_path_factory.mktemp("news"), news.TEXTS, "--no-thesaurus")


@pytest.fixture
def news_client(news_url):
    with Client(news_url) as client:
        yield client


@pytest.fixture
def extract(run, news_url, encoder_folder):
    return partial(run, "extract", "--server", news_url)


@pytest.fixture
def by_words(run, news_url):
    """The command without an encoder, which needs no download."""
    return partial(run, "extract", "--server", news_url, "--encoder", "none")
