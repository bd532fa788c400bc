import made_up
import pytest
from browser import Browser


@pytest.fixture(scope="session")
def browser():
    with Browser() as started:
        yield started


@pytest.fixture
def page(browser, make_daemon):
    """A test fails if it leaves anything on the console. Daemons stop after the page has gone."""
    browser.complaints()
    yield browser
    complaints = browser.complaints()
    browser.get("about:blank")
    browser.resize(1440, 900)
    assert complaints == []


@pytest.fixture
def show(page, tmp_path):
    """Opens the saved page of the estimates that it is given."""
    def load(*history):
        page.get(made_up.export(tmp_path / "map.html", *history).as_uri())
        page.drawn_after_s()

    return load
