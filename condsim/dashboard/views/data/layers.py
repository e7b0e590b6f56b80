"""The region that masks the maps, and the rasters that carry covariates onto them."""

from functools import partial

import numpy as np

from condsim.core.wording import number
from condsim.dashboard.map import Map
from condsim.dashboard.state import State
from condsim.dashboard.ui import Button, Checkbox, Element, Select, Text, Upload, column, row
from condsim.dashboard.view import View
from condsim.geo.grid import Bounds, bounds_around
from condsim.geo.maps.scales import SPREAD, classed, even_breaks, span
from condsim.study import layers
from condsim.study.edits import covariate_columns
from condsim.study.study import Study

NOTE = (
    "A map of your own (GeoTIFF, NetCDF, ASCII grid), such as mean annual rainfall, helps to know the climate "
    "between the stations: fit again under Model, which says whether it did. An outline limits the maps to a region."
)


def overview_bounds(study: Study) -> Bounds:
    """The mapped area and the stations, excluded ones too."""
    boxes = np.array([study.bounds, *([bounds_around(study.stations)] * (len(study.stations) > 1))])
    west, south, east, north = map(float, (*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)))
    return west, south, east, north


def show_raster(base: Map, study: Study, name: str | None) -> None:
    if name in study.rasters:
        field = layers.raster_preview(study, str(name), base.bounds)
        base.show_field(field, classed(even_breaks(*span([field])), SPREAD, str(name)), fade=False)
    else:
        base.show_field(None)


def describe_raster(study: Study, name: str) -> str:
    raster = study.rasters[name]
    source = "" if raster.name == name else f" ({raster.name})"
    return (
        f"A raster{source} of {raster.sizes['x']:,} × {raster.sizes['y']:,} pixels gives {name} on the maps."
    )


class Layers(View):
    watches = ("region", "rasters", "stations", "mask_sea")

    def build(self) -> list[Element]:
        state = self.state
        self._rows, self._doubts = column(), Text(kind="warning")
        self._sea: Checkbox = Checkbox(
            "Leave the sea blank", action=lambda: state.edit(mask_sea=self._sea.value)
        )
        add = Upload("Add a map or a region", lambda files: state.upload(files, as_region=True))
        return [row(Text(NOTE, "note"), add), self._rows, self._doubts, self._sea]

    def refresh(self, changed: set[str]) -> None:
        state, study = self.state, self.state.study
        self._sea.value = study.mask_sea
        self._rows.children = [_raster_row(state, name) for name in study.rasters]
        if study.region is not None:
            words = Text(f"The maps are limited to a region of {number(study.region.area)} km².")
            self._rows.children.append(row(words, Button("Remove region", lambda: state.edit(region=None))))
        self._doubts.set(
            "\n".join(line for name in study.rasters for line in layers.raster_doubts(study, name))
        )


def _raster_row(state: State, name: str) -> Element:
    study = state.study
    names = [name, *covariate_columns(study.stations), layers.own_name(study, study.rasters[name])]
    choice = Select("Raster stands for", [one for one in names if one == name or one not in study.rasters])
    choice.actions.append(lambda: state.edit(**layers.reassign_raster(state.study, name, choice.value)))
    choice.visible = len(choice.options) > 1
    return row(
        Text(describe_raster(study, name)),
        choice,
        Button("Show or hide", partial(_toggle, state, name), hint="On the map above"),
        Button("Remove raster", lambda: state.edit(**layers.remove_raster(state.study, name))),
    )


def _toggle(state: State, name: str) -> None:
    state.set_setting("data.raster", None if state.study.settings.get("data.raster") == name else name)
