"""One browser tab on the dashboard, driven as a user drives it."""

import os
import re
from pathlib import Path

from playwright.sync_api import expect

from condsim.study.study import Study
from condsim.writing.study_file import study_to_bytes

TIMEOUT_MS = 1000 * int(os.environ.get("CONDSIM_BROWSER_SECONDS", 120))  # patience, for a slow machine
WIDTHS = {1440: 900, 800: 1100, 390: 844}

_FIND_PLOT = "(name) => Bokeh.index.roots.find((view) => view.model.name === name && view.el.offsetWidth > 0)"
_FIND_SOURCE = "(name) => [...Bokeh.documents[0].all_models].findLast((model) => model.name === name)"


class Tab:
    """`problems` collects console errors, and requests for anything but the server, which are blocked."""

    def __init__(self, context, url, width=1440):
        self.url, self.problems, self.clicks = url, [], 0
        self.page = page = context.new_page()
        page.set_default_timeout(TIMEOUT_MS)
        page.set_viewport_size({"width": width, "height": WIDTHS[width]})
        page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(f"page error: {error.stack or error}"))
        page.route(re.compile(rf"^(?!{re.escape(url)}|data:|blob:)"), self._on_outside_request)

    def load(self):
        self.page.goto(self.url)
        expect(self.button("Simulate")).to_be_enabled(timeout=TIMEOUT_MS)
        return self

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).last

    def text(self, pattern):
        """The first visible element whose text matches. Views opened earlier stay, hidden."""
        return self.page.get_by_text(re.compile(pattern)).filter(visible=True).first

    def see(self, pattern):
        expect(self.text(pattern)).to_be_visible(timeout=TIMEOUT_MS)
        return self.text(pattern).inner_text()

    def field(self, label):
        return self.page.get_by_label(label).filter(visible=True).last

    def click(self, name):
        self.clicks += 1
        self.button(name).click()

    def open_view(self, name):
        self.clicks += 1
        tab = self.page.get_by_role("tab", name=name, exact=True)
        tab.click()
        expect(tab).to_have_attribute("aria-selected", "true", timeout=TIMEOUT_MS)

    def fill(self, label, value):
        self.field(label).fill(str(value))
        self.field(label).press("Enter")

    def choose(self, label, pattern):
        self.clicks += 1
        menu = self.page.get_by_role("combobox", name=label, exact=True)
        menu.select_option(menu.locator("option", has_text=re.compile(pattern)).first.text_content())

    def switch(self, name):
        self.page.get_by_role("radio", name=name).last.check()

    def settings(self, values):
        self.click("Settings")
        for label, value in values.items():
            self.field(label).set_checked(value) if isinstance(value, bool) else self.fill(label, value)
        self.click("Close")
        expect(self.page.get_by_role("dialog")).to_be_hidden()

    def upload(self, files, label="Upload files"):
        """`files` is a list of paths, or a dictionary of names and contents."""
        if isinstance(files, dict):
            files = [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()]
        self.clicks += 1
        self.field(label).set_input_files(files)

    def open_files(self, files, headline):
        self.click("Open")
        self.see("^Start empty")
        self.upload(files)
        self.see(headline)

    def accept(self):
        self.click("Use these data")
        expect(self.page.get_by_role("dialog")).to_be_hidden()

    def open_study(self, study):
        """Open a Study, and wait for its maps."""
        assert isinstance(study, Study)
        self.open_files({"study.condsim": study_to_bytes(study)}, f"^{re.escape(study.title)}$")
        self.wait_for_draws(study.draws)

    def download(self, button):
        """The path of the file, under its own name."""
        with self.page.expect_download() as started:
            self.click(button)
        path = started.value.path().with_suffix(".named") / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def wait_for_draws(self, count=None):
        self.see(rf"^({count:,}) of \1 draws$" if count else r"^([\d,]+) of \1 draws$")

    def click_plot(self, name, x, y):
        """Click at data coordinates in the figure with this `name`."""
        self.clicks += 1
        self.page.mouse.click(*self.plot_point(name, x, y))

    def plot_point(self, name, x, y):
        """The pixel, once the plot has these coordinates in view."""
        return self.page.wait_for_function(
            f"""([name, x, y]) => {{
                const view = ({_FIND_PLOT})(name)
                const [across, up] = [view?.frame.x_scale.compute(x), view?.frame.y_scale.compute(y)]
                if (!view?.frame.bbox.contains(across, up)) return false
                view.el.scrollIntoView({{block: "center"}})
                const box = view.canvas_view.el.getBoundingClientRect()
                return [box.left + across, box.top + up]
            }}""",
            arg=[name, x, y],
        ).json_value()

    def wait_for_plot(self, name):
        self.page.wait_for_function(f"(name) => ({_FIND_PLOT})(name) !== undefined", arg=name)

    def column(self, source, column):
        """A column of the ColumnDataSource with this `name`, as the browser has it."""
        return self.page.evaluate(
            f"""([source, column]) => Array.from(({_FIND_SOURCE})(source)?.data[column] ?? [],
                (item) => (ArrayBuffer.isView(item) ? Array.from(item) : item))""",
            [source, column],
        )

    def wait_for_column(self, source, column, test):
        """The same, once it passes the `test`."""
        for _ in range(TIMEOUT_MS // 100):
            if test(now := self.column(source, column)):
                return now
            self.page.wait_for_timeout(100)
        raise AssertionError(f"{column} of {source} stayed {str(now)[:300]}")

    def next_column(self, source, column, before):
        return self.wait_for_column(source, column, lambda now: now and repr(now) != repr(before))

    def assert_fits(self):
        """Nothing but a table may reach beyond the window's sides."""
        wide = self.page.locator("header *, .strip *, .view *, dialog *").evaluate_all(
            """(all) => all.filter((one) => one.getRootNode() === all[0].getRootNode()
                && one.getBoundingClientRect().right > innerWidth + 1 && !one.closest(".table"))
                .map((one) => one.outerHTML.slice(0, 120))"""
        )
        assert not wide, wide

    def screenshot(self, name):
        """Save a picture in the folder that CONDSIM_SCREENSHOTS names, if it is set."""
        if folder := os.environ.get("CONDSIM_SCREENSHOTS"):
            self.page.wait_for_timeout(1500)
            self.page.screenshot(path=Path(folder) / f"{name}-{self.page.viewport_size['width']}.png")

    def _on_outside_request(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()
