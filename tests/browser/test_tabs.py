import re
import time

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.server import running_server
from tests.browser.tab import Tab

GB = 10**9


def test_two_tabs_share_nothing_and_a_reload_loses_nothing(open_tab):
    first = open_tab()
    for label, value in {"Draws": 50, "Grid cells": 10, "Seed": 77, "High (%)": 90}.items():
        first.fill(label, value)
    first.simulate()
    high = first.next_column("map-2-field", "image", [])

    second = open_tab()
    expect(second.field("Seed")).to_have_value("1")
    expect(second.field("High (%)")).to_have_value("97.5")
    expect(second.text("Not simulated yet")).to_be_visible()
    second.fill("Seed", 5)

    first.page.bring_to_front()
    first.load()
    expect(first.field("Seed")).to_have_value("77")
    expect(first.field("High (%)")).to_have_value("90")
    # The run survives a prompt reload too. On a machine too slow for that, the same inputs repeat it.
    if first.text("Not simulated yet").is_visible():
        first.simulate()
    assert first.next_column("map-2-field", "image", []) == high


@pytest.mark.slow
def test_closing_a_tab_ends_its_run_and_frees_its_draws(tab, server):
    process = psutil.Process(server.pid)
    tab.fill("Draws", 100_000)
    tab.button("Simulate").click()
    expect(tab.text(re.compile("about .* left"))).to_be_visible()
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
        tab.fill("Seed", 77)
        tab.fill("Draws", 20)
        tab.simulate()
    expect(tab.text("The connection to condsim was lost")).to_be_visible()
    with running_server(tmp_path, port=server.port):
        expect(tab.text("Not simulated yet")).to_be_visible()
        expect(tab.field("Seed")).to_have_value("77")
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
            if password == "wrong":
                expect(tab.text("Invalid username or password")).to_be_visible()
        tab.wait_until_ready().page.close()
    assert not tab.problems
