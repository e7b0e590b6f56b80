"""Skill at gauges hidden from the fit, beside regression kriging: the table of docs/skill.md.

`python -m tests.benchmarks.skill [--margins KIND] [--blocked] [NETWORK ...]`
"""

import argparse
import sys
import warnings

import pandas as pd

import condsim
from condsim.inference.scores import CONDITIONAL, REGRESSION
from condsim.inference.validation import spread_years
from tests.benchmarks.measuring import print_header, print_row
from tests.benchmarks.real_networks import DATA, NETWORKS, densest_part

YEARS, FOLDS = 20, 3
COLUMNS = {
    "Gauges": "{:.0f}",
    "Kriging's CRPS": "{:.3g}",
    "Ours ÷ kriging": "{:.3f}",
    "Its error": "{:.3f}",
    "In the tail": "{:.3f}",
    "Points held": "{:.1%}",
    "Areas held": "{:.1%}",
    "Kriging's points held": "{:.1%}",
}


def measure(name, margins, blocked):
    records = densest_part(name)
    with warnings.catch_warnings(action="ignore"):
        fit = condsim.fit(records, margins=margins)
        result = condsim.cross_validate(
            records,
            fit.model,
            fit.margins,
            refit=fit.settings,
            years=spread_years(records, YEARS),
            folds=FOLDS,
            blocked=blocked,
        )
    by_method = result.predictions.set_index(["method", "year", "station"]).sort_index()
    ours, theirs = by_method.loc[CONDITIONAL], by_method.loc[REGRESSION]
    ratio = ours["crps"].sum() / theirs["crps"].sum()
    # The delta method, with the years as independent units.
    yearly = (ours["crps"] - ratio * theirs["crps"]).groupby("year").sum()
    return [
        records.sizes["station"],
        theirs["crps"].mean(),
        ratio,
        yearly.std() * len(yearly) ** 0.5 / theirs["crps"].sum(),
        ours["tail_crps"].sum() / theirs["tail_crps"].sum(),
        result.coverage,
        ours["area_rank"].between(0.025, 0.975).mean(),
        result.scores.at[REGRESSION, "coverage"],
    ]


def show(name, row):
    print_row(
        name, *("" if pd.isna(v) else form.format(v) for form, v in zip(COLUMNS.values(), row, strict=True))
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("networks", nargs="*", default=list(NETWORKS))
    parser.add_argument("--margins", default="pooled")
    parser.add_argument("--blocked", action="store_true")
    options = parser.parse_args()
    if not DATA.is_dir():
        print("Skipped: the real networks are not in ../shared/data.")
        sys.exit()
    print_header("Network", *COLUMNS)
    table = pd.DataFrame(columns=list(COLUMNS), dtype=float)
    for name in options.networks:
        table.loc[name] = measure(name, options.margins, options.blocked)
        show(name, table.loc[name])
    show("Mean", table.drop(columns=["Gauges", "Kriging's CRPS", "Its error"]).mean().reindex(table.columns))
