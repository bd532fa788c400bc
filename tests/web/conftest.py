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
