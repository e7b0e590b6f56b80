"""Compiling ahead of the first run."""

from dataclasses import replace

import numpy as np

from condsim import inference
from condsim.geo.grid import Grid
from condsim.models import BrownResnick
from condsim.simulation.one_storm import simulate_storm
from condsim.simulation.simulation import simulate
from condsim.study.study import Study
from condsim.summaries.histograms import Histograms
from condsim.summaries.summary import Summary


def warm_up_with(study: Study) -> None:
    """Compile, or load, just what the first maps of this study need."""
    summary = Summary(simulation := replace(study, draws=8).simulation())
    for batch in simulation.batches(workers=1):
        summary.add(batch)
    summary.quantiles([0.5])


def warm_up() -> None:
    """Compile the kernels, or load them from their cache, so that the first real run starts at once."""
    grid = Grid(np.arange(21.0), np.arange(21.0))
    draws = simulate(BrownResnick(10, 1), grid, [[0.5, 0.5], [9.5, 3.5]], [1.0, 2.0], n=4, seed=0, workers=1)
    # A larger grid takes a strip, and a smooth model double precision.
    simulate(BrownResnick(10, 1), Grid(np.arange(40.0), np.arange(40.0)), n=1, seed=0, workers=1)
    simulate(BrownResnick(10, 1.99), grid, n=1, seed=0, workers=1)
    histograms = Histograms(np.sort(draws["field"].to_numpy()[:, 0], axis=0))
    histograms.exceedance(histograms.quantiles(np.array([0.5]))[0])
    simulate_storm(BrownResnick(10, 1), [5.0], [0.0, 9.0], [1.0, 0.0], n=1, seed=0, workers=1)
    inference.warm_up()
