"""Real events on small and large grids, with streamed summaries: `python -m tests.benchmarks.scale`."""

import time
import warnings

import numpy as np
import pandas as pd

import condsim
from tests.benchmarks.measuring import in_fresh_process, print_header, print_row
from tests.conftest import SHARED

DATA = SHARED / "data"


def zurich(cells, draws):
    event = pd.read_csv(DATA / "swiss-rainfall/zurich_2000_frechet.csv")
    xy = event[["x_km", "y_km"]].to_numpy()
    return condsim.Simulation(
        condsim.BrownResnick(38, 0.69), condsim.Grid.around(xy, cells), xy, event["z"], draws, 1
    )


def united_states(draws):
    warnings.simplefilter("ignore", condsim.DataWarning)
    warnings.simplefilter("ignore", condsim.FitWarning)
    records = condsim.read_records(
        DATA / "us-temperature/maxima.csv", stations=DATA / "us-temperature/stations.csv"
    )
    fit, x, y = condsim.fit(records, margins="station"), records.x.values, records.y.values
    grid = condsim.Grid(np.linspace(x.min(), x.max(), 100), np.linspace(y.min(), y.max(), 60))
    event = condsim.select_event(records, 1936)
    return condsim.Simulation(fit.model, grid, event, n=draws, seed=1, margins=fit.margins)


def measure(build, arguments, workers):
    simulation = build(*arguments)
    start, first, summary = time.perf_counter(), None, condsim.Summary(simulation)
    for batch in simulation.batches(workers):
        summary.add(batch)
        first = first or time.perf_counter() - start
    summary.quantiles([0.025, 0.5, 0.975])
    return time.perf_counter() - start, first, batch.attrs


CASES = [
    ("Zurich, 50 × 50", zurich, (50, 10_000), 1),
    ("Zurich, 50 × 50", zurich, (50, 10_000), 2),
    ("Zurich, 50 × 50", zurich, (50, 1_000), 2),
    ("Zurich, 160 × 160", zurich, (160, 1_000), 1),
    ("Zurich, 160 × 160", zurich, (160, 1_000), 2),
    ("Zurich, 160 × 160", zurich, (160, 10_000), 2),
    ("Zurich, 500 × 500", zurich, (500, 100), 2),
    ("US 1936, 423 stations, 100 × 60", united_states, (1_000,), 2),
]


def main():
    if not DATA.is_dir():
        print("These events need the third-party data in ../shared/data.")
        return
    print_header(
        "Event", "Draws", "Cores", "Seconds", "First batch, s", "Peak MB", "R-hat", "Effective draws"
    )
    for name, build, arguments, workers in CASES:
        (seconds, first, attrs), memory = in_fresh_process(workers, measure, build, arguments, workers)
        figures = (
            f"{seconds:.2f}",
            f"{first:.2f}",
            f"{memory:.0f}",
            f"{attrs['r_hat']:.3f}",
            f"{attrs['ess']:,.0f}",
        )
        print_row(name, f"{arguments[-1]:,}", workers, *figures)


if __name__ == "__main__":
    main()
