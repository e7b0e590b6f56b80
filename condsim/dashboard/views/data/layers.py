"""The region that masks the maps, and the rasters that carry covariates onto them."""

from collections.abc import Callable

import panel as pn

from condsim.dashboard.fields import Files, UploadButton, select
from condsim.dashboard.state import State
from condsim.dashboard.widgets import Text, button, card, number, on_change
from condsim.study import layers
from condsim.study.edits import covariate_columns
from condsim.study.study import Study

NOTE = (
    "Optional. Polygons (GeoJSON, GeoPackage, shapefile) limit the maps to a region. A raster (GeoTIFF, "
    "NetCDF, ASCII grid), such as elevation, lets the climate follow the terrain."
)
WIDE = {"sizing_mode": "stretch_width"}


def describe_region(study: Study) -> str:
    assert study.region is not None
    return f"The maps are limited to a region of {number(study.region.area)} km²."


def describe_raster(study: Study, name: str) -> str:
    raster = study.rasters[name]
    source = "" if raster.name == name else f" ({raster.name})"
    return (
        f"A raster{source} of {raster.sizes['x']:,} × {raster.sizes['y']:,} pixels gives {name} on the maps."
    )


class LayersPanel:
    def __init__(self, state: State, upload: Callable[[Files], None]) -> None:
        self.state = state
        self._rows, self._doubts = pn.Column(**WIDE), Text(kind="warning")
        self._region = Text(align="center")
        remove = button(state, "Remove region", self._remove_region, size="small", align="center")
        self._region_row = pn.Row(self._region, remove, **WIDE)
        self._listed: object = None
        add = UploadButton(state, "Add region or raster", upload, margin=(5, 10), align="center")
        header = pn.Row(Text(NOTE, "note", align="center"), add, **WIDE)
        self.layout = card("Region and terrain", header, self._region_row, self._rows, self._doubts)

    def refresh(self) -> None:
        study = self.state.study
        self._region_row.visible = study.region is not None
        if study.region is not None:
            self._region.set(describe_region(study))
        listed = [describe_raster(study, name) for name in study.rasters], covariate_columns(study.stations)
        if listed != self._listed:
            self._listed = listed
            self._rows.objects = [self._raster_row(study, name) for name in study.rasters]
        self._doubts.set(
            "\n".join(line for name in study.rasters for line in layers.raster_doubts(study, name))
        )

    def _raster_row(self, study: Study, name: str) -> pn.Row:
        state = self.state
        columns = [name, *covariate_columns(study.stations), layers.own_name(study, study.rasters[name])]
        free = [column for column in dict.fromkeys(columns) if column == name or column not in study.rasters]
        column = select("Raster stands for", free, value=name, width=200, visible=len(free) > 1)
        on_change(
            state,
            [column],
            lambda: state.edit(**layers.reassign_raster(state.study, name, column.value)),
        )

        def remove() -> None:
            state.edit(**layers.remove_raster(state.study, name))

        shaded = " The map above is shaded where it is high." * (name == next(iter(study.rasters)))
        return pn.Row(
            Text(describe_raster(study, name) + shaded, align="center"),
            column,
            button(state, "Remove raster", remove, size="small", align="center"),
            **WIDE,
        )

    def _remove_region(self) -> None:
        self.state.edit(region=None)
