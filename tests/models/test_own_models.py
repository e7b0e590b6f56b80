import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import condsim
from condsim.models import MODELS
from tests.inference.records import simulated
from tests.tolerance import SIGMAS


@dataclass(frozen=True)
class Capped(condsim.BrownResnick):
    cap: float = 3.0

    def variogram(self, h):
        return -self.cap * np.expm1(-super().variogram(h))


def test_the_example_in_the_docs_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "models.md").read_text()
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names := {"__name__": __name__})
    assert np.isfinite(names["draws"].field).all()
    assert names["fit"].converged
    assert type(names["fit"].model) is names["Bending"]
    assert names["saved"].model == names["fit"].model


def test_a_subclass_is_fitted_and_saved_as_itself(tmp_path):
    truth = Capped(30, 1.3, cap=2.0)
    records = simulated(truth, stations=20, years=400)
    own, parent = condsim.fit_models(records, [Capped, "brown-resnick"], margins="ranks")
    assert type(own.model) is Capped
    assert type(parent.model) is MODELS["brown-resnick"] is condsim.BrownResnick
    for name in "range", "smooth", "cap":
        assert (
            abs(np.log(own.params[name] / getattr(truth, name)))
            < SIGMAS * own.std_errors[name] / own.params[name]
        )
    assert "Capped" not in MODELS
    condsim.write_model(own, path := tmp_path / "model.json")
    assert json.loads(path.read_text())["model"]["name"] == "Capped"
    path.write_text(path.read_text().replace("Capped", "NotImported"))
    with pytest.raises(condsim.InputError, match="import its class"):
        condsim.read_model(path)


def test_a_subclass_has_the_law_of_its_variogram():
    arguments = [[3, 2], [60, 60]], 2.0, [[0, 0], [30, 5]], [2.0, 0.7]
    twin = condsim.GeometricGaussian(30, 1.3, variance=3)
    assert condsim.conditional_cdf(Capped(30, 1.3), *arguments) == pytest.approx(
        condsim.conditional_cdf(twin, *arguments), abs=0.002
    )


def test_an_invalid_variogram_is_refused():
    class Cubic(condsim.Model):
        def variogram(self, h):
            return (h / self.range) ** 3

    with pytest.raises(condsim.InputError, match="not a valid"):
        condsim.simulate(Cubic(20, 1), [[0, 0], [10, 0], [20, 5], [40, 9]], n=2)
