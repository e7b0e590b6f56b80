"""Take the pictures of the README and the docs: `python -m scripts.make_pictures`, in a checkout."""

import re
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from condsim.examples import OPENING, load_example
from condsim.examples.as_files import example_files
from condsim.geo.projection import LONLAT, to_km
from tests.browser.server import launch_chromium, running_server
from tests.browser.tab import Tab

FOLDER = Path(__file__).parents[1] / "docs" / "images"
# Roughly the basin of Boulder Creek, as longitudes and latitudes.
CORNERS = [-105.68, -105.62, -105.3, -105.02, -105.12, -105.4], [39.92, 40.08, 40.11, 40.14, 39.96, 39.88]


def take(tab: Tab, name: str, height: int = 900) -> None:
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(4000)
    path = FOLDER / f"{name}.png"
    tab.page.screenshot(path=path, clip={"x": 0, "y": 0, "width": 1440, "height": height})
    Image.open(path).convert("RGB").quantize(255, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def walk(tab: Tab) -> None:
    study = load_example(OPENING)
    tab.wait_for_draws()
    tab.wait_for_plot("frequency-curve")
    take(tab, "dashboard")

    tab.open_view("Catchment")
    tab.click("Draw a catchment")
    tab.see("Click the corners")
    for corner in zip(*to_km(*CORNERS, LONLAT, study.crs), strict=True):
        tab.click_plot("catchment-map", *map(float, corner))
    tab.click("Finish")
    tab.see("averaged about")
    take(tab, "catchment")

    tab.open_view("Validation")
    tab.wait_for_plot("rank-histogram")
    take(tab, "validation", 740)

    tab.open_view("Learn")
    tab.switch(re.compile(r"^3\. "))
    tab.switch("The draw")
    tab.see("The draw is the highest curve")
    take(tab, "lesson", 660)

    tab.open_view("Maps")
    files = example_files(OPENING, study)
    tab.open_files({name: files[name] for name in ("maxima.csv", "stations.csv")}, "^Found")
    tab.fill("Units of the values", "mm")
    tab.see("^Found.* mm")
    take(tab, "upload", 780)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        running_server(folder) as server,
        sync_playwright() as driver,
    ):
        walk(Tab(launch_chromium(driver).new_context(), server.url).load())
