"""Editing on a map: selecting, adding and dragging stations, and drawing an outline."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
import shapely
from bokeh import models

from condsim.dashboard.map.map import PIN, Map

SNAP_PIXELS = 12
_NEW_STATION = {"station": "", "name": "", "label": "", "value": "", "fill": "white", "edge": PIN, "size": 11}


class StationTools:
    """Reports what the user does to the map's stations. They stay as they were until `show_stations`."""

    def __init__(
        self,
        base: Map,
        on_add: Callable[[float, float], Any],
        on_move: Callable[[str, float, float], Any],
        on_delete: Callable[[list[str]], Any],
        on_select: Callable[[list[str]], Any],
    ) -> None:
        self.map, self.source = base, base.stations.data_source
        self._add, self._move, self._delete, self._select = on_add, on_move, on_delete, on_select
        self._selected: set[str] = set()
        self._busy = False
        base.stations.selection_glyph = base.stations.glyph.clone(
            fill_color="fill", line_color=PIN, line_width=3.5
        )
        unseen = {"renderers": [base.stations], "visible": False}
        self._tap = models.TapTool(mode="replace", **unseen)
        self._draw = models.PointDrawTool(default_overrides=_NEW_STATION, **unseen)
        self._lasso = models.LassoSelectTool(continuous=False, **unseen)
        base.figure.add_tools(self._tap, self._draw, self._lasso)
        self.source.on_change("data", base.state.guard(self._on_data))
        self.source.selected.on_change("indices", base.state.guard(self._on_selected))
        self.use("select")

    def use(self, mode: Literal["select", "move", "lasso"] | None) -> None:
        """In "move", a click adds a station, a drag moves one, and Backspace deletes the selected."""
        self.map.figure.toolbar.update(
            active_drag={"move": None, "lasso": self._lasso}.get(str(mode), self.map.pan),
            active_tap=self._tap if mode in ("select", "lasso") else None,
            active_multi=self._draw if mode == "move" else None,
        )

    def select(self, ids: Sequence[str]) -> None:
        self._selected = set(ids)
        self.source.selected.indices = [
            i for i, key in enumerate(self.source.data["station"]) if key in self._selected
        ]

    def _on_selected(self, attr: str, old: Any, new: Any) -> None:
        ids = self.source.data["station"]
        chosen = [ids[row] for row in new if row < len(ids) and ids[row]]
        if set(chosen) != self._selected.intersection(ids):
            self._selected = set(chosen)
            self._select(chosen)

    def _on_data(self, attr: str, old: Any, new: Any) -> None:
        table = self.map.scene.stations
        places = dict(zip(map(str, table.index), zip(table["x"], table["y"], strict=True), strict=True))
        points = list(zip(new["station"], zip(new["x"], new["y"], strict=True), strict=True))
        if self._busy or points == list(places.items()):
            self.select(list(self._selected))
            return
        self._busy = True
        try:
            fresh = [self._tidy(*point) for key, point in points if not key]
            if not fresh and (gone := sorted(set(places) - set(new["station"]))):
                self._delete(gone)
            for key, point in points:
                if places.get(key, point) != point:
                    self._move(key, *self._tidy(*point))
            for point in fresh:
                # Quick clicks overtake the server's answer, and bring points that it already has.
                if point not in places.values():
                    self._add(*point)
        finally:
            self.map.draw_stations(always=True)
            self._busy = False

    def _tidy(self, x: float, y: float) -> tuple[float, float]:
        """A click is no more exact than a pixel, so the table need not show more digits."""
        digits = max(0, -math.floor(math.log10(self.map.km_per_pixel)))
        return round(float(x), digits), round(float(y), digits)


class Sketch:
    """An outline drawn click by click. A click on its first or last corner closes it."""

    def __init__(
        self, base: Map, on_done: Callable[[shapely.Polygon], Any], on_change: Callable[[], Any]
    ) -> None:
        self.map, self._done, self._changed = base, on_done, on_change
        self.corners: list[tuple[float, float]] | None = None  # None unless an outline is being drawn
        self._draft = models.ColumnDataSource({"x": [], "y": []}, name=f"{base.figure.name}-corners")
        base.figure.patch("x", "y", source=self._draft, color=PIN, fill_alpha=0.2, line_width=2)
        base.figure.scatter("x", "y", source=self._draft, size=10, fill_color=PIN, line_color="white")
        base.on_click(self._on_click)

    def start(self) -> None:
        self._set([])

    def undo(self) -> None:
        self._set((self.corners or [])[:-1])

    def cancel(self) -> None:
        self._set(None)

    def finish(self) -> None:
        if self.corners is not None and len(self.corners) >= 3:
            self._done(shapely.Polygon(self.corners))
            self._set(None)

    def _on_click(self, x: float, y: float) -> None:
        if self.corners is not None:
            ends = np.reshape(self.corners[:1] + self.corners[-1:], (-1, 2))
            if (np.hypot(*(ends - (x, y)).T) < SNAP_PIXELS * self.map.km_per_pixel).any():
                self.finish()
            else:
                self._set([*self.corners, (x, y)])

    def _set(self, corners: list[tuple[float, float]] | None) -> None:
        self.corners = corners
        self._draft.data = dict(zip("xy", np.reshape(corners or [], (-1, 2)).T.tolist(), strict=True))
        self._changed()
