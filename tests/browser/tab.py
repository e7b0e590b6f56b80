"""One browser tab on the dashboard, driven as a user drives it."""

import os
import re
from pathlib import Path

from playwright.sync_api import expect

TIMEOUT_MS = 60_000

_FIND_PLOT = """(name) => [...Bokeh.index.all_views()].find(
    (view) => view.model.name === name && view.el.offsetWidth > 0)"""


class Tab:
    """`problems` collects console errors, and requests for anything but the server, which are blocked."""

    def __init__(self, context, url):
        self.url = url
        self.problems = []
        self.page = page = context.new_page()
        page.set_default_timeout(TIMEOUT_MS)
        page.on("console", self._on_console)
        page.on("pageerror", lambda error: self.problems.append(f"page error: {error.stack or error}"))
        page.route(re.compile(rf"^(?!{re.escape(url)}|data:|blob:)"), self._on_outside_request)

    def load(self):
        self.page.goto(self.url)
        return self.wait_until_ready()

    def wait_until_ready(self):
        expect(self.button("Simulate")).to_be_enabled(timeout=TIMEOUT_MS)
        return self

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def text(self, text):
        """The first visible element with this text or pattern. Views opened earlier stay, hidden."""
        return self.page.get_by_text(text).filter(visible=True).first

    def field(self, label):
        return self.page.get_by_label(label).filter(visible=True).first

    def open_view(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()

    def fill(self, label, value):
        self.field(label).fill(str(value))
        self.field(label).press("Tab")

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).filter(visible=True).first.click()
        self.page.get_by_role("menuitem", name=option).first.click()
        expect(self.page.locator(".MuiMenu-paper").filter(visible=True)).to_have_count(0)

    def simulate(self):
        """Click Simulate, and wait for the last draw."""
        self.button("Simulate").click()
        expect(self.text(re.compile(r"\b([\d,]+) of \1 draws"))).to_be_visible(timeout=TIMEOUT_MS)

    def click_plot(self, name, x, y):
        """Click at data coordinates in the figure with this `name`."""
        self.page.mouse.click(*self.plot_point(name, x, y))

    def plot_point(self, name, x, y):
        self.page.wait_for_function(f"(name) => ({_FIND_PLOT})(name) !== undefined", arg=name)
        return self.page.evaluate(
            f"""([name, x, y]) => {{
                const view = ({_FIND_PLOT})(name)
                view.el.scrollIntoView({{block: "center"}})
                const box = view.canvas_view.el.getBoundingClientRect()
                return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
            }}""",
            [name, x, y],
        )

    def column(self, source, column):
        """A column of the ColumnDataSource with this `name`, as the browser has it."""
        return self.page.evaluate(
            """([source, column]) => Array.from(
                Bokeh.documents[0].get_model_by_name(source)?.data[column] ?? [],
                (item) => (ArrayBuffer.isView(item) ? Array.from(item) : item))""",
            [source, column],
        )

    def next_column(self, source, column, before):
        """The same, once it is no longer `before`."""
        for _ in range(TIMEOUT_MS // 200):
            if repr(now := self.column(source, column)) != repr(before):
                return now
            self.page.wait_for_timeout(200)
        raise AssertionError(f"{column} of {source} did not change")

    def screenshot(self, name):
        """Save a picture in the folder that CONDSIM_SCREENSHOTS names, if it is set."""
        if folder := os.environ.get("CONDSIM_SCREENSHOTS"):
            self.page.wait_for_timeout(700)
            self.page.screenshot(path=Path(folder) / f"{name}.png")

    def _on_console(self, message):
        if message.type == "error":
            self.problems.append(f"console error: {message.text}")

    def _on_outside_request(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()
