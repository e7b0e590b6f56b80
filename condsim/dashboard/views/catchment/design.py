"""What the climate says of a catchment: its design depths, their reduction with area, and design storms."""

import re
from dataclasses import replace
from functools import partial
from typing import IO, Any

from condsim.core.errors import InputError
from condsim.dashboard import theme, ui
from condsim.dashboard.charts import Chart
from condsim.dashboard.state import State
from condsim.dashboard.task import Task, TaskBar
from condsim.study import climate
from condsim.study.study import Study
from condsim.writing.exports.design_storms import design_geotiff_bytes, design_netcdf_bytes
from condsim.writing.readable import Noted, design_table

NOTE = (
    "The average over this catchment that one storm passes once in so many years. It follows from the "
    "climate, not from this event. The reduction factor is its ratio to the level at a point."
)
STORMS_NOTE = (
    "Storm fields for a runoff model. Each has the chosen return period, over the catchment or at its middle, "
    "and is labelled with that and with its depth."
)
DEPTH = re.compile("mm|cm|in|$")
FILES = {"Storms as NetCDF": ".nc", "Storms as GeoTIFF": ".tif"}


class DesignPanel:
    def __init__(self, state: State) -> None:
        self.state, self._task = state, Task(state.jobs)
        self._table, self._note, self._curve = (
            ui.Table(),
            ui.Text(kind="note"),
            Chart(state, 260, "reduction"),
        )
        self._years = state.remember("design.years", ui.NumberField("Return period (years)", 100))
        self._count = state.remember("design.count", ui.NumberField("Storms", 20))
        self._at_point = state.remember("design.point", ui.Checkbox("At its middle point"))
        self._buttons = [ui.Button(label, partial(self._download, suffix)) for label, suffix in FILES.items()]
        self._heading = ui.Text(kind="heading")
        choices = ui.row(self._years, self._count, self._at_point)
        self.card = ui.card(
            "",
            self._heading,
            ui.Text(NOTE, "note"),
            *(TaskBar(self._task), self._table, self._note),
            ui.Fold("How the reduction grows with area", self._curve),
            ui.Fold("Design storms", ui.Text(STORMS_NOTE, "note"), choices, ui.row(*self._buttons)),
        )

    def show(self, study: Study, name: str) -> None:
        self._alone = alone = replace(study, catchments={name: study.catchments[name]})
        self._heading.set("Design rainfall" if DEPTH.match(study.margins.units) else "Design values")
        self._keep(None)
        self._task.start(
            "Working it out", lambda *_: design_table(climate.design_rainfall(alone)), self._keep
        )

        def draw(hv: Any) -> Any:
            table = climate.reduction_curves(alone)
            if "problem" in table:
                raise InputError(table["problem"].iloc[0])
            curves = (
                hv.Curve(rows, "area_km2", "reduction", label=f"{years:g} years").opts(
                    color=theme.category(i)
                )
                for i, (years, rows) in enumerate(table.groupby("years"))
            )
            own = hv.VLine(alone.catchments[name].area).opts(
                color=theme.GREY, line_dash="dashed", line_width=1
            )
            return hv.Overlay([*curves, own])

        labels = {"xlabel": "Area (km²); dashed: this catchment", "ylabel": "Reduction factor"}
        self._curve.show(draw, logx=True, xformatter="%g", **labels)

    def _keep(self, design: Noted | None) -> None:
        self._table.set(design.rows if design else None)
        self._note.set(design.note if design else "")

    def _download(self, suffix: str) -> None:
        study, years, count = self._alone, self._years.filled(), self._count.filled()
        [(name, outline)] = study.catchments.items()
        place = outline.point_on_surface().coords[0] if self._at_point.value else name

        def write(file: IO[bytes]) -> None:
            storms = climate.storms_for(study, place, [years], int(count))
            title = f"Design storms for {name}"
            file.write(
                design_netcdf_bytes(storms, title, study.credit)
                if suffix == ".nc"
                else design_geotiff_bytes(storms)
            )

        def enable(able: bool = True) -> None:
            for button in self._buttons:
                button.disabled = not able

        enable(False)
        self.state.download(f"_design_storms{suffix}", write, enable)
