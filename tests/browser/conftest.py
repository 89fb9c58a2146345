"""One Chromium for all the browser tests."""

import pytest

from book._tools import chromium


@pytest.fixture(scope="session")
def browser():
    with chromium.launch() as browser:
        yield browser


@pytest.fixture
def open_tab(browser):
    """Give a way to open a tab and its list of problems, and close the tabs afterwards."""
    yield lambda **options: chromium.new_page(browser, **options)
    for context in browser.contexts:
        context.close()
