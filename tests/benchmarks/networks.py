"""Real and dense networks beside the first release: `python -m tests.benchmarks.networks [--full] [PART ...]`.

By default each part has few events, and the first release is stopped after a minute on smooth or absurd ones;
`--full` has every event, and `--limit` sets those seconds.
"""

import argparse
import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean, mean

import numpy as np
import pandas as pd
import xarray as xr
from pyproj import Proj

import condsim
from tests.benchmarks.measuring import print_header, print_row
from tests.conftest import SHARED
from tests.sampling.calibration import SIDE_KM

RELEASE = "15e4d4b"
SHORT_SECONDS = 15
HERE = Path(__file__).parent
NORTHEAST, COLORADO, ZURICH = (("BrownResnick", *fit) for fit in [(15.4, 0.48), (5.1, 0.44), (38, 0.69)])


def network(name):
    """The places in km, and the ranks of the maxima on the unit Fréchet scale, by year."""
    stations, maxima = (
        pd.read_csv(SHARED / "data/networks" / name / file, index_col=0)
        for file in ("stations.csv", "maxima.csv")
    )
    if "lon" in stations:
        stations["x"], stations["y"] = Proj(
            proj="aeqd", lon_0=stations.lon.mean(), lat_0=stations.lat.mean()
        )(stations.lon.to_numpy(), stations.lat.to_numpy())
    places = stations[["x", "y"]].drop_duplicates() / 1000
    return places, -1 / np.log(maxima.rank() / (maxima.count() + 1))[places.index]


def event(name, year):
    places, z = network(name)
    values = z.loc[year].dropna()
    return places.loc[values.index].to_numpy(), values.to_numpy()


# Each part yields its runs as (title, work, model, arguments), for `network_run`.


def northeast(full):
    for year in (20, 40) if full else (40,):
        yield (
            f"us-northeast, year {year}, 100 × 100, 100 draws",
            "draw",
            NORTHEAST,
            (100, *event("us-northeast", year), 100),
        )


def smooth(full):
    for family, *parameters in ("BrownResnick", 69, 1.5), ("Schlather", 128, 1.5):
        for seed in range(1, 6 if full else 2):
            xy, targets = np.split(np.random.default_rng(seed).uniform(0, SIDE_KM, (340, 2)), [300])
            z = condsim.simulate(getattr(condsim, family)(*parameters), xy, n=1, seed=seed).field.values[0]
            yield (
                f"{family}, k = 300, event {seed}, 300 draws",
                "draw",
                (family, *parameters),
                (targets, xy, z, 300),
            )


def colorado(full):
    yield (
        "colorado-daily, 2013, 50 × 50, 500 draws",
        "draw",
        COLORADO,
        (50, *event("colorado-daily", 2013), 500),
    )


def table2(full):
    models = {"brown-resnick": ("BrownResnick", 25, 0.5), "schlather": ("Schlather", 208, 0.5)}
    axes = (np.linspace(0, SIDE_KM, 50),) * 2
    for (name, count), rows in pd.read_csv(HERE / "timing_cases.csv").groupby(["model", "k"]):
        if full or count in (10, 50):
            arguments = axes, rows[["x", "y"]].to_numpy(), rows["z"].to_numpy(), 500
            yield f"Table 2, {name}, k = {count}, 500 draws", "draw", models[name], arguments


def validation(full):
    places, z = network("colorado-daily")
    places, years = places.iloc[:60], z.index[-20 if full else -3 :].tolist()
    coords = {name: ("station", places[name].to_numpy()) for name in "xy"}
    records = xr.Dataset(
        {"value": (("year", "station"), z[places.index].to_numpy())},
        {"year": z.index.to_numpy(), "station": places.index.to_numpy(object), **coords},
    )
    yield f"Cross-validation, 60 gauges, {len(years)} years", "validate", COLORADO, (records, years)


def absurd(full):
    xy, z = event("colorado-daily", 2013)
    yield "colorado-daily, 2013, with z ÷ 10⁹, until refused", "refuse", COLORADO, (50, xy, z / 1e9, 500)


def zurich(full):
    table = pd.read_csv(SHARED / "data/swiss-rainfall/zurich_2000_frechet.csv")
    for cells, draws in (50, 4000), (160, 200):
        arguments = cells, table[["x_km", "y_km"]].to_numpy(), table["z"].to_numpy(), draws
        yield f"Zurich, {cells} × {cells}, {draws:,} draws", "draw", ZURICH, arguments


PARTS = {part.__name__: part for part in (northeast, smooth, colorado, table2, validation, absurd, zurich)}


def measure(tree, folder, work, model, arguments, seed, limit):
    """The figures of one run in a process of its own, or None if it passed the limit in seconds."""
    (task := folder / "task.pickle").write_bytes(pickle.dumps((work, model, arguments, seed, limit)))
    command = [sys.executable, "-P", HERE / "network_run.py", task]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(tree)}, stdout=subprocess.PIPE)
    if done.returncode == -signal.SIGALRM:
        return None
    done.check_returncode()
    return json.loads(done.stdout)


def measure_both(trees, folder, task, limit):
    """A short run is at the mercy of the machine and of its seed, so each side has three turns, with three seeds."""
    turns = []
    while len(turns) < 3 and all(then and then["seconds"] < SHORT_SECONDS for _, then in turns):
        seeded = *task, len(turns) + 1
        turns.append((measure(trees[0], folder, *seeded, 0), measure(trees[1], folder, *seeded, limit)))
    return [summarise(side) if all(side) else None for side in zip(*turns, strict=True)]


def summarise(runs):
    worst = {"r_hat": max, "converged": min, "peak": max}
    return {name: worst.get(name, mean)(run[name] for run in runs) for name in runs[0]}


def compare(title, now, then, limit):
    """Print a row, and return the ratio of effective draws a second, or of speeds. It is a bound without `then`."""

    def both(name, form):
        return " / ".join(format(run[name], form) if run and name in run else "–" for run in (now, then))

    # A stopped run is given the benefit of the doubt: as many effective draws as ours.
    ratio = (then["seconds"] if then else limit) / now["seconds"]
    ratio *= now.get("effective", 1) / (then or now).get("effective", 1)
    seconds = both("seconds", ".1f") if then else f"{now['seconds']:.1f} / stopped at {limit}"
    converged = {0: "no", 1: "yes", None: "–"}[now.get("converged")]
    figures = (
        both("first", ".1f"),
        both("effective", ",.0f"),
        both("r_hat", ".3f"),
        converged,
        both("peak", ".0f"),
    )
    print_row(title, seconds, *figures, f"{ratio:.1f}" if then else f"about {ratio:.1f} or more")
    return ratio


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--full", action="store_true", help="every event")
    parser.add_argument("--limit", type=int, default=60, help="seconds, or 0 for no limit")
    parser.add_argument("--release", type=Path, help="a folder where it is unpacked already")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    if not (SHARED / "data").is_dir():
        print("These events need the third-party data in ../shared/data.")
        return
    with tempfile.TemporaryDirectory() as temporary:
        folder, checkout = Path(temporary), HERE.parents[1]
        if not options.release:
            subprocess.run(
                ["git", "archive", "-o", folder / "old.tar", RELEASE, "condsim"], cwd=checkout, check=True
            )
            subprocess.run(["tar", "-xf", "old.tar"], cwd=folder, check=True)
        print(f"Each cell is this checkout / {RELEASE}, on two threads.")
        print_header(
            "Run", "Seconds", "First batch, s", "Effective draws", "R-hat", "Converged", "Peak MB", "Ratio"
        )
        for name in options.parts or PARTS:
            limit, ratios = options.limit if name in ("smooth", "absurd") else 0, {}
            for title, *task in PARTS[name](options.full):
                runs = measure_both((checkout, options.release or folder), folder, task, limit)
                ratios.setdefault(task[1][0], []).append(compare(title, *runs, limit))
            for family, found in ratios.items():
                if len(found) > 2:
                    print_row(f"Geometric mean, {family}", *[""] * 6, f"{geometric_mean(found):.1f}")


if __name__ == "__main__":
    main()
