"""Effective partitions a second where local moves stick: `python -m tests.benchmarks.mixing`."""

import time

import numpy as np

import condsim
from condsim.sampling.partitions.augmented import Augmented
from condsim.sampling.partitions.burn_in import starting_labels
from condsim.sampling.partitions.diagnostics import partition_traces, worst_diagnostics
from condsim.simulation.simulation import Simulation
from condsim.study.warming import warm_up
from tests.benchmarks.measuring import print_header, print_row
from tests.sampling.calibration import SIDE_KM
from tests.sampling.test_calibration import HARD

DRAWS = 500
LOCAL_SWEEPS = 10_000


def local_moves_alone(model, xy, values):
    """R-hat over the second halves of four chains."""
    event, rng = Simulation(model, xy, xy, values).plan.event, np.random.default_rng(1)
    chain = Augmented(model.gamma_between(xy, xy), event.y, model.nu)
    starts = map(chain.start, starting_labels(chain.gamma, chain.conditions.known, rng))
    runs = [chain.advance(start, LOCAL_SWEEPS, 1, rng, with_storms=False).labels for start in starts]
    return worst_diagnostics([partition_traces(labels[LOCAL_SWEEPS // 2 :]) for labels in runs])[0]


def main():
    warm_up()
    columns = "Model; κ; k; R-hat, local moves alone; R-hat; Seconds; Effective draws; A second, with burn-in"
    print_header(*columns.split("; "))
    for model, stations, _ in HARD:
        xy = np.random.default_rng(1).uniform(0, SIDE_KM, (stations, 2))
        values = condsim.simulate(model, xy, n=1, seed=1).field.values[0]
        start = time.perf_counter()
        attrs = condsim.sample_partitions(model, xy, values, n=DRAWS, seed=1).attrs
        seconds, local_r_hat = time.perf_counter() - start, local_moves_alone(model, xy, values)
        figures = (
            f"{attrs['r_hat']:.3f}",
            f"{seconds:.1f}",
            f"{attrs['ess']:.0f}",
            f"{attrs['ess'] / seconds:.1f}",
        )
        print_row(model.name, model.smooth, stations, f"{local_r_hat:.2f}", *figures)


if __name__ == "__main__":
    main()
