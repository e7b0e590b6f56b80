"""The records at a glance: the years by severity, the wettest days, one station's series, and the gaps."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from condsim.dashboard import theme
from condsim.dashboard.charts import Chart
from condsim.dashboard.ui import Button, Element, Select, Table, Text, column, columns, row
from condsim.dashboard.view import View
from condsim.dashboard.views.phrases import amount, recorded_stations, station_labels
from condsim.inference.severity import rank_years
from condsim.reading.records.days import wettest_days
from condsim.study.edits import drop_value
from condsim.study.study import Study

RANKING = (
    "Severity is the year's mean rank in the stations' own records. Choose the event at the top of the page."
)


class Records(View):
    watches = ("records", "year", "selected")

    def build(self) -> list[Element]:
        state = self.state
        self.years, self.days, self.coverage = Table(), Table(), Text(kind="note")
        self.station: Select = Select(
            "Station to plot", action=lambda: setattr(state, "selected", [self.station.value])
        )
        self.drop = Button(
            "", lambda: state.edit(**drop_value(state.study, self.station.value, state.study.year))
        )
        self.series, self.gaps = Chart(state, 220, "station-series"), Chart(state, 220)
        ranked = column(Text(RANKING, "note"), self.years, self.days)
        return [columns(ranked, column(row(self.station, self.drop), self.series, self.coverage, self.gaps))]

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        if (records := study.records) is None:
            return
        values = records["value"].transpose("year", "station").to_pandas()
        values = values.reindex(range(int(values.index.min()), int(values.index.max()) + 1))
        self.station.offer(recorded_stations(study), next(iter(self.state.selected), None))
        if "records" in changed:
            self._show_events(study)
            self._show_gaps(values.notna())
        series = values[self.station.value].rename("value").rename_axis("year").reset_index()
        if "date" in records:
            dates = pd.to_datetime(records["date"].sel(station=self.station.value).to_pandas())
            series["date"] = series["year"].map(dates.dt.strftime("%Y-%m-%d")).fillna("")
        self.drop.label = f"Drop {study.year} from this record"
        self.drop.visible = study.year in series.dropna()["year"].to_numpy()
        label = f"Yearly extreme {records.attrs.get('units', '')}"
        self.series.show(partial(_series, series, study.year), xlabel="Year", ylabel=label)

    def _show_events(self, study: Study) -> None:
        assert study.records is not None
        years, days = rank_years(study.records), wettest_days(study.records)
        in_units = partial(amount, units=study.records.attrs.get("units", ""))
        rows = {
            "Year": years.index,
            "Severity": years["severity"].map("{:.0%}".format),
            "Extreme": years["extreme"].map(in_units),
            "At": station_labels(study.stations.reindex(years["station"])),
            "Stations": years["stations"],
        }
        self.years.set(pd.DataFrame(rows))
        rows = {
            "Wettest days": [f"{day.day} {day:%b %Y}" for day in days.index],
            "Mean": days.mean(axis=1).map(in_units),
            "Highest": days.max(axis=1).map(in_units),
            "Stations": days.count(axis=1),
        }
        self.days.set(pd.DataFrame(rows))

    def _show_gaps(self, known: pd.DataFrame) -> None:
        missing, lengths = ~known.to_numpy(), known.sum()
        self.gaps.visible = missing.any()
        self.gaps.show(partial(_gaps, known), xlabel="Year", ylabel="Stations", yticks=0, show_grid=False)
        self.coverage.set(
            f"{missing.sum():,} of {missing.size:,} values are missing ({missing.mean():.1%}), shown in orange. "
            f"Records are {lengths.min()} to {lengths.max()} years long."
            if missing.any()
            else f"No gaps: every station has all {len(known)} years."
        )


def _series(series: pd.DataFrame, year: int | None, hv: Any) -> Any:
    dots = hv.Scatter(series, "year").opts(color=theme.ACCENT, size=7, tools=["hover"])
    event = hv.Scatter(series[series["year"] == year], "year").opts(color=theme.ORANGE, size=11)
    return hv.Curve(series, "year", "value").opts(color=theme.GREY, line_width=1) * dots * event


def _gaps(known: pd.DataFrame, hv: Any) -> Any:
    """One rectangle for each run of years with, or without, a value."""
    cells = known.to_numpy().T
    row, first = np.nonzero(np.diff(cells, prepend=~cells[:, :1]))
    last = np.where(np.diff(row, append=-1) == 0, np.roll(first, -1), len(known)) - 1
    first, last, colour = (
        known.index[first],
        known.index[last],
        np.where(cells[row, first], theme.SKY, theme.ORANGE),
    )
    runs = first - 0.5, -row, last + 0.5, 1 - row, known.columns[row], first, last, colour
    return hv.Rectangles(runs, vdims=["Station", "From", "To", "colour"]).opts(
        color="colour", line_alpha=0, hover_tooltips=["Station", "From", "To"]
    )
