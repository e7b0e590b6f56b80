"""The settings that most runs leave alone."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from condsim.dashboard.base_map import BaseMap
from condsim.dashboard.glossary import HELP
from condsim.dashboard.state import State
from condsim.dashboard.widgets import Text, button, filled, number_input, on_change

METHODS = {
    "Automatic": "auto",
    "Exact enumeration": "exact",
    "Gibbs sampler": "gibbs",
    "Augmented chain": "augmented",
}
SIDES = ("West", "South", "East", "North")


class MoreSettings:
    def __init__(self, state: State) -> None:
        self.state = state
        self._showing = False
        self.method = pmui.Select(
            label="Partition method", options=METHODS, size="small", width=190, margin=(8, 10),
            description=HELP["method"],
        )  # fmt: skip
        self.sides = [number_input(f"{side} edge (km)", 0.0, 125) for side in SIDES]
        self.automatic = button(state, "Automatic area", lambda: state.update(extent=None), align="center")
        self.tiles = pmui.Switch(label="Web map tiles", description=HELP["tiles"], align="center", margin=5)
        self.size = Text(kind="note", align="center")
        self.layout = pn.Row(
            self.method, *self.sides, self.automatic, self.tiles, self.size, sizing_mode="stretch_width"
        )
        self._show()
        on_change(state, [self.method], lambda: state.update(method=self.method.value))
        on_change(state, [self.tiles], lambda: setattr(state, "tiles", self.tiles.value))
        on_change(state, self.sides, self._store_extent)
        state.watch(self._show, "method", "cells", *BaseMap.WATCHES)

    def _store_extent(self) -> None:
        if not self._showing:
            self.state.update(extent=tuple(float(filled(side)) for side in self.sides))

    def _show(self, *_: Any) -> None:
        state, study = self.state, self.state.study
        self._showing = True
        for side, value in zip(self.sides, study.bounds, strict=True):
            side.value = value if state.study.extent else round(value, 1)
        self._showing = False
        self.method.value = state.study.method
        self.automatic.disabled = state.study.extent is None
        self.tiles.param.update(value=state.tiles, disabled=state.study.crs is None)
        try:
            x, y = study.axes()
        except ValueError:  # Simulate says why
            self.size.set("")
        else:
            self.size.set(f"{len(x)} × {len(y)} cells of {x[1] - x[0]:.3g} km")
