import time

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.server import running_server
from tests.browser.tab import Tab

GB = 10**9
SMALL = {"Draws": 50, "Grid cells": 10, "Study title": "Mine"}
# Notes every study's title that the page shows while it loads.
TITLES = """window.titles = new Set()
new MutationObserver(() => titles.add(document.title)).observe(document, {subtree: true, childList: true})"""


def test_work_outlives_a_reload_and_a_closed_tab_and_stays_in_its_browser(open_tab, browser):
    first = open_tab()
    first.settings(SMALL)
    first.click("Simulate")
    first.wait_for_draws(50)
    shown = first.column("map-0-field", "image")
    first.page.add_init_script(TITLES)
    first.load().wait_for_draws(50)
    assert repr(first.column("map-0-field", "image")) == repr(shown)
    assert first.page.evaluate("[...titles].filter((title) => title.includes('·'))") == ["Mine · condsim"]
    first.page.close()

    stranger = open_tab(profile=browser.new_context())
    stranger.see("^Colorado")
    stranger.click("Open")
    stranger.see("^Examples")
    expect(stranger.text("Mine")).to_have_count(0)

    second = open_tab()
    second.see("You worked on “Mine”")
    second.click("Continue it")
    second.see("^Mine$")
    second.wait_for_draws(50)


@pytest.mark.slow
def test_closing_a_tab_ends_its_run_and_frees_its_draws(tab, server):
    process = psutil.Process(server.pid)
    tab.settings({"Draws": 100_000})
    tab.click("Simulate")
    tab.see("of 100,000 draws · about .* left")
    with_draws = process.memory_info().vms
    tab.page.close()
    # Room for these draws takes over 2 GB of addresses, nearly none of it used yet.
    deadline = time.monotonic() + 120
    while process.memory_info().vms > with_draws - GB or process.cpu_percent(1) > 10:
        assert time.monotonic() < deadline
        time.sleep(0.5)


@pytest.mark.slow
def test_the_page_returns_with_its_inputs_after_the_server_was_away(context, tmp_path):
    with running_server(tmp_path) as server:
        tab = Tab(context, server.url).load()
        tab.settings(SMALL)
        tab.see("^Mine$")
    tab.see("The connection to condsim was lost")
    with running_server(tmp_path, port=server.port):
        tab.see("Loading the libraries|Preparing the simulator|^50 of 50 draws")
        tab.wait_for_draws(50)
        tab.page.close()


@pytest.mark.slow
def test_a_password_guards_the_page(context, tmp_path):
    with running_server(tmp_path, "--basic-auth", "open sesame") as server:
        tab = Tab(context, server.url)
        tab.page.goto(server.url)
        for password in ("wrong", "open sesame"):
            tab.page.locator("[name=username]").fill("student")
            tab.page.locator("[name=password]").fill(password)
            tab.page.keyboard.press("Enter")
            tab.see("Invalid username or password" if password == "wrong" else "^Colorado")
        tab.page.close()
    assert not tab.problems
