"""The same batches on a real Dask cluster of two processes, on loopback."""

import numpy as np
import psutil
import pytest

from condsim import BrownResnick, Grid, Simulation

distributed = pytest.importorskip("distributed")


def test_killing_a_worker_in_mid_run_loses_and_repeats_nothing():
    grid = Grid(np.arange(30.0), np.arange(30.0))
    simulation = Simulation(
        BrownResnick(10, 1), grid, [[3, 4.5], [20, 9.5], [11, 25.5]], [1, 2, 0.7], 4000, 1
    )
    expected = np.vstack([batch.field for batch in simulation.batches()])
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster:
        batches = simulation.batches(scheduler=cluster.scheduler_address)
        received = [next(batches) for _ in range(5)]
        held = {state.address: len(state.has_what) for state in cluster.scheduler.workers.values()}
        (busiest,) = (n for n in cluster.workers.values() if n.worker_address == max(held, key=held.get))
        psutil.Process(busiest.pid).kill()
        received += batches
    assert np.concatenate([batch.draw for batch in received]).tolist() == list(range(4000))
    assert np.array_equal(np.vstack([batch.field for batch in received]), expected)
