"""The menu of examples. Those that need a download are fetched in the background."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from condsim.dashboard.state import State
from condsim.dashboard.task_bar import TaskBar
from condsim.examples import EXAMPLES, load_example
from condsim.study.study import Study

ICONS = {"bundled": "water_drop", "download": "cloud_download", "synthetic": "science"}


class ExamplesMenu:
    def __init__(self, state: State, on_loaded: Callable[[Study], None]) -> None:
        self.state, self._on_loaded = state, on_loaded
        kinds = list(ICONS)
        examples = sorted(EXAMPLES.values(), key=lambda example: kinds.index(example.kind))
        items = [
            {
                "label": example.title + " (download)" * (example.kind == "download"),
                "icon": ICONS[example.kind],
                "tooltip": example.description,
                "name": example.name,
            }
            for example in examples
        ]
        self.button = pmui.MenuButton(
            label="Examples", items=items, variant="outlined", margin=(5, 6), align="center",
            on_click=state.guard(self._load),
        )  # fmt: skip
        self.task = TaskBar(state, self.button)

    def _load(self, item: dict[str, Any]) -> None:
        example = EXAMPLES[item["name"]]
        if example.kind == "download":
            self.task.start(
                f"Fetching {example.title}", lambda *_: load_example(example.name), self._on_loaded
            )
        else:
            self.state.jobs.compute("example", lambda: load_example(example.name), self._on_loaded)
