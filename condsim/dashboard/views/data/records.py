"""The records at a glance: the years by severity, one station's series, and the gaps."""

from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import xarray as xr
from bokeh import events, models

from condsim.dashboard import theme
from condsim.dashboard.state import State
from condsim.dashboard.station_chooser import StationChooser, station_labels
from condsim.dashboard.views.data.selection import Selection
from condsim.dashboard.views.data.station_table import data_grid
from condsim.dashboard.widgets import Text, button, card, chart, even_row, plot_pane
from condsim.inference.severity import rank_years
from condsim.study.edits import choose_year, drop_value

YEAR_TICKS = {"min_interval": 1, "desired_num_ticks": 6, "num_minor_ticks": 0}


def value_label(records: xr.Dataset) -> str:
    extreme = "Yearly minimum" if records.attrs.get("minima") else "Yearly maximum"
    return f"{extreme} ({units})" if (units := records.attrs.get("units")) else extreme


class RecordsPanel:
    def __init__(self, state: State, selection: Selection) -> None:
        self.state, self.selection = state, selection
        self._years = data_grid(300, disabled=True, layout="fit_columns", selectable=1)
        self._years.on_click(
            state.guard(lambda event: self._choose(self._years.value["year"].iloc[event.row]))
        )
        self._chooser = StationChooser(state, "Station to plot", self._on_station)
        self._drop = button(state, "", self._drop_value, size="small", align="center")
        chooser = pn.Row(self._chooser.widget, self._drop, sizing_mode="stretch_width")
        selection.param.watch(state.guard(self._follow_selection), "ids")
        self._coverage = Text(kind="note")
        ranking_note = (
            "Severity is the year's mean rank in the stations' own records. Click a year to use it."
        )
        self.layout = pn.Column(
            even_row(
                card("Years by severity", self._years, note=ranking_note),
                card("One station's record", chooser, self._build_series()),
            ),
            card("Gaps", self._coverage, self._build_gaps()),
            sizing_mode="stretch_width",
        )

    def refresh(self, changed: set[str]) -> None:
        records, year = self.state.study.records, self.state.study.year
        self.layout.visible = records is not None
        if records is None:
            return
        if "records" in changed:
            self._show_years(records)
            self._show_gaps(records)
            self._chooser.offer_records(records)
        if changed & {"records", "year"}:
            self._years.selection = np.flatnonzero(self._years.value["year"] == year).tolist()
            self._show_series()

    def _build_series(self) -> pn.pane.Bokeh:
        self._series_plot = plot = chart("Year", "", 272, name="station-series")
        columns: dict[str, list] = {"year": [], "value": [], "colour": [], "date": []}
        self._series = models.ColumnDataSource(columns, name="series")
        plot.line("year", "value", source=self._series, color=theme.GREY)
        dots = plot.scatter("year", "value", source=self._series, color="colour", size=8)
        tooltips = [("When", "@date"), ("Value", "@value{0.[000]}")]
        plot.add_tools(models.HoverTool(renderers=[dots], tooltips=tooltips, mode="vline", visible=False))
        plot.xaxis.ticker = models.AdaptiveTicker(**YEAR_TICKS)
        return plot_pane(plot)

    def _build_gaps(self) -> pn.pane.Bokeh:
        ranges = {"x_range": models.Range1d(), "y_range": models.Range1d()}
        self._gaps_plot = plot = chart("Year", "Station", 260, tools="box_zoom,reset,save", **ranges)
        self._gaps = models.ColumnDataSource({"image": [], "x": [], "dw": [], "dh": []})
        self._gap_rows = models.ColumnDataSource({"station": []})
        colours = models.LinearColorMapper(palette=[theme.ORANGE, theme.ACCENT + "66"], low=0, high=1)
        image = plot.image("image", "x", -0.5, "dw", "dh", source=self._gaps, color_mapper=colours)
        rows = {"rows": self._gap_rows}
        plot.yaxis.formatter = models.CustomJSTickFormatter(
            args=rows, code="return (rows.data.station[tick] ?? '').slice(0, 14)"
        )
        formatters = {
            "$y": models.CustomJSHover(args=rows, code="return rows.data.station[Math.round(value)] ?? ''"),
            "@image": models.CustomJSHover(code="return value ? 'recorded' : 'gap'"),
        }
        tooltips = [("Station", "$y{id}"), ("Year", "$x{0}"), ("Value", "@image{state}")]
        plot.add_tools(
            models.HoverTool(renderers=[image], tooltips=tooltips, formatters=formatters, visible=False)
        )
        plot.xaxis.ticker = models.AdaptiveTicker(**YEAR_TICKS)
        plot.yaxis.ticker = models.AdaptiveTicker(**{**YEAR_TICKS, "desired_num_ticks": 10})
        plot.grid.visible = False
        plot.on_event(events.Tap, self.state.guard(self._on_gap_tap))
        return plot_pane(plot)

    def _show_years(self, records: xr.Dataset) -> None:
        years = rank_years(records).reset_index()
        years.insert(0, "rank", years.index + 1)
        years["severity"] = (100 * years["severity"]).round()
        years["station"] = station_labels(self.state.study.stations.reindex(years["station"]))
        extreme = "Lowest" if records.attrs.get("minima") else "Highest"
        years["extreme"] = [f"{value:.5g} {records.attrs.get('units', '')}" for value in years["extreme"]]
        bar = {
            "type": "progress",
            "max": 100,
            "color": theme.ACCENT + "88",
            "legend": True,
            "legendColor": "inherit",
        }
        self._years.param.update(
            value=years,
            titles={
                "rank": "Rank",
                "year": "Year",
                "severity": "Severity (%)",
                "extreme": extreme,
                "station": "At",
                "stations": "Stations",
            },
            formatters={"severity": bar, "year": {"type": "plaintext"}},
            text_align={"rank": "left", "year": "left", "stations": "left"},
            sortable={"extreme": False},
            widths={"rank": 72, "year": 70, "severity": 120, "extreme": 85, "stations": 92},
        )

    def _show_gaps(self, records: xr.Dataset) -> None:
        values = _every_year(records["value"].transpose("year", "station").to_pandas())
        known, first = values.notna().to_numpy().T, int(values.index[0])
        count, span = known.shape
        self._gaps.data = {"image": [known.astype(np.uint8)], "x": [first - 0.5], "dw": [span], "dh": [count]}
        self._gap_rows.data = {"station": [str(station) for station in values.columns]}
        for axis, start, end in (
            (self._gaps_plot.x_range, first - 0.5, first + span - 0.5),
            (self._gaps_plot.y_range, count - 0.5, -0.5),
        ):
            axis.update(start=start, end=end, reset_start=start, reset_end=end)
        lengths = known.sum(axis=1)
        self._gaps_plot.visible = not known.all()
        self._coverage.set(
            f"None: every station has all {span} years."
            if known.all()
            else f"{(~known).sum():,} of {known.size:,} values are missing ({(~known).mean():.1%}), shown in "
            f"orange. Records are {lengths.min()} to {lengths.max()} years long. Click one to plot it."
        )

    def _show_series(self) -> None:
        records, station = self.state.study.records, self._chooser.value
        if station is None:
            return
        record = records.sel(station=station)
        values = _every_year(record["value"].to_pandas())
        when = pd.Series(values.index.astype(str), index=values.index)
        if "date" in record:
            when = pd.to_datetime(record["date"].to_pandas()).dt.strftime("%Y-%m-%d").combine_first(when)
        self._series.data = {
            "year": values.index.to_numpy(),
            "value": values.to_numpy(),
            "date": when.tolist(),
            "colour": np.where(values.index == self.state.study.year, theme.ORANGE, theme.ACCENT).tolist(),
        }
        self._series_plot.yaxis.axis_label = value_label(records)
        marked = self.state.study.year in values.dropna().index
        self._drop.param.update(label=f"Drop {self.state.study.year} from this record", visible=marked)
        self._series_plot.xaxis.axis_label = f"Year ({self.state.study.year} in orange)" if marked else "Year"

    def _choose(self, year: int) -> None:
        self.state.edit(**choose_year(self.state.study, int(year)))

    def _drop_value(self) -> None:
        self.state.edit(**drop_value(self.state.study, self._chooser.value, self.state.study.year))

    def _on_station(self) -> None:
        self._show_series()
        if self._chooser.value not in self.selection.ids:
            self.selection.set([self._chooser.value])

    def _follow_selection(self, event: Any) -> None:
        if event.new and self.state.study.records is not None and self._chooser.value not in event.new:
            self._chooser.choose(event.new[0])

    def _on_gap_tap(self, event: Any) -> None:
        stations = self._gap_rows.data["station"]
        if 0 <= (row := round(event.y)) < len(stations):
            self.selection.set([stations[row]])


def _every_year(values: Any) -> Any:
    """A year that the records skip altogether is a gap too."""
    return values.reindex(range(int(values.index.min()), int(values.index.max()) + 1))
