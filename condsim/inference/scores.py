"""Scores of predictions at hidden stations, and their summaries."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from condsim.core.checks import whole_number
from condsim.core.errors import InputError

METHODS = CONDITIONAL, KRIGING, MARGINS = "Conditional simulation", "Kriging", "Margins alone"
_NUMBERS = ("x", "y", "observed", "median", "lower", "upper", "crps", "rank")


def score_draws(
    draws: np.ndarray, observed: np.ndarray, random: np.random.Generator
) -> dict[str, np.ndarray]:
    """Score draws (draw, station). Each score is unbiased whatever the number of draws.

    ``rank`` is the observed value's place among the draws, from 0 to 1, and is uniform if they are right.
    """
    n, ordered = len(draws), np.sort(draws, axis=0)
    half_spread = (2 * np.arange(n) - n + 1) @ ordered / (n * (n - 1))
    lower, median, upper = np.quantile(ordered, [0.025, 0.5, 0.975], axis=0, method="weibull")
    below, level = (draws < observed).sum(axis=0), (draws == observed).sum(axis=0)
    return {
        "observed": observed,
        "median": median,
        "lower": lower,
        "upper": upper,
        "crps": np.abs(draws - observed).mean(axis=0) - half_spread,
        "rank": (below + (level + 1) * random.random(observed.size)) / (n + 1),
    }


def _mean_and_error(values: pd.Series, years: pd.Series) -> tuple[float, float]:
    """Stations share a year's storms, so the error comes from the spread between years."""
    sums = (values - values.mean()).groupby(years.to_numpy()).sum()
    error = np.sqrt((sums**2).sum() * len(sums) / (len(sums) - 1)) / len(values) if len(sums) > 1 else np.nan
    return float(values.mean()), float(error)


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """``predictions`` has a row for each method, year and hidden station; ``complete`` is False after a stop.

    The CRPS is in the records' units, and lower is better. Intervals are 95%.
    """

    predictions: pd.DataFrame
    units: str
    complete: bool
    notes: list[str]

    def _of(self, method: str) -> pd.DataFrame:
        rows = self.predictions[self.predictions["method"] == method].reset_index(drop=True)
        return rows.assign(covered=rows["observed"].between(rows["lower"], rows["upper"]))

    @property
    def scores(self) -> pd.DataFrame:
        table = {}
        for method in METHODS:
            rows = self._of(method)
            width = (rows["upper"] - rows["lower"]).mean()
            table[method] = (*_mean_and_error(rows["crps"], rows["year"]), rows["covered"].mean(), width)
        columns = ["crps", "crps_error", "coverage", "width"]
        return pd.DataFrame.from_dict(table, orient="index", columns=columns).rename_axis("method")

    @property
    def by_station(self) -> pd.DataFrame:
        """Worst first. ``skill`` is the share of the margins' CRPS that conditioning removes."""
        rows = self._of(CONDITIONAL)
        rows["crps_kriging"], rows["crps_margins"] = self._of(KRIGING)["crps"], self._of(MARGINS)["crps"]
        rows["bias"], rows["coverage"] = rows["median"] - rows["observed"], rows["covered"]
        by_station = rows.groupby("station")
        table = by_station[["x", "y", "crps", "crps_kriging", "crps_margins", "coverage", "bias"]].mean()
        table.insert(2, "years", by_station.size())
        table.insert(6, "skill", 1 - table["crps"] / table["crps_margins"])
        return table.sort_values("crps", ascending=False)

    def rank_histogram(self, bins: int = 10) -> pd.DataFrame:
        """Shares by method. Flat is calibrated; a U means intervals too narrow, a hump too wide."""
        edges = np.linspace(0, 1, whole_number(bins, "bins", 1) + 1)
        counts = {method: np.histogram(self._of(method)["rank"], edges)[0] for method in METHODS}
        table = pd.DataFrame(counts, index=pd.Index((edges[1:] + edges[:-1]) / 2, name="rank"))
        return table / table.sum()

    @property
    def verdict(self) -> str:
        ours, units = self._of(CONDITIONAL), f" {self.units}".rstrip()
        sentences = [f"Conditional simulation has a mean CRPS of {ours['crps'].mean():.3g}{units}."]
        for method, name in ((KRIGING, "kriging"), (MARGINS, "the margins alone")):
            theirs = self._of(method)["crps"]
            gain, error = _mean_and_error(theirs - ours["crps"], ours["year"])
            size = f"{abs(gain) / theirs.mean():.1%} {'better' if gain > 0 else 'worse'} than {name}"
            doubt = "" if abs(gain) > 2 * error else ", which could be chance"
            sentences.append(f"That is {size}{doubt}.")
        sentences.append(f"Its 95% intervals held {ours['covered'].mean():.1%} of the hidden values.")
        return " ".join(sentences)

    @property
    def caution(self) -> str:
        """A warning if the 95% intervals fall short by more than chance explains; otherwise empty."""
        covered = self._of(CONDITIONAL)["covered"]
        if covered.mean() >= 0.95 - max(0.05, 3 * np.sqrt(0.95 * 0.05 / len(covered))):
            return ""
        return (
            f"The 95% intervals held only {covered.mean():.0%} of the hidden values, so the maps are surer than "
            "they should be. Try other margins or a nugget, then validate again."
        )

    def __repr__(self) -> str:
        table = self.scores.rename_axis(None).to_string(float_format="{:.3f}".format)
        return "\n".join([table, self.verdict, *(f"Note: {note}" for note in self.notes)])

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"predictions": self.predictions.to_dict("list")}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Validation":
        try:
            table = pd.DataFrame(fields["predictions"])[["method", "year", "station", *_NUMBERS]]
            table = table.astype(dict.fromkeys(_NUMBERS, float))
            if table.empty or any((table["method"] == method).sum() * 3 != len(table) for method in METHODS):
                raise ValueError("the methods do not match")
            return cls(
                table, str(fields["units"]), bool(fields["complete"]), [str(n) for n in fields["notes"]]
            )
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"The saved validation is damaged ({error}). Run it again.") from None
