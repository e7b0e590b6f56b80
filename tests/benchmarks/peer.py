"""Timing SpatialExtremes' condrmaxstab, where R has it, on one thread."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

FURTHER_DRAWS = 4
SCRIPT = """
arguments <- commandArgs(TRUE)
draws <- as.integer(arguments[1])
event <- as.matrix(read.csv("event.csv", header = FALSE))
call <- list(draws, as.matrix(read.csv("targets.csv", header = FALSE)), event[, 1:2], event[, 3],
             cov.mod = arguments[2], range = as.numeric(arguments[3]), smooth = as.numeric(arguments[4]))
if (arguments[2] != "brown") call$nugget <- 0
if (ncol(event) > 3) call$parts <- event[, 3 + seq_len(draws), drop = FALSE]  # a column for each draw
simulate <- SpatialExtremes::condrmaxstab
set.seed(1)
cat("\\n", system.time(do.call(simulate, call))[["elapsed"]], "\\n")
"""


class PeerTime(NamedTuple):
    """Seconds for the first draw with its set-up, and for each further one. `whole` is False for lower bounds."""

    first: float
    further: float
    whole: bool


def peer_installed():
    check = ["Rscript", "-e", "library(SpatialExtremes)"]
    return bool(shutil.which("Rscript")) and not subprocess.run(check, capture_output=True).returncode


def time_peer(model, targets, event, partitions, limit):
    """`event` has the columns x, y, z. If step 1 passes the limit, the peer is handed our `partitions`."""
    first = _seconds(model, targets, event, 1, limit)
    if first is not None:
        longer = _seconds(model, targets, event, 1 + FURTHER_DRAWS, 2 * limit)
        return PeerTime(first, ((longer or 2 * limit) - first) / FURTHER_DRAWS, longer is not None)
    given = np.column_stack([event, partitions[: 1 + FURTHER_DRAWS].T])
    first = _seconds(model, targets, given, 1, limit)
    if first is None:
        return PeerTime(limit, np.nan, False)
    longer = _seconds(model, targets, given, 1 + FURTHER_DRAWS, 2 * limit)
    return PeerTime(limit, ((longer or 2 * limit) - first) / FURTHER_DRAWS, False)


def _seconds(model, targets, event, draws, limit):
    family = "brown" if model.name == "brown-resnick" else "powexp"
    command = ["Rscript", "peer.R", *map(str, [draws, family, model.range, model.smooth])]
    settings = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "targets.csv"), targets, delimiter=",")
        np.savetxt(Path(folder, "event.csv"), event, delimiter=",")
        Path(folder, "peer.R").write_text(SCRIPT)
        try:
            done = subprocess.run(
                command, cwd=folder, env=settings, capture_output=True, text=True, timeout=limit
            )
        except subprocess.TimeoutExpired:
            return None
    if done.returncode:
        raise RuntimeError(done.stderr)
    return float(done.stdout.split()[-1])
