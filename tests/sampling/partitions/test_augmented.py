"""The chain's moves keep the law at any number of stations: a true state, once moved, is as good as a true state.

This needs no burn-in, so it has far more power for its cost than calibration, which in turn tests convergence.
"""

import numpy as np
import pytest

from condsim import BrownResnick, ExtremalT, Schlather
from condsim.models import laws
from condsim.sampling.partitions import augmented
from condsim.sampling.partitions.augmented import Augmented
from condsim.sampling.partitions.method import ChainState
from tests.sampling.calibration import SIDE_KM
from tests.tolerance import SIGMAS


def true_storms(model, gamma, factor, rng):
    """An unconditional draw's storms on the working scale, by plain extremal functions."""
    storms, top, nu = [], np.full(len(gamma), -np.inf), model.nu
    for site, away in enumerate(gamma):
        arrival = rng.standard_exponential()
        while (level := laws.to_working(1 / arrival, nu)) > top[site]:
            field = factor @ rng.standard_normal(len(gamma))
            deviation = field - (1 - laws.anchor_decay(nu) * away) * field[site]
            storm = laws.storm_mean(level, away, nu) + laws.draw_scale(level**2, 1, nu, rng) * deviation
            if (storm[:site] < top[:site]).all():
                storms.append(storm)
                top = np.maximum(top, storm)
            arrival += rng.standard_exponential()
    return np.array(storms)


def statistics(storms, y, precision):
    """Storms, pairs in one storm, how near the runners-up come, and the storms' roughness."""
    sizes = np.bincount(storms.argmax(axis=0))
    near = np.exp(np.sort(storms, axis=0)[-2] - y).mean() if len(storms) > 1 else 0.0
    return len(sizes), (sizes**2).sum(), near, np.log(((storms @ precision) * storms).sum(axis=1)).mean()


@pytest.mark.parametrize(
    ("model", "stations", "events", "particles"),
    [
        (BrownResnick(15, 0.5), 60, 60, 0),
        pytest.param(BrownResnick(15, 0.5), 150, 150, 0, marks=pytest.mark.slow),
        pytest.param(BrownResnick(69, 1.5), 300, 100, 8, marks=pytest.mark.slow),
        pytest.param(Schlather(128, 1.5), 300, 100, 8, marks=pytest.mark.slow),
    ],
    ids=lambda x: getattr(x, "name", x),
)
def test_moved_truths_do_not_drift(model, stations, events, particles):
    assert_no_drift(model, stations, [0 if event % 4 else particles for event in range(events)])


@pytest.mark.parametrize("events", [50, pytest.param(600, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "model", [BrownResnick(54, 1), Schlather(144, 1), ExtremalT(100, 1, 3)], ids=lambda x: x.name
)
def test_nor_do_they_under_the_particle_move_alone(model, events, monkeypatch):
    """With enough stations for its blocks, over which a storm keeps one scale."""
    monkeypatch.setattr(augmented, "_VISITS_WITH_PARTICLES", 0)
    assert_no_drift(model, 70, [16] * events)


def assert_no_drift(model, stations, particle_counts):
    rng = np.random.default_rng(1)
    xy = rng.uniform(0, SIDE_KM, (stations, 2))
    gamma, changes = model.gamma_between(xy, xy), []
    factor = np.linalg.cholesky(laws.field_covariance(gamma[0, :, None], gamma[0], gamma, 1.0, model.nu))
    for particles in particle_counts:
        storms = true_storms(model, gamma, factor, rng)
        chain = Augmented(gamma, y := storms.max(axis=0), model.nu)
        start = ChainState(storms.argmax(axis=0), storms, particles)
        moved = chain.advance(start, 1, 10, rng, with_storms=True).storms
        assert np.array_equal(moved.max(axis=0), y)
        changes.append(np.subtract(*(statistics(one, y, chain._law.precision) for one in (moved, storms))))
    error = np.std(changes, axis=0, ddof=1) / np.sqrt(len(changes))
    print(f"Mean changes {np.mean(changes, axis=0)}, with standard errors {error}")
    assert (np.abs(np.mean(changes, axis=0)) < SIGMAS * error).all()
