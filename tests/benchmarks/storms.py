"""Single storms and areal levels against the daily records of the example colorado-daily."""

import os
import sys
import time
import warnings

import numpy as np
import pandas as pd
import shapely
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

import condsim
from tests.benchmarks.measuring import print_header, print_row
from tests.conftest import SHARED

DAYS, DRAWS, GROUP_SIZES = 40, 200, (4, 8, 12, 20, 30)


class RootKriging:
    """Ordinary kriging of square roots, with one variogram for all the days, by restricted likelihood."""

    def __init__(self, stations, days):
        between = cdist(*[stations[["x", "y"]]] * 2)
        seen = [(np.flatnonzero(np.isfinite(roots)), roots) for roots in np.sqrt(days.to_numpy())]

        def cost(parameters):
            self.parameters = parameters
            gamma, total = self.variogram(between), 0.0
            for rows, roots in seen:
                factor = np.linalg.cholesky(self.increments(gamma[np.ix_(rows, rows)]))
                white = np.linalg.solve(factor, roots[rows[1:]] - roots[rows[0]])
                total += np.log(np.diag(factor)).sum() + white @ white / 2
            return total / days.size

        box = [(-4, 6), (0, 8), (0.2, 1.9), (0.001, 0.99)]
        self.parameters = minimize(cost, [1, 4, 1, 0.1], bounds=box).x

    def variogram(self, h):
        log_sill, log_range, power, nugget = self.parameters
        return np.exp(log_sill) * (h > 0) * (1 - (1 - nugget) * np.exp(-((h / np.exp(log_range)) ** power)))

    @staticmethod
    def increments(gamma):
        return gamma[0, 1:, None] + gamma[0, 1:] - gamma[1:, 1:]

    def __call__(self, event, targets, seed):
        places, roots = pd.concat([event, targets])[["x", "y"]], np.sqrt(event["value"].to_numpy())
        joint, known = self.increments(self.variogram(cdist(places, places))), len(event) - 1
        weights = np.linalg.solve(joint[:known, :known], joint[:known, known:])
        mean, spread = (
            roots[0] + (roots[1:] - roots[0]) @ weights,
            joint[known:, known:] - joint[known:, :known] @ weights,
        )
        return np.random.default_rng(seed).multivariate_normal(mean, spread, DRAWS).clip(0) ** 2


def one_storm(model, margins):
    def draw(event, targets, seed):
        return condsim.simulate_storm(
            model, targets, event, n=DRAWS, seed=seed, margins=margins, workers=1
        ).field.values

    return draw


def scores(draws, truth, rng):
    """The fair CRPS, and whether the 95% interval holds; ties at 0 mm are broken at random."""
    spread = np.abs(draws[:, None] - draws).sum(axis=(0, 1)) / (2 * DRAWS * (DRAWS - 1))
    rank = (draws < truth).mean(axis=0) + rng.random(len(truth)) * (draws == truth).mean(axis=0)
    return np.column_stack([np.abs(draws - truth).mean(axis=0) - spread, np.abs(rank - 0.5) <= 0.475])


def weeks_apart(days):
    chosen = []
    for date in days.index:
        if len(chosen) < DAYS and all(abs(date - other) > pd.Timedelta(days=7) for other in chosen):
            chosen.append(date)
    return chosen


def hidden_gauges(records, daily, stations):
    """Each third of the gauges is hidden in turn, from every fit and from the choice of days."""
    found, rng = {}, np.random.default_rng(0)
    for third in range(3):
        hidden = stations.iloc[third::3]
        given = stations.drop(hidden.index)
        seen = records.sel(station=given.index.to_numpy())
        fit, dates = condsim.fit(seen, margins="pooled"), weeks_apart(condsim.wettest_days(seen, 400))
        methods = {
            "Kriging of square roots": RootKriging(given, daily.loc[dates, given.index]),
            "One storm, from annual maxima alone": one_storm(fit.model, fit.margins),
            "One storm, refitted to the wettest days": one_storm(
                condsim.fit_storms(seen, fit.model, fit.margins), fit.margins
            ),
        }
        for seed, date in enumerate(dates):
            event, targets = (
                part.assign(value=daily.loc[date]).dropna(subset="value") for part in (given, hidden)
            )
            for name, method in methods.items():
                day = scores(
                    method(event, targets.drop(columns="value"), seed), targets["value"].to_numpy(), rng
                )
                found.setdefault(name, [[], [], []])[third].append(day)
    print_header("Method", "CRPS, mm", "In each third", "95% intervals hold")
    for name, thirds in found.items():
        means = np.array([np.vstack(days).mean(axis=0) for days in thirds])
        print_row(
            name,
            f"{means[:, 0].mean():.2f}",
            ", ".join(f"{crps:.2f}" for crps in means[:, 0]),
            f"{means[:, 1].mean():.1%}",
        )


def groups_of_gauges(records, daily, stations):
    """Every gauge with its nearest neighbours. A day counts if three quarters of the group reported."""
    fit, between = condsim.fit(records, margins="pooled"), cdist(*[stations[["x", "y"]]] * 2)
    maxima = records["value"].to_pandas()
    print_header(
        "Gauges",
        "Radius, km",
        "Observed, mm",
        "Level ÷ observed",
        "Middle half of groups",
        "Mean of maxima ÷ observed",
    )
    for size in GROUP_SIZES:
        rows = []
        for distances in between:
            group = stations.iloc[np.argsort(distances)[:size]]
            totals = daily[group.index].dropna(thresh=int(np.ceil(0.75 * size)))
            by_year = totals.mean(axis=1).groupby(totals.index.year)
            observed = by_year.max()[by_year.count() >= 0.8 * by_year.count().max()].median()
            level = condsim.areal_return_levels(fit.model, fit.margins, group, 2)["level"].item()
            of_maxima = maxima[group.index].mean(axis=1).median()
            rows.append((np.sort(distances)[size - 1], observed, level / observed, of_maxima / observed))
        radius, observed, ratio, naive = np.mean(rows, axis=0)
        low, high = np.quantile(np.array(rows)[:, 2], [0.25, 0.75])
        print_row(
            size,
            f"{radius:.0f}",
            f"{observed:.1f}",
            f"{ratio:.2f}",
            f"{low:.2f} to {high:.2f}",
            f"{naive:.2f}",
        )
    x, y = stations[["x", "y"]].median()
    start = time.process_time()
    condsim.areal_return_levels(fit.model, fit.margins, shapely.Point(x, y).buffer(20), fit=fit)
    print(
        f"\nNine levels with limits for a catchment of 1,250 km²: {time.process_time() - start:.1f} s of CPU"
    )


def storms_by_date(records):
    fit = condsim.fit(records, margins="ranks")
    years = condsim.check_storm_counts(records, fit.model, fit.margins)
    inside = years["storms_by_date"].between(years["storms_lower"], years["storms_upper"])
    print_header("In a mean year", "By date", "Drawn")
    print_row("Storms", *(f"{years[f'storms_{kind}'].mean():.1f}" for kind in ("by_date", "drawn")))
    print_row(
        "Pairs of gauges in one storm",
        *(f"{years[f'pairs_{kind}'].mean():.0%}" for kind in ("by_date", "drawn")),
    )
    print(f"\nThe count by date is within the draws' 95% limits in {inside.sum()} of {len(years)} years.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", condsim.FitWarning)
    if (SHARED / "data").is_dir():
        os.environ.setdefault("CONDSIM_DATA", str(SHARED / "data"))
    try:
        records = condsim.load_example("colorado-daily").records
    except condsim.InputError as error:
        print(f"Skipped: {error}")
        sys.exit()
    daily = condsim.wettest_days(records, None).sort_index()
    stations = records["station"].to_dataframe().filter(["x", "y", "elevation", "altitude"])
    hidden_gauges(records, daily, stations)
    groups_of_gauges(records, daily, stations)
    storms_by_date(records)
