"""The median and its band along a line drawn on the map."""

from functools import partial
from typing import Any

import xarray as xr

from condsim.core.wording import number
from condsim.dashboard import theme
from condsim.dashboard.charts import Chart, units_of
from condsim.dashboard.map import PlaceSearch
from condsim.dashboard.state import State
from condsim.dashboard.ui import Box, Text, card
from condsim.dashboard.views.results import summarise
from condsim.summaries.maps import profile

LEVELS = (0.025, 0.5, 0.975)
ENDS = [f"maps.line.{end} {side}" for end in ("Start", "End") for side in ("east", "north")]


class Profile:
    def __init__(self, state: State, mark: Any) -> None:
        self.state, self._mark = state, mark
        self.note, self.chart = Text(), Chart(state, 260, "profile")
        typed = (
            PlaceSearch(state, label, partial(self._store, ENDS[at:]))
            for label, at in (("From", 0), ("To", 2))
        )
        self.layout = card("Along a line", self.note, self.chart, Box("div.fields", *typed))

    @property
    def ends(self) -> list[Any]:
        return [self.state.study.settings.get(key) for key in ENDS]

    def pick(self, x: float, y: float) -> None:
        """Finish the line that has been begun, or else begin one."""
        if self.ends[0] is not None and self.ends[2] is None:
            self._store(ENDS[2:], x, y)
        else:
            self._store(ENDS, x, y, None, None)

    def refresh(self) -> None:
        run, known = self.state.run, [end for end in self.ends if isinstance(end, int | float)]
        self._mark(known[::2], known[1::2])
        if len(known) < len(ENDS):
            self._refuse(
                "Now click where the line ends." if known else "Click the map where the line starts."
            )
        else:
            work = partial(
                profile,
                run.summary,
                run.simulation.targets,
                (known[0], known[1]),
                (known[2], known[3]),
                LEVELS,
            )
            summarise(self.state, "maps.profile", work, self._show, self._refuse)

    def _store(self, keys: list[str], *values: float | None) -> None:
        self.state.update(settings=self.state.study.settings | dict(zip(keys, values, strict=False)))

    def _refuse(self, reason: str) -> None:
        self.chart.visible = False
        self.note.set(reason, "info")

    def _show(self, line: xr.Dataset) -> None:
        self.chart.visible = True
        self.chart.show(
            partial(_band, line),
            xlabel="Distance along the line (km)",
            ylabel=units_of(self.state.run_study.margins),
        )
        error = f" The Monte Carlo error is at most {number(float(line['error'].max()), 2)}."
        self.note.set(
            "Click the map to begin another line." + error * bool(self.state.study.settings.get("errors")),
            "note",
        )


def _band(line: xr.Dataset, hv: Any) -> Any:
    distance, (low, median, high) = line["distance"].to_numpy(), line["value"].to_numpy()
    band = hv.Area((distance, low, high), "km", ["Median", "high"], label="95% interval")
    curve = hv.Curve((distance, median), "km", "Median", label="Median")
    return band.opts(color=theme.ACCENT, alpha=0.25, line_alpha=0) * curve.opts(
        color=theme.ACCENT, tools=["hover"]
    )
