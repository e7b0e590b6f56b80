"""Networks whose climate is known everywhere: smooth, but no plane, and not of the form that pooling assumes."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

import condsim
from tests.inference.records import as_records


def true_climate(kind, count, rng):
    """Sites with an elevation, and GEV margins that read their parameters from the sites' columns."""
    xy = rng.uniform(0, 150, (count, 2))
    root = np.linalg.cholesky(np.exp(-((cdist(xy, xy) / 40) ** 1.5)) + 1e-9 * np.eye(count))
    hills, wet, wild = (root @ rng.standard_normal((count, 3))).T
    elevation = 800 + 250 * hills + 150 * rng.standard_normal(count)
    if kind == "rain":
        loc = 35 * np.exp(0.12 * wet + 2e-4 * (elevation - 800))
        scale, shape, units = 0.3 * loc * np.exp(0.06 * wild), 0.12, "mm"
    else:
        loc = 36 + 0.7 * wet - 0.0065 * elevation
        scale, shape, units = 1.6 * np.exp(0.06 * wild), -0.2, "°C"
    sites = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "elevation": elevation, "a": loc, "b": scale})
    return sites.rename(index="S{}".format), condsim.GEV({"a": 1}, {"b": 1}, shape, units)


def network(kind="rain", stations=30, years=40, hidden=10, gaps=0.15, seed=0):
    """The records, the ungauged sites, their values in each year, and the true margins."""
    rng = np.random.default_rng(seed)
    sites, truth = true_climate(kind, stations + hidden, rng)
    model = condsim.BrownResnick(*((25, 0.7) if kind == "rain" else (200, 0.9)))
    values = condsim.simulate(model, sites, n=years, seed=seed, margins=truth, workers=1).field.values
    seen = np.where(rng.random((years, stations)) < gaps, np.nan, values[:, :stations])
    records = as_records(seen, sites[["x", "y", "elevation"]][:stations], units=truth.units)
    return records, sites[stations:], values[:, stations:], truth
