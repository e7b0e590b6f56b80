"""Scores of predictions at hidden stations, and their summaries."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from condsim.core.checks import whole_number
from condsim.core.errors import InputError

METHODS = CONDITIONAL, KRIGING, MARGINS = "Conditional simulation", "Kriging", "Margins alone"
REGRESSION = "Regression kriging"
_NUMBERS = ("x", "y", "observed", "median", "lower", "upper", "crps", "rank")
_LATER_NUMBERS = ("tail_crps", "area_rank")  # a study of format 1 lacks these
_AREA_STATIONS = 4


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


def score_areas(
    draws: np.ndarray, observed: np.ndarray, xy: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """The rank of the mean over each station and its nearest hidden neighbours, which tests the joint law."""
    groups = cdist(xy, xy).argsort(axis=1)[:, :_AREA_STATIONS]
    return score_draws(draws[:, groups].mean(axis=2), observed[groups].mean(axis=1), random)["rank"]


def _mean_and_error(values: pd.Series, years: pd.Series) -> tuple[float, float]:
    """Stations share a year's storms, so the error comes from the spread between years."""
    sums = (values - values.mean()).groupby(years.to_numpy()).sum()
    error = np.sqrt((sums**2).sum() * len(sums) / (len(sums) - 1)) / len(values) if len(sums) > 1 else np.nan
    return float(values.mean()), float(error)


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """How well hidden stations were predicted. `cross_validate` makes one; printing it gives the verdict.

    The CRPS is like a mean absolute error for a whole predicted law: it is in the records' units, and lower is
    better. Intervals are 95%.

    Attributes:
        predictions: A row for each method, year and hidden station.
        units: Those of the records.
        complete: False if the validation was stopped early.
        notes: What was left out, or did not converge.

    Examples:
        >>> study = condsim.load_example("colorado")
        >>> few = study.records.isel(station=slice(8))
        >>> result = condsim.cross_validate(few, study.model, study.margins, folds=2, years=[1990], n=40)
        >>> list(result.scores)
        ['crps', 'crps_error', 'coverage', 'width']
    """

    predictions: pd.DataFrame
    units: str
    complete: bool
    notes: list[str]

    def _of(self, method: str) -> pd.DataFrame:
        rows = self.predictions[self.predictions["method"] == method].reset_index(drop=True)
        return rows.assign(covered=rows["observed"].between(rows["lower"], rows["upper"]))

    @property
    def refitted(self) -> bool:
        """Whether the hidden stations were hidden from the fit too."""
        return bool((self.predictions["method"] == REGRESSION).any())

    @property
    def methods(self) -> tuple[str, ...]:
        """Ours, then the baselines."""
        return (*METHODS, REGRESSION) if self.refitted else METHODS

    @property
    def coverage(self) -> float:
        """The share of the hidden values that our 95% intervals held."""
        return float(self._of(CONDITIONAL)["covered"].mean())

    @property
    def scores(self) -> pd.DataFrame:
        """By method: the mean CRPS with its standard error, and the coverage and mean width of the intervals."""
        table = {}
        for method in self.methods:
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
        counts = {method: np.histogram(self._of(method)["rank"], edges)[0] for method in self.methods}
        table = pd.DataFrame(counts, index=pd.Index((edges[1:] + edges[:-1]) / 2, name="rank"))
        return table / table.sum()

    def _gain_over(self, method: str) -> tuple[float, bool]:
        """The share of that method's CRPS that we save, and whether it is more than chance."""
        ours, theirs = self._of(CONDITIONAL), self._of(method)["crps"]
        gain, error = _mean_and_error(theirs - ours["crps"], ours["year"])
        return gain / (theirs.mean() or 1.0), abs(gain) > 2 * error

    @property
    def verdict(self) -> str:
        """The comparison with each baseline, and the coverage, in a few sentences."""
        ours, units = self._of(CONDITIONAL), f" {self.units}".rstrip()
        sentences = [f"Conditional simulation has a mean CRPS of {ours['crps'].mean():.3g}{units}."]
        names = {KRIGING: "kriging", MARGINS: "the margins alone"}
        if self.refitted:
            names = {REGRESSION: "regression kriging", **names, KRIGING: "kriging with our margins"}
        for method, name in names.items():
            gain, clear = self._gain_over(method)
            size = f"{abs(gain):.1%} {'better' if gain > 0 else 'worse'} than {name}"
            doubt = ": kriging is as good here" * (method == REGRESSION)
            sentences.append(f"That is {size}{'' if clear else ', which could be chance' + doubt}.")
        sentences.append(f"Its 95% intervals held {self.coverage:.1%} of the hidden values.")
        return " ".join(sentences)

    @property
    def summary(self) -> str:
        """The verdict as one clause, to stand beside a map."""
        held = f"95% intervals held {self.coverage:.0%}"
        if not self.refitted:
            return f"{held} at gauges that were not hidden from the model"
        gain, clear = self._gain_over(REGRESSION)
        beside = f"errors {abs(gain):.0%} {'smaller' if gain > 0 else 'larger'} than kriging's"
        return (
            f"at hidden gauges, {held}, with {beside if clear and abs(gain) >= 0.005 else 'kriging as good'}"
        )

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
            table = pd.DataFrame(fields["predictions"])
            numbers = [*_NUMBERS, *(name for name in _LATER_NUMBERS if name in table)]
            table = table[["method", "year", "station", *numbers]].astype(dict.fromkeys(numbers, float))
            result = cls(
                table, str(fields["units"]), bool(fields["complete"]), list(map(str, fields["notes"]))
            )
            counts = table["method"].value_counts()
            if set(counts.index) != set(result.methods) or counts.nunique() != 1:
                raise ValueError("the methods do not match")
            return result
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"The saved validation is damaged ({error}). Run it again.") from None
