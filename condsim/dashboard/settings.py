"""The settings that most runs leave alone."""

from functools import partial

from condsim.core.errors import InputError
from condsim.dashboard.glossary import HELP
from condsim.dashboard.ui import Box, Button, Checkbox, Element, NumberField, Select, Text, TextField, row
from condsim.dashboard.view import View

METHODS = {
    "Automatic": "auto",
    "Exact enumeration": "exact",
    "Gibbs sampler": "gibbs",
    "Augmented chain": "augmented",
}
COUNTS = {"draws": "Draws", "cells": "Grid cells", "seed": "Seed"}
LEVELS = {"low": 2.5, "middle": 50.0, "high": 97.5}
SIDES = ("West", "South", "East", "North")


class Settings(View):
    watches = ("study", "dark", "tiles")

    def build(self) -> list[Element]:
        state = self.state
        self.title = TextField("Study title", action=lambda: state.edit(title=self.title.value or "Untitled"))
        self.counts = {
            name: NumberField(label, action=partial(self._store_count, name), hint=HELP[name])
            for name, label in COUNTS.items()
        }
        self.method = Select("Partition method", METHODS, hint=HELP["method"])
        self.method.actions.append(lambda: state.edit(method=self.method.value))
        self.sides = [NumberField(f"{side} edge (km)", action=self._store_extent) for side in SIDES]
        self.automatic = Button("Automatic area", lambda: state.edit(extent=None))
        self.size = Text(kind="note")
        levels = [
            state.remember(f"maps.{name}", NumberField(f"{name.title()} (%)", level, hint=HELP["quantile"]))
            for name, level in LEVELS.items()
        ]
        errors = state.remember("errors", Checkbox("Show Monte Carlo errors", hint=HELP["monte_carlo_error"]))
        self.dark: Checkbox = Checkbox("Dark theme", action=lambda: setattr(state, "dark", self.dark.value))
        self.tiles = Checkbox("Web map tiles", hint=HELP["tiles"])
        self.tiles.actions.append(lambda: setattr(state, "tiles", self.tiles.value))
        return [
            Box("div.fields", self.title),
            Text("Simulation", "heading"),
            Box("div.fields", *self.counts.values(), self.method),
            Text("Mapped area", "heading"),
            Box("div.fields", *self.sides),
            row(self.size, self.automatic),
            Text("Display", "heading"),
            Box("div.fields", *levels),
            row(self.dark, errors, self.tiles),
        ]

    def refresh(self, changed: set[str]) -> None:
        state, study = self.state, self.state.study
        self.title.value, self.method.value = study.title, study.method
        for name, field in self.counts.items():
            field.value = getattr(study, name)
        for side, value in zip(self.sides, study.bounds, strict=True):
            side.value = value if study.extent else round(value, 1)
        self.automatic.disabled, self.tiles.disabled = study.extent is None, study.crs is None
        self.dark.value, self.tiles.value = state.dark, state.tiles
        try:
            x, y = study.axes()
            self.size.set(f"{len(x)} × {len(y)} cells of {x[1] - x[0]:.3g} km", "note")
        except InputError as error:
            self.size.set(str(error), "error")

    def _store_count(self, name: str) -> None:
        if (value := self.counts[name].filled()) % 1:
            raise InputError(f"{COUNTS[name]} must be a whole number.")
        self.state.edit(**{name: int(value)})

    def _store_extent(self) -> None:
        self.state.edit(extent=tuple(float(side.filled()) for side in self.sides))
