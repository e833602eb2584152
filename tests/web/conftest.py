import pytest

from support.browser import Browser


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("downloads"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def page(chromium):
    """The browser, with nothing stored. Any error in its console fails the test."""
    yield chromium
    complaints = chromium.complaints()
    chromium.script("sessionStorage.clear(); localStorage.clear()")
    chromium.driver.get("about:blank")
    chromium.emulate()
    assert not complaints
