import numpy as np
import pytest

import condsim
from condsim import BrownResnick, ExtremalT, GeometricGaussian, Schlather
from tests.sampling import calibration
from tests.sampling.calibration import SIDE_KM, assert_calibrated

# Among many events, a few short runs rightly doubt their convergence; they count like the rest.
pytestmark = pytest.mark.filterwarnings("ignore::condsim.ConvergenceWarning")
MODELS = [BrownResnick(54, 1), Schlather(144, 1), ExtremalT(100, 1, 3), GeometricGaussian(80, 1, 4)]
DENSE, DENSE_EVENTS = [BrownResnick(69, 1.5), Schlather(128, 1.5)], 20


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
@pytest.mark.parametrize("replicates", [50, pytest.param(300, marks=pytest.mark.slow)])
def test_draws_given_25_stations_are_calibrated(model, replicates):
    assert_calibrated(model, 25, replicates)


@pytest.mark.parametrize("model", MODELS[:2], ids=lambda model: model.name)
@pytest.mark.parametrize(
    ("observe", "replicates"),
    [
        (calibration.in_buckets_with_some_storms, 20),
        pytest.param(calibration.in_buckets, 80, marks=pytest.mark.slow),
        pytest.param(calibration.with_all_storms, 80, marks=pytest.mark.slow),
        pytest.param(calibration.in_buckets_with_some_storms, 80, marks=pytest.mark.slow),
    ],
)
def test_draws_given_bounds_and_known_storms_are_calibrated(model, observe, replicates):
    assert_calibrated(model, 25, replicates, observe)


def assert_most_converged(replicates):
    r_hats = np.array([one.r_hat for one in replicates])
    print(f"{(r_hats < 1.05).sum()} of {len(r_hats)} converged; the largest R-hat is {r_hats.max():.3f}")
    assert np.median(r_hats) < 1.05


@pytest.mark.slow
@pytest.mark.parametrize("model", [BrownResnick(69, 1.9), Schlather(128, 1.9)], ids=lambda model: model.name)
def test_very_smooth_fields_are_calibrated(model):
    replicates = calibration.replicates_of(model, 50, 30)
    calibration.assert_uniform_ranks(replicates)
    assert_most_converged(replicates)


@pytest.mark.slow
@pytest.mark.parametrize("model", DENSE, ids=lambda model: model.name)
def test_draws_given_300_stations_are_calibrated(model):
    replicates = calibration.replicates_of(model, 300, DENSE_EVENTS, scattered=400)
    calibration.assert_uniform_ranks(replicates)
    calibration.assert_centred_ranks(replicates)
    assert_most_converged(replicates)


@pytest.mark.slow
@pytest.mark.parametrize("model", DENSE, ids=lambda model: model.name)
def test_those_events_suffice_to_find_a_stuck_chain(model):
    replicates = calibration.replicates_of(model, 300, DENSE_EVENTS, calibration.as_one_storm, scattered=400)
    with pytest.raises(AssertionError, match="not centred"):
        calibration.assert_centred_ranks(replicates)


@pytest.mark.parametrize("stations", [30, pytest.param(50, marks=pytest.mark.slow)])
def test_chains_from_different_starts_agree_where_local_moves_stick(stations):
    model, xy = BrownResnick(69, 1.9), np.random.default_rng(1).uniform(0, SIDE_KM, (stations, 2))
    values = condsim.simulate(model, xy, n=1, seed=1).field.values[0]
    partitions = condsim.sample_partitions(model, xy, values, n=200, seed=1)
    assert partitions.attrs["r_hat"] < 1.05
    assert partitions.attrs["ess"] > 50
