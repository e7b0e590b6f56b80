"""The page in a real browser: `python -m tests.benchmarks.dashboard [--repeats 5] [--cold]`.

It times the start of the server, then how long each action blocks the page, and then runs of the Zurich event
on a 50 × 50 grid (without ../shared, of the bundled example). The browser shares the machine.
`--cold` starts with no compiled kernels.
"""

import argparse
import tempfile
import threading
import time
from contextlib import contextmanager
from urllib.request import urlopen

import numpy as np
from playwright.sync_api import sync_playwright

from condsim.dashboard.state import VIEW_NAMES
from condsim.examples import OPENING, load_example
from condsim.examples.as_files import example_files
from tests.browser.made_up import squares
from tests.browser.server import launch_chromium, running_server
from tests.browser.tab import Tab
from tests.browser.zurich import zurich_study
from tests.conftest import SHARED

SETTLE_MS = 1500
LONG_TASKS = """window.tasks = []
new PerformanceObserver((list) => tasks.push(...list.getEntries())).observe({type: "longtask"})"""
# Resolves with the seconds from the next click until the first maps, and the last, have been painted.
STOPWATCH = """() => {
    const document_ = Bokeh.documents[0]
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))
    const clicked = new Promise((done) => addEventListener("click", () => done(performance.now()), true))
    const seconds = async (happened) => (await happened, await painted(), (performance.now() - await clicked) / 1000)
    window.stopwatch = Promise.all([
        seconds(new Promise((done) => document_.on_change((event) => event.model?.name === "map-0-field" && done()))),
        seconds(new Promise((done) => document_.on_message("bokeh_event", (event) =>
            event.data?.includes('"1,000 of 1,000 draws"') && done()))),
    ])
}"""


@contextmanager
def blocking(tab, name):
    """Print the browser's longest task, and the server's longest wait for a small file, meanwhile."""
    waits, done = [], threading.Event()

    def ask():
        while not done.wait(0.02):
            start = time.monotonic()
            urlopen(f"{tab.url}static/extensions/panel/images/favicon.ico").read()
            waits.append(time.monotonic() - start)

    tab.page.evaluate("tasks.length = 0")
    threading.Thread(target=ask).start()
    try:
        yield
        tab.page.wait_for_timeout(SETTLE_MS)
    finally:
        done.set()
    longest = tab.page.evaluate("Math.max(0, ...tasks.map((task) => task.duration))") / 1000
    print(f"{name:<40}{longest:9.2f}{max(waits):8.2f}", flush=True)


def time_actions(tab):
    print(f"\n{'Longest block, in seconds':<40}{'browser':>9}{'server':>8}")
    files = example_files(OPENING, load_example(OPENING))
    records = {name: files[name] for name in ("maxima.csv", "stations.csv")}
    actions = {
        "Switch to High": lambda: tab.switch("High"),
        "Three maps side by side": lambda: tab.switch("Side by side"),
        "Back to one": lambda: tab.switch("Median"),
        "Click a point": lambda: tab.click_plot("map-0", 0, 100),
        **{f"Open {name}": lambda name=name: tab.open_view(name) for name in VIEW_NAMES[1:]},
        "Step through the tabs again": lambda: [tab.open_view(name) for name in VIEW_NAMES[::-1]],
        "Dark theme": lambda: tab.settings({"Dark theme": True}),
        "Upload 113 records": lambda: tab.open_files(records, "^Found"),
        "Fit, simulate and validate them": lambda: (tab.accept(), tab.see("^maxima$"), tab.see("Validated")),
        "Add a catchment": lambda: (
            tab.open_files({"creek.geojson": squares({"Creek": (-105.6, 39.9, 0.3)})}, "Found an outline"),
            tab.accept(),
            tab.see("averaged about"),
        ),
        "Save": lambda: tab.download("Save"),
    }
    for name, action in actions.items():
        with blocking(tab, name):
            action()


def time_runs(tab, repeats):
    tab.open_view("Maps")
    tab.open_study(study := zurich_study(SHARED) if (SHARED / "data").is_dir() else load_example(OPENING))
    seconds = []
    for seed in range(2, repeats + 2):
        tab.settings({"Seed": seed})
        tab.page.wait_for_timeout(SETTLE_MS)
        tab.page.evaluate(STOPWATCH)
        tab.click("Simulate")
        seconds.append(tab.page.evaluate("window.stopwatch"))
    print(f"\n{study.title}, {repeats} runs\n{'Seconds':<24}{'median':>8}{'worst':>8}")
    for name, column in zip(
        ("Click to first maps", "Click to 1,000 draws"), np.transpose(seconds), strict=True
    ):
        print(f"{name:<24}{np.median(column):8.2f}{column.max():8.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--cold", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        context, start = launch_chromium(playwright).new_context(), time.monotonic()
        context.add_init_script(LONG_TASKS)
        with running_server(
            folder, environment={"NUMBA_CACHE_DIR": folder} if options.cold else {}
        ) as server:
            tab = Tab(context, server.url)
            tab.page.goto(server.url)
            tab.see("^condsim$")
            print(f"From `condsim serve` to a page: {time.monotonic() - start:.1f} s", flush=True)
            tab.see("With 95% probability")
            print(f"From `condsim serve` to the first maps: {time.monotonic() - start:.1f} s", flush=True)
            if not options.cold:
                tab.wait_for_draws()
                time_actions(tab)
                time_runs(tab, options.repeats)
        assert not tab.problems, tab.problems


if __name__ == "__main__":
    main()
