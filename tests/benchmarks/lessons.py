"""From a change of a lesson's control to its repainted picture, in a real browser.

python -m tests.benchmarks.lessons [--repeats N]
"""

import argparse
import re
import statistics
import tempfile

from playwright.sync_api import expect, sync_playwright

from tests.browser.server import launch_chromium, running_server
from tests.browser.tab import TIMEOUT_MS, Tab

LOOK_MS = 1000  # a learner looks at each picture before asking for the next

# Lesson, the source that it fills, and its controls. Each change asks for something not yet computed.
LESSONS = [
    (1, "lesson-storms", [("button", "Add a storm"), ("button", "Another year")]),
    (2, "lesson-years", [("slider", "Range (km)"), ("slider", "Smoothness"), ("button", "Other years")]),
    (3, "lesson-draw", [("slider", "Rain at station C"), ("button", "Another draw")]),
    (4, "lesson-options", [("button", "Next move"), ("slider", "Rain at station C")]),
    (5, "lesson-paper-5", [("button", "Another event")]),
    (6, "lesson-simulated", [("slider", "Rain at station C")]),
    (7, "lesson-year", [("slider", "Catchment"), ("button", "Another year")]),
]

_TIME_CHANGE = """async (control, source) => {
    const {change} = Bokeh.documents[0].get_model_by_name(source).properties.data
    const arrived = new Promise((resolve) => change.connect(resolve))
    const start = performance.now()
    if (control.type == "range") {
        control.stepDown()
        control.dispatchEvent(new Event("change", {bubbles: true}))
    } else control.click()
    await arrived
    for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame)
    return performance.now() - start
}"""


def measure(tab, repeats):
    tab.open_view("Learn")
    print(f"{'Lesson':<8}{'Control':<20}{'Median (ms)':>12}{'Worst (ms)':>12}")
    for number, source, controls in LESSONS:
        tab.switch(re.compile(rf"^{number}\. "))
        expect(tab.page.get_by_role(controls[0][0], name=controls[0][1])).to_be_visible(timeout=TIMEOUT_MS)
        tab.page.wait_for_timeout(3 * LOOK_MS)
        if number == 3:
            tab.switch("The draw")
        for role, name in controls:
            times = []
            for _ in range(repeats):
                tab.page.wait_for_timeout(LOOK_MS)
                times.append(tab.page.get_by_role(role, name=name).evaluate(_TIME_CHANGE, source))
            print(f"{number:<8}{name:<20}{statistics.median(times):>12.0f}{max(times):>12.0f}", flush=True)
    assert not tab.problems, tab.problems


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, choices=range(1, 8))  # the sliders end after 7
    repeats = parser.parse_args().repeats
    with (
        tempfile.TemporaryDirectory() as folder,
        running_server(folder) as server,
        sync_playwright() as driver,
    ):
        browser = launch_chromium(driver)
        measure(Tab(browser.new_context(), server.url).load(), repeats)
        browser.close()


if __name__ == "__main__":
    main()
