from pathlib import Path

import pytest

import treeway


def pytest_collection_modifyitems(items):
    """The longest tests start first, so that the others run beside them."""
    items.sort(key=lambda item: item.get_closest_marker("install") is None)


@pytest.fixture(scope="session")
def shared_data():
    """The public corpora, which lie beside the checkout and are no part of it."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the corpora in ../shared/data are not here")
    return folder


@pytest.fixture(scope="session")
def demo_data():
    return Path(treeway.__file__).parent / "demo"


@pytest.fixture(scope="session")
def demo_corpus(demo_data):
    return treeway.read_corpus(demo_data / "train.en.conllu", demo_data / "train.fr")


@pytest.fixture(scope="session")
def demo_links(demo_corpus):
    return treeway.align(demo_corpus, jobs=1)


@pytest.fixture(scope="session")
def demo_test(demo_data):
    return treeway.read_corpus(demo_data / "test.en.conllu", demo_data / "test.fr")


@pytest.fixture(scope="session")
def demo_model(demo_corpus, tmp_path_factory):
    """An untuned `path` model. Tests that change it must copy it first."""
    folder = tmp_path_factory.mktemp("demo") / "model"
    treeway.train(demo_corpus, output=folder, system="path", jobs=1)
    return folder
