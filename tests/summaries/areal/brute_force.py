"""Years of storms straight from the models' spectral definitions, with none of the library's samplers."""

import numpy as np
import pytest
from scipy.special import gamma as gamma_function

import condsim

MODELS = [
    condsim.BrownResnick(40, 1),
    condsim.GeometricGaussian(30, 1.2, 1.5),
    condsim.Schlather(40, 1),
    condsim.ExtremalT(60, 1, 2),
]
# One model of each family of laws is quick enough for every run.
each_model = pytest.mark.parametrize(
    "model",
    [
        pytest.param(model, id=model.name, marks=[pytest.mark.slow] * (row in (1, 2)))
        for row, model in enumerate(MODELS)
    ],
)
RAIN = condsim.GEV({"intercept": 30, "x": 0.1}, 10, 0.1, "mm")


def storm_years(model, xy, years, storms=150, seed=0):
    """(year, storm, site) in mm: ζ·Y for each year's largest ζ."""
    rng, centred = np.random.default_rng(seed), xy - xy.mean(axis=0)
    between, away = model.gamma_between(centred, centred), model.gamma_between(np.zeros((1, 2)), centred)[0]
    if isinstance(model, condsim.ExtremalT):
        field = rng.multivariate_normal(np.zeros(len(xy)), 1 - between, (years, storms))
        mean = 2 ** (model.dof / 2 - 1) * gamma_function((model.dof + 1) / 2) / np.sqrt(np.pi)
        shapes = np.maximum(field, 0) ** model.dof / mean
    else:
        covariance = away[:, None] + away - between
        shapes = np.exp(rng.multivariate_normal(-away, covariance, (years, storms)))
    z = shapes / rng.standard_exponential((years, storms, 1)).cumsum(axis=1)
    return np.maximum(RAIN.from_frechet(z, xy), 0)
