"""The paper's Table 2 on one core, by step: `python -m tests.benchmarks.table2 [--limit SECONDS] [--no-peer]`."""

import argparse
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import condsim
from condsim.sampling.fields.strip import StripFields
from condsim.sampling.partitions.augmented import Augmented
from condsim.sampling.sampler import Sampler
from tests.benchmarks.measuring import in_fresh_process, print_header, print_row
from tests.benchmarks.peer import peer_installed, time_peer

DRAWS = 500
AXIS = np.linspace(0, 100 * np.sqrt(2), 50)
GRID = condsim.Grid(AXIS, AXIS)
MODELS = {"brown-resnick": condsim.BrownResnick(25, 0.5), "schlather": condsim.Schlather(208, 0.5)}
STEPS = {
    "set-up": (Sampler, "__init__"),
    "step 1": (Augmented, "advance"),
    "step 2": (Sampler, "station_storms"),
    "step 3": (Sampler, "add_background"),
    "fields": (StripFields, "draw"),
}


def measure(model, event):
    """Seconds in all and by step, the fields made, the storms in a draw, and some partitions."""
    spent = Counter()

    def timed(name, method):
        def call(*arguments, **keywords):
            start = time.perf_counter()
            result = method(*arguments, **keywords)
            spent[name] += time.perf_counter() - start
            spent["fields made"] += len(result) if name == "fields" else 0
            return result

        return call

    with ExitStack() as patches:
        for name, (owner, method) in STEPS.items():
            patches.enter_context(patch.object(owner, method, timed(name, getattr(owner, method))))
        start = time.perf_counter()
        draws = condsim.simulate(model, GRID, event[:, :2], event[:, 2], n=DRAWS, seed=1, workers=1)
        spent["all"] = time.perf_counter() - start
    storms = np.mean(
        [len(np.union1d(*pair)) for pair in zip(draws.source.values, draws.storm.values, strict=True)]
    )
    return spent, storms, draws.storm.values[:10]


def print_ours(model, event):
    (spent, storms, partitions), memory = in_fresh_process(1, measure, model, event)
    one_field = spent["fields"] / spent["fields made"]
    print_row(
        model.name,
        len(event),
        *(f"{spent[step]:.2f}" for step in ("set-up", "step 1", "step 2", "step 3", "all")),
        f"{1e3 * spent['all'] / DRAWS:.1f}",
        f"{memory:.0f}",
        f"{storms:.0f}",
        f"{spent['fields made'] / DRAWS:.0f}",
        f"{spent['all'] / DRAWS / one_field:.0f}",
    )
    return spent["all"], partitions


def print_peer(model, event, seconds, partitions, limit):
    peer = time_peer(model, GRID.sites()[["x", "y"]].to_numpy(), event, partitions, limit)
    bound, unknown = "" if peer.whole else "> ", np.isnan(peer.further)
    print_row(
        model.name,
        len(event),
        f"{'> ' if peer.first >= limit else ''}{peer.first:.1f}",
        "unknown" if unknown else f"{bound}{peer.further:.2f}",
        f"{bound}{peer.first / (seconds / DRAWS):,.0f}",
        "unknown" if unknown else f"{bound}{(peer.first + (DRAWS - 1) * peer.further) / seconds:,.0f}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=60, help="seconds for the peer's first draw")
    parser.add_argument("--no-peer", action="store_true")
    options = parser.parse_args()
    table = pd.read_csv(Path(__file__).with_name("timing_cases.csv"))
    cases = [
        (MODELS[name], rows[["x", "y", "z"]].to_numpy()) for (name, _), rows in table.groupby(["model", "k"])
    ]

    seconds = "Set-up, s", "Step 1", "Step 2", "Step 3", "All, s"
    print_header("Model", "k", *seconds, "A draw, ms", "Peak MB", "Storms", "Fields made", "Cost in fields")
    ours = [print_ours(*case) for case in cases]
    if options.no_peer or not peer_installed():
        print("\nSpatialExtremes was not timed.")
        return
    print_header(
        "Model", "k", "Peer's first draw, s", "Each further draw, s", "Ratio, first draw", "Ratio, 500 draws"
    )
    for case, result in zip(cases, ours, strict=True):
        print_peer(*case, *result, options.limit)


if __name__ == "__main__":
    main()
