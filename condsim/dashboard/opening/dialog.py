"""Every way to begin."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from condsim.core.wording import counted
from condsim.dashboard.autosave import Autosave
from condsim.dashboard.map import PlaceSearch
from condsim.dashboard.opening.preview import Preview
from condsim.dashboard.state import State
from condsim.dashboard.task import Task, TaskBar
from condsim.dashboard.ui import Box, Button, Dialog, Files, Node, Text, Upload, h, row
from condsim.examples import EXAMPLES, load_example
from condsim.geo.grid import EMPTY_PLANE
from condsim.study.setup import empty_study
from condsim.study.study import Study
from condsim.writing.study_file import SUFFIX, study_from_bytes

FILES = (
    "Records, stations, one storm's totals, a catchment's outline, a map such as elevation, or a saved study. "
    "CSV, Excel, the weather services' own files, GeoJSON, KML, shapefile, GeoTIFF, NetCDF, or zips of them. "
    "Choose them all together."
)


class Entry(Button):
    """A button with a second line."""

    def __init__(self, label: str, note: str, action: Callable[[], Any]) -> None:
        super().__init__(label, action)
        self.note = note

    def render(self) -> Node:
        return h("button", self.label, h("span.note", self.note), data_click="")


def _ago(then: float) -> str:
    minutes = max(1, int(time.time() - then) // 60)
    unit, size = next(one for one in (("day", 1440), ("hour", 60), ("minute", 1)) if minutes >= one[1])
    return f"{counted(minutes // size, unit)} ago"


class Opener:
    """`offer` is a line for the top of the page, with this browser's latest study."""

    def __init__(self, state: State, autosave: Autosave) -> None:
        self.state, self.autosave = state, autosave
        self.preview, self._loading = Preview(state), Task(state.jobs)
        self.offer, self._recent = row(), Box("div.column.choices")
        place = PlaceSearch(state, "Where?", lambda *at: self._start(empty_study(*at)), in_km=False)
        plane = Button("Abstract plane, for teaching", lambda: self._start(Study(extent=EMPTY_PLANE)))
        examples = (
            Entry(
                one.title + " (download)" * (one.kind == "download"),
                one.description,
                partial(self._load, one),
            )
            for one in sorted(EXAMPLES.values(), key=lambda one: one.kind)
        )
        self.dialog = Dialog(
            "Open",
            *(Upload("Upload files", self.upload, "drop"), Text(FILES, "note"), self._recent),
            Text("Start empty", "heading"),
            Text("Name a place to get its map, and put your stations on it.", "note"),
            row(place, plane),
            *(Text("Examples", "heading"), TaskBar(self._loading), Box("div.column.choices", *examples)),
        )
        state.watch(self._put_away, "opened")

    def show(self) -> None:
        entries = [
            Entry(one["title"], f"Changed {_ago(one['time'])}", partial(self.autosave.restore, one["token"]))
            for one in self.autosave.recent
            if one["token"] != self.autosave.token
        ]
        self._recent.children = entries and [Text("Recent in this browser", "heading"), *entries]
        self.dialog.visible = True

    def offer_latest(self) -> None:
        for one in self.autosave.recent[:1]:
            self.offer.children = [
                Text(f"You worked on “{one['title']}” {_ago(one['time'])}.", "info"),
                Button("Continue it", partial(self.autosave.restore, one["token"])),
                Button("Not now", self._put_away, "quiet"),
            ]

    def upload(self, files: Files, **options: Any) -> None:
        if len(files) == 1 and files[0][0].endswith(SUFFIX):
            self.state.jobs.compute("open", partial(study_from_bytes, files[0][1]), self.state.open)
        else:
            self.preview.add(files, **options)
            self.dialog.visible = False

    def _load(self, example: Any) -> None:
        self._loading.start(f"Loading {example.title}", lambda *_: load_example(example.name), self._answer)

    def _answer(self, study: Study) -> None:
        self.state.open(study)
        self.state.view = "Maps"

    def _start(self, study: Study) -> None:
        self.state.open(study)
        self.state.view = "Data"

    def _put_away(self, *_: Any) -> None:
        self.dialog.visible, self.offer.children = False, []
