import pytest

from harness.servers import build_index

LINES = ["mason cuts the stone", "carpenter cuts the wood", "lion is a cat", "cod is a fish"]


@pytest.fixture(scope="package")
def index(tmp_path_factory):
    return build_index(tmp_path_factory.mktemp("index"), ["\n".join(LINES)], "--no-thesaurus")


@pytest.fixture(scope="package", autouse=True)
def private_environment(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        for variable in ("LRA_TOKEN", "LRA_PAGE_TOKEN", "LRA_SERVER"):
            patch.delenv(variable, raising=False)
        yield
