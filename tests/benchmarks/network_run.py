"""One measurement for `networks`, with whichever condsim is on the path. It uses only the first release's names."""

import json
import pickle
import resource
import signal
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import condsim


def draw(model, targets, xy, z, draws, seed=1):
    if isinstance(targets, int):
        targets = condsim.Grid(*np.linspace(xy.min(axis=0), xy.max(axis=0), targets).T)
    elif isinstance(targets, tuple):
        targets = condsim.Grid(*targets)
    start, first = time.perf_counter(), None
    for batch in condsim.Simulation(model, targets, xy, z, draws, seed).batches(2):
        first, attrs = first or time.perf_counter() - start, batch.attrs
    return {
        "first": first,
        "effective": attrs["ess"],
        "r_hat": attrs["r_hat"],
        "converged": attrs["converged"],
    }


def refuse(*arguments, seed):
    try:
        draw(*arguments, seed)
    except condsim.InputError:
        return {}
    raise AssertionError("the absurd event was not refused")


def validate(model, records, years, seed):
    condsim.cross_validate(records, model, condsim.UnitFrechet(), years=years, seed=seed, workers=2)
    return {}


def main(path):
    warnings.simplefilter("ignore")
    work, (family, *parameters), arguments, seed, limit = pickle.loads(Path(path).read_bytes())
    for smooth, cells in (1, 21), (1, 30), (1.99, 21):  # loads the kernels
        draw(condsim.BrownResnick(10, smooth), cells, np.array([[0.5, 0.5], [9.5, 8.5]]), [1.0, 2.0], 4)
    signal.alarm(limit)  # ends the process
    start = time.perf_counter()
    found = globals()[work](getattr(condsim, family)(*parameters), *arguments, seed=seed)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )
    print(json.dumps(found | {"seconds": time.perf_counter() - start, "peak": peak}))


if __name__ == "__main__":
    main(sys.argv[1])
