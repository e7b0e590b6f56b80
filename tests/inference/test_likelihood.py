import numpy as np
import pytest

from condsim.inference.dependence import Dependence
from condsim.inference.likelihood import PairwiseLikelihood
from condsim.inference.pairs import usable_pairs
from condsim.margins.sample import as_sample
from condsim.margins.trend import TrendSurfaces

FAMILIES = [("brown-resnick", "powered-exponential")] + [
    (model, correlation)
    for model in ("schlather", "extremal-t", "geometric-gaussian")
    for correlation in ("powered-exponential", "matern", "cauchy")
]


def likelihood_of(records, model, correlation, held=None, cutoff=None):
    sample = as_sample(records)
    pairs, _ = usable_pairs(sample, cutoff)
    trend = TrendSurfaces(sample, {"loc": ["x", "y"], "scale": ["x"], "shape": ["altitude"]}, held or {})
    dependence = Dependence.choose(model, correlation, True, True, {}, pairs)
    return PairwiseLikelihood(dependence, trend, pairs, sample.present), np.append(
        dependence.starts()[0], trend.start()
    )


def assert_exact_gradient(likelihood, point):
    steps = np.eye(point.size) * 1e-5
    differences = [(likelihood(point + step)[0] - likelihood(point - step)[0]) / 2e-5 for step in steps]
    assert likelihood(point)[1] == pytest.approx(differences, rel=1e-5, abs=1e-3)


@pytest.mark.parametrize(("model", "correlation"), FAMILIES)
def test_the_gradient_matches_finite_differences(records, model, correlation):
    assert_exact_gradient(*likelihood_of(records, model, correlation))


def test_the_gradient_holds_at_the_gumbel_limit_and_with_unpaired_stations(records):
    held = {"shape_intercept": 0.0, "loc_x": 0.1}
    likelihood, point = likelihood_of(records, *FAMILIES[0], held=held, cutoff=15)
    point[-1] = 0.0
    assert (likelihood.pairs.partners(likelihood.present).sum(axis=1) == 0).any()
    assert_exact_gradient(likelihood, point)


@pytest.mark.parametrize(("model", "correlation"), FAMILIES)
def test_the_likelihood_is_that_of_the_model_that_simulates(records, model, correlation):
    """At z1 = z2 = z the density falls as exp(−θ/z), which gives θ back."""
    likelihood, point = likelihood_of(records, model, correlation)
    dependence, pair, tie = likelihood.dependence, likelihood.pairs.take([3]), likelihood.split(point)[0]
    _, by_value, _ = dependence.log_likelihood(tie, np.full((15, 1), -20.0), pair)
    built = dependence.build(tie)
    distance = np.hypot(*built.isotropic(np.array([pair.dx[0], pair.dy[0]])))
    assert by_value.sum() / np.exp(20) == pytest.approx(built.extremal_coefficient(distance), rel=1e-6)
