import json
import shutil
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from condsim import BrownResnick, InputError, Simulation
from condsim.simulation.checkpoint import Checkpoint
from condsim.simulation.drawer import Drawer

SAMPLE = Path(__file__).parents[1] / "samples" / "checkpoint-v1"


def simulation(seed=1):
    return Simulation(BrownResnick(30, 1), [5.0, 25.0], [0.0, 10.0, 40.0], [1.0, 2.0, 0.7], n=2000, seed=seed)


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
    folder = shutil.copytree(SAMPLE, tmp_path / "run")
    checkpoint = Checkpoint(folder, json.loads((folder / "run.json").read_text())["run"])
    chains, (batch,) = checkpoint.load_chains(4), checkpoint.batches()
    assert (chains.name, chains.states[0].particles) == ("augmented", 8)
    assert batch.field.shape == (64, 2)
    assert batch.state.storms.max(axis=0) == pytest.approx(np.log([1.0, 2.0, 0.7]))
