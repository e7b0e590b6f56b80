import json
import shutil
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from condsim import BrownResnick, InputError, Simulation
from condsim.simulation.checkpoint import Checkpoint
from condsim.simulation.drawer import Drawer

SAMPLES = Path(__file__).parents[1] / "samples"


def simulation(seed=1, targets=(5.0, 25.0), values=(1.0, 2.0, 0.7), **known):
    return Simulation(BrownResnick(30, 1), targets, [0.0, 10.0, 40.0], values, n=2000, seed=seed, **known)


def fields(batches):
    return np.vstack([batch.field for batch in batches])


def test_a_run_resumes_without_drawing_its_finished_batches_again(tmp_path, monkeypatch):
    expected, drawn, draw = fields(simulation().batches()), [], Drawer.draw
    list(islice(simulation().batches(checkpoint=tmp_path), 6))
    (tmp_path / "batch-5.npz").write_bytes(b"cut short")
    monkeypatch.setattr(
        Drawer, "draw", lambda self, number, *rest: drawn.append(number) or draw(self, number, *rest)
    )
    assert np.array_equal(fields(simulation().batches(checkpoint=tmp_path)), expected)
    assert min(drawn) == 5


def test_another_runs_folder_is_refused_and_left_alone(tmp_path):
    next(simulation().batches(checkpoint=tmp_path))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match="another run"):
        next(simulation(seed=2).batches(checkpoint=tmp_path))
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}


def test_a_folder_of_format_1_opens(tmp_path):
    folder = shutil.copytree(SAMPLES / "checkpoint-v1", tmp_path / "run")
    checkpoint = Checkpoint(folder, json.loads((folder / "run.json").read_text())["run"])
    chains, (batch,) = checkpoint.load_chains(4), checkpoint.batches()
    assert (chains.name, chains.states[0].particles) == ("augmented", 8)
    assert batch.field.shape == (64, 2)
    assert batch.state.storms.max(axis=0) == pytest.approx(np.log([1.0, 2.0, 0.7]))


def test_a_run_with_bounds_and_known_storms_resumes_and_is_told_from_others(tmp_path):
    given = {"values": [1.0, np.nan, 0.7], "lower": {1: 2.0}, "partition": [0, None, 1]}
    list(islice(simulation(**given).batches(checkpoint=tmp_path), 6))
    for resumed, whole in zip(
        simulation(**given).batches(checkpoint=tmp_path), simulation(**given).batches(), strict=True
    ):
        xr.testing.assert_identical(resumed, whole)
    for change in {"upper": {1: 50.0}}, {"partition": [0, None, 0]}:
        with pytest.raises(InputError, match="another run"):
            next(simulation(**given | change).batches(checkpoint=tmp_path))


@pytest.mark.parametrize(("version", "crs"), [(1, None), (1, "EPSG:2056"), (2, None)])
def test_a_stored_folder_resumes(tmp_path, version, crs):
    """Format 1 did not count the CRS of a table of targets."""
    folder, targets = (
        shutil.copytree(SAMPLES / f"checkpoint-v{version}", tmp_path / "run"),
        pd.DataFrame({"x": [5.0, 25.0]}),
    )
    targets.attrs["crs"] = crs
    batches = list(simulation(targets=targets).batches(checkpoint=folder))
    with np.load(SAMPLES / f"checkpoint-v{version}" / "batch-0.npz") as stored:
        assert np.array_equal(batches[0].field, stored["field"])
    assert batches[-1].attrs["converged"] and batches[-1].attrs.get("crs") == crs
    assert len(fields(batches)) == 2000
