"""Every generator is linear in its noise, so its covariance can be had exactly, not only from samples."""

import numpy as np
import pytest
from scipy import stats

from condsim import BrownResnick, ExtremalT, GeometricGaussian, Schlather
from condsim.sampling.fields import dense as dense_fields
from condsim.sampling.fields import embedded as embedded_fields
from condsim.sampling.fields.dense import MirroredFields, PointFields
from condsim.sampling.fields.embedded import EmbeddedFields, candidate_tori
from condsim.sampling.fields.generators import field_generator
from condsim.sampling.fields.layout import Lattice, Layout
from condsim.sampling.fields.noise import white_noise
from tests.tolerance import SIGMAS, assert_shares, assert_uniform

MODELS = [
    BrownResnick(25, 0.5),
    BrownResnick(69, 1.9),
    BrownResnick(40, 1.2, nugget=0.3, ratio=2.5, angle=35),
    Schlather(208, 0.5),
    Schlather(30, 1.5, ratio=2, angle=90),
    ExtremalT(20, 1.5, 3, correlation="matern"),
    GeometricGaussian(15, 1.5, 4),
    GeometricGaussian(200, 0.8, 9, correlation="matern"),
]
# Off the grid, outside it, and on one of its cells.
STATIONS = np.array([[13.0, 27.0], [-12.0, 61.0], [30.0, 24.0]])


def embedded(layout):
    for torus in candidate_tori(layout, layout.lattice):
        try:
            return EmbeddedFields(layout, torus)
        except np.linalg.LinAlgError:
            continue
    raise AssertionError("no torus carries the model")


def build(kind, model):
    layout = Layout(model, STATIONS, len(STATIONS), Lattice((7, 10), (0.0, 0.0), (10.0, 8.0)))
    if kind == "points":
        layout = Layout(model, np.unique(layout.sites, axis=0), 0)
        return layout, PointFields(layout)
    return layout, MirroredFields(layout, layout.lattice) if kind == "mirrored" else embedded(layout)


class UnitVectors:
    """Stands in for all the noise of one field: a 1 at `position`, and 0 elsewhere."""

    def __init__(self, position):
        self.position, self.size = position, 0

    def standard_normal(self, shape, dtype=float):
        start, self.size = self.size, self.size + int(np.prod(shape))
        return (np.arange(start, self.size) == self.position).astype(dtype).reshape(shape)


@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize("kind", ["points", "mirrored", "embedded"])
def test_the_covariance_is_the_models(kind, model, monkeypatch):
    for module in dense_fields, embedded_fields:
        monkeypatch.setattr(
            module, "white_noise", lambda shape, dtype, rng: rng.standard_normal(shape, dtype)
        )
    layout, generator = build(kind, model)
    generator.draw(1, counter := UnitVectors(-1))
    responses = np.vstack([generator.draw(1, UnitVectors(position)) for position in range(counter.size)])
    covariance = responses.T @ responses
    variance = np.diag(covariance)
    gamma = (variance[:, None] + variance) / 2 - covariance
    assert gamma == pytest.approx(model.gamma_between(layout.sites, layout.sites), rel=1e-4, abs=2e-5)
    if isinstance(model, ExtremalT):
        assert variance == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("kind", ["points", "mirrored", "embedded"])
def test_fields_made_together_are_independent_and_normal(kind):
    _, generator = build(kind, Schlather(30, 1))
    assert generator.dtype == np.float32
    fields = generator.draw(4000, np.random.default_rng(1))
    for site in 0, 1, 40:
        assert_uniform(stats.norm.cdf(fields[:, site]))
        assert abs(np.mean(fields[1:, site] * fields[:-1, site])) < SIGMAS / np.sqrt(len(fields))


def test_single_precision_noise_is_normal_into_its_tails():
    noise = white_noise((10_000_001,), np.float32, np.random.default_rng(1))
    levels = np.array([-4.5, -3, -1, -0.01, 0, 0.5, 2, 4, 5])
    assert_shares([(noise < level).mean() for level in levels], stats.norm.cdf(levels), len(noise))
    # The two values that one pair of uniforms makes lie 2¹⁵ apart.
    first, second = noise[: -(2**15)].astype(float), noise[2**15 :]
    assert abs(np.mean(first * second)) < SIGMAS / np.sqrt(len(first))
    assert abs(np.mean((first**2 - 1) * (second**2 - 1))) < 2 * SIGMAS / np.sqrt(len(first))


def test_fine_detail_gets_double_precision_and_large_grids_no_dense_matrix():
    def chosen(model, cells):
        return field_generator(
            Layout(model, STATIONS[:2], 2, Lattice((cells, cells), (0.0, 0.0), (1.0, 1.0)))
        )

    assert chosen(Schlather(300, 2), 20).dtype == np.float64
    assert isinstance(chosen(BrownResnick(38, 0.69), 50), MirroredFields)
    assert isinstance(chosen(BrownResnick(38, 0.69), 110), EmbeddedFields)
