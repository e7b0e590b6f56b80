"""A map whose stations are coloured by storm."""

import numpy as np
from bokeh import models

from condsim.dashboard import theme
from condsim.dashboard.base_map import BaseMap
from condsim.dashboard.state import State
from condsim.study.study import Study
from condsim.summaries.storms import UNKNOWN

MINOR_STORMS = "#f1e4c9"
STORM_COLOURS = (*theme.CATEGORIES, MINOR_STORMS)  # by rank: a repeated colour would suggest one storm
NUMBERED_STATIONS = 80


def colour_index(rank: np.ndarray) -> np.ndarray:
    return np.minimum(rank, len(STORM_COLOURS) - 1)


def colour_note(storms: int) -> str:
    coloured = len(theme.CATEGORIES)
    return f"Past the {coloured} largest, all storms are cream." if storms > coloured else ""


class StormMap(BaseMap):
    """A station carries its storm's number too, where there is room, so that colour is not the only cue."""

    def __init__(self, state: State, name: str, height: int = 340) -> None:
        super().__init__(state, height=height)
        self.figure.name = name
        self._numbers = models.ColumnDataSource({"x": [], "y": [], "storm": []}, name=f"{name}-numbers")
        self._labels = self.figure.text(
            "x", "y", "storm", source=self._numbers, level="annotation", text_align="center",
            text_baseline="middle", text_font_size="10px", text_font_style="bold", text_color="#111111",
        )  # fmt: skip
        for hover in self.figure.select(models.HoverTool):
            hover.tooltips = [*hover.tooltips, ("Storm", "@storm")]

    def show_storms(self, study: Study, rank: np.ndarray) -> None:
        """`rank` numbers each station's storm from 0, the largest first, and may be UNKNOWN."""
        event = study.event
        self.show_study(study, ["white" if i == UNKNOWN else STORM_COLOURS[i] for i in colour_index(rank)])
        numbers = ["?" if label == UNKNOWN else str(label + 1) for label in rank]
        self.stations.data_source.data["storm"] = numbers
        self._numbers.data = {"x": event["x"].to_numpy(), "y": event["y"].to_numpy(), "storm": numbers}
        self._labels.visible = len(event) <= NUMBERED_STATIONS
        self.stations.glyph.size = float(np.interp(len(event), [25, NUMBERED_STATIONS, 400], [16, 13, 6]))
