import shutil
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


@pytest.fixture(scope="session")
def chromium():
    return shutil.which("chromium") or pytest.skip("chromium is not installed")


@pytest.fixture(scope="module")
def browser(chromium):
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        no_network = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        browser = playwright.chromium.launch(executable_path=chromium, args=no_network)
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser):
    """Opens an HTML file offline, as a Playwright page.

    The test fails if the page asks for any other file, logs an error, opens a dialog, or is wider
    than its window.
    """
    context = browser.new_context(offline=True)
    problems = []

    def open_page(path, width=1200):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("request", lambda sent: sent.url == path.as_uri() or problems.append(sent.url))
        page.on("console", lambda line: line.type != "error" or problems.append(line.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        return page

    yield open_page
    context.close()
    assert not problems
