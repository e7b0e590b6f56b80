"""Time the fits on real records, beside SpatialExtremes' fitmaxstab where R has it.

Run as `python -m tests.benchmarks.fitting [DATA]`. DATA holds swiss-rainfall/ and us-temperature/, each with
maxima.csv and stations.csv. Without it, simulated records of the same sizes stand in.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import condsim
from condsim.inference import warm_up
from tests.benchmarks.real_networks import NETWORKS
from tests.conftest import SHARED
from tests.inference.records import simulated

PEER = """
if (!requireNamespace("SpatialExtremes", quietly = TRUE)) quit(status = 3)
data <- as.matrix(read.csv("values.csv", header = FALSE, na.strings = "nan"))
coord <- as.matrix(read.csv("xy.csv", header = FALSE, col.names = c("east", "north")))
seconds <- system.time(
  fit <- SpatialExtremes::fitmaxstab(data, coord, "brown", y ~ east + north, y ~ east + north, y ~ 1)
)[["elapsed"]]
cat(sprintf("\\n%f %f\\n", seconds, fit$logLik))
"""


def peer_fit(records):
    """Seconds and log-likelihood of the same trend fit with the peer's defaults, or None without the peer."""
    if shutil.which("Rscript") is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "values.csv"), records.value.transpose("year", "station"), delimiter=",")
        np.savetxt(Path(folder, "xy.csv"), np.column_stack([records.x, records.y]), delimiter=",")
        Path(folder, "fit.R").write_text(PEER)
        done = subprocess.run(["Rscript", "fit.R"], cwd=folder, capture_output=True, text=True)
    if done.returncode == 3:
        return None
    if done.returncode:
        raise RuntimeError(done.stderr)
    return tuple(map(float, done.stdout.split()[-2:]))


def load(folder, stations, years, crs=None):
    if not folder.is_dir():
        return f"Simulated, {stations} × {years}", simulated(stations=stations, years=years)
    records = condsim.read_records(folder / "maxima.csv", stations=folder / "stations.csv", crs=crs)
    return f"{folder.name}, {stations} × {years}", records


def timed(name, records, repeats, **settings):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        fit = condsim.fit(records, **settings)
        times.append(time.perf_counter() - start)
    seconds, state = statistics.median(times), "" if fit.converged else " (not converged)"
    print(
        f"| {name} | {fit.label}, {fit.settings['margins']} | {seconds:.2f} | {fit.loglik:,.2f}{state} |",
        flush=True,
    )
    return seconds


def main():
    data = Path(sys.argv[1]) if len(sys.argv) > 1 else SHARED / "data"
    warnings.simplefilter("ignore", UserWarning)
    warm_up()
    print("| Records (stations × years) | Fit | Seconds | Log-likelihood |\n|---|---|---|---|")
    name, rainfall = load(data / "swiss-rainfall", 79, 47, crs="EPSG:21781")
    ours, peer = timed(name, rainfall, 5), peer_fit(rainfall)
    if peer is not None:
        print(
            f"| {name} | The same by SpatialExtremes' fitmaxstab, defaults | {peer[0]:.2f} | {peer[1]:,.2f} |"
        )
    timed(name, rainfall, 5, model="extremal-t")
    timed(name, rainfall, 5, margins="pooled")
    if (data / "networks/us-northeast").is_dir():
        northeast = NETWORKS["us-northeast"]()
        for part in northeast.isel(station=slice(100)), northeast:
            size = f"{part.sizes['station']} × {part.sizes['year']}"
            timed(f"us-northeast, {size}", part, 1, margins="pooled")
    name, network = load(data / "us-temperature", 424, 100)
    for settings in (
        {},
        {"margins": "station"},
        {"margins": "ranks"},
        {"model": "schlather"},
        {"model": "extremal-t"},
    ):
        timed(name, network, 1, **settings)
    if peer is None:
        print("\nR with SpatialExtremes was not found, so the peer was not timed.")
    else:
        print(f"\nThe rainfall trend fit is {peer[0] / ours:.0f} times as fast as fitmaxstab.")


if __name__ == "__main__":
    main()
