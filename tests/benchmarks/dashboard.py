"""From the click on Simulate to the maps: `python -m tests.benchmarks.dashboard [--repeats 5]`.

The Zurich event on a 50 × 50 grid, 1,000 draws, on a warm server. The clock is the browser's, which shares
the machine. Without the Zurich data in ../shared, the bundled example is timed instead.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from condsim.examples import OPENING, load_example
from condsim.writing.study_file import study_to_bytes
from tests.browser.server import launch_chromium, running_server
from tests.browser.tab import Tab
from tests.browser.zurich import zurich_study
from tests.conftest import SHARED

SETTLE_MS = 2000
# Resolves with the seconds from the next click until the first maps, and the last, have been painted.
STOPWATCH = """() => {
    const document_ = Bokeh.documents[0]
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))
    const next = (test) => new Promise((done) => document_.on_change((event) => test(event) && done()))
    const clicked = new Promise((done) => addEventListener("click", () => done(performance.now()), true))
    const seconds = async (test) => {
        await next(test)
        await painted()
        return (performance.now() - await clicked) / 1000
    }
    window.stopwatch = Promise.all([
        seconds((event) => event.model?.name === "map-2-field"),
        seconds((event) => event.attr === "text" && event.value.includes("1,000 of 1,000 draws")),
    ])
}"""


def time_runs(url, repeats):
    with sync_playwright() as playwright:
        tab = Tab(
            launch_chromium(playwright).new_context(viewport={"width": 1280, "height": 720}), url
        ).load()
        for seed in range(1, repeats + 1):
            tab.fill("Seed", seed)
            tab.page.wait_for_timeout(SETTLE_MS)
            tab.page.evaluate(STOPWATCH)
            tab.button("Simulate").click()
            yield tab.page.evaluate("window.stopwatch")
        assert not tab.problems, tab.problems


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    study = zurich_study(SHARED) if (SHARED / "data").is_dir() else load_example(OPENING)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.condsim"
        path.write_bytes(study_to_bytes(study))
        with running_server(folder, str(path)) as server:
            seconds = np.array(list(time_runs(server.url, repeats)))
    print(f"{study.title}, {repeats} runs\n\n{'Seconds':<24}{'first run':>10}{'median':>8}{'worst':>8}")
    for name, column in zip(("Click to first maps", "Click to 1,000 draws"), seconds.T, strict=True):
        print(f"{name:<24}{column[0]:10.2f}{np.median(column):8.2f}{column.max():8.2f}")


if __name__ == "__main__":
    main()
