"""What the cross-validation found: scores, the rank histogram, and the stations predicted worst."""

from functools import partial
from typing import Any

import pandas as pd

from condsim.core.wording import number
from condsim.dashboard import theme
from condsim.dashboard.charts import Chart
from condsim.dashboard.map import Map
from condsim.dashboard.ui import Element, Table, Text, card, columns
from condsim.dashboard.view import View
from condsim.dashboard.views.phrases import station_labels
from condsim.geo.grid import bounds_around
from condsim.geo.maps.scales import spread_scale

COLOURS = (theme.ACCENT, theme.ORANGE, theme.GREY, theme.PINK)
RANK_BINS, WORST_LISTED = 10, 10
SCORES_NOTE = (
    "The error (CRPS) is like a mean absolute error, for a whole predicted distribution: lower is better. "
    "An honest 95% interval holds about 95% of the hidden values."
)
RANKS_NOTE = (
    "Where the hidden values fell within their predictions (rank histogram). "
    "Flat is right, a U is overconfident, and a slope is a bias."
)
WORST_NOTE = "A station predicted badly may stand alone, have a climate of its own, or have faulty records."


class ValidationResults(View):
    watches = ("validation",)

    def build(self) -> list[Element]:
        self.verdict, self.notes, self.scores, self.worst = Text(), Text(kind="note"), Table(), Table()
        self.ranks, self.map = Chart(self.state, 290, "rank-histogram"), Map(self.state, "errors-map", 380)
        return [
            columns(
                card("Scores", self.verdict, self.scores, self.notes, note=SCORES_NOTE),
                card("Are the predictions honest?", self.ranks, note=RANKS_NOTE),
            ),
            card("The stations predicted worst", columns(self.worst, self.map), note=WORST_NOTE),
        ]

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        validation: Any = study.validation
        scores, units = validation.scores, f" ({validation.units})" * bool(validation.units)
        rows = {
            "Method": scores.index,
            f"Error{units}": [
                f"{number(row.crps)} ± {number(row.crps_error, 2)}" for row in scores.itertuples()
            ],
            "95% interval holds": scores["coverage"].map("{:.1%}".format),
            f"Its width{units}": scores["width"].map(number),
        }
        self.scores.set(pd.DataFrame(rows))
        self.verdict.set(
            f"{validation.verdict} {validation.caution}", "warning" if validation.caution else "info"
        )
        self.notes.set("\n".join(validation.notes))
        labels = {
            "xlabel": "Hidden value's place in its prediction (%)",
            "ylabel": "Share of hidden values (%)",
        }
        self.ranks.show(partial(_ranks, 100 * validation.rank_histogram(RANK_BINS)), **labels, legend_cols=2)

        stations = validation.by_station
        worst = stations.head(WORST_LISTED)
        rows = {
            "Station": station_labels(study.stations.reindex(worst.index)),
            "Years": worst["years"],
            f"Error{units}": worst["crps"].map(number),
            "Kriging's": worst["crps_kriging"].map(number),
            "Margins'": worst["crps_margins"].map(number),
            f"Bias{units}": worst["bias"].map(lambda bias: number(bias, 2)),
            "Interval holds": worst["coverage"].map("{:.0%}".format),
        }
        self.worst.set(pd.DataFrame(rows))
        self.map.show_area(bounds_around(stations), study.crs)
        dots = stations[["x", "y"]].assign(value=stations["crps"]).join(study.stations.filter(["name"]))
        self.map.show_stations(dots, spread_scale([stations["crps"]], f"Error{units}"))


def _ranks(shares: pd.DataFrame, hv: Any) -> Any:
    width, plot = (
        100 / RANK_BINS / (shares.shape[1] + 1),
        hv.HLine(100 / RANK_BINS).opts(color=theme.GREY, line_dash="dashed"),
    )
    for index, (method, colour) in enumerate(zip(shares, COLOURS, strict=False)):
        left = 100 * shares.index.to_numpy() + (index - shares.shape[1] / 2) * width
        bars = hv.Rectangles((left, 0 * left, left + width, shares[method]), label=method)
        plot *= bars.opts(color=colour, line_alpha=0, show_legend=True)
    return plot
