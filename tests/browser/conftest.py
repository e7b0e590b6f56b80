"""One server and one browser for all browser tests.

A test fails on any console error, any request that leaves the server, and any traceback in its log.
"""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.server import launch_chromium, running_server
from tests.browser.tab import TIMEOUT_MS, Tab

expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("server")) as server:
        yield server


# Playwright keeps an event loop running, so it must not outlive this package's tests.
@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        yield browser
        browser.close()


@pytest.fixture
def context(browser):
    """A browser profile of the test's own."""
    context = browser.new_context()
    yield context
    context.close()


@pytest.fixture
def open_tab(server, context):
    """A function that opens one more tab."""
    tabs = []
    logged_before = len(server.log.read_text())

    def open_tab(width=1440, profile=context):
        tabs.append(Tab(profile, server.url, width))
        return tabs[-1].load()

    yield open_tab
    problems = [problem for tab in tabs for problem in tab.problems]
    logged = server.log.read_text()[logged_before:]
    for tab in tabs:
        tab.page.close()
    assert not problems, "\n".join(problems)
    assert "Traceback" not in logged, logged


@pytest.fixture
def tab(open_tab):
    return open_tab()
