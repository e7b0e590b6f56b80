"""Every generator is linear in its noise, so its covariance can be had exactly, not only from samples."""

from contextlib import suppress

import numba
import numpy as np
import pytest
from scipy import stats

from condsim import BrownResnick, ExtremalT, GeometricGaussian, Schlather
from condsim.sampling.fields import dense as dense_fields
from condsim.sampling.fields import embedded as embedded_fields
from condsim.sampling.fields import noise as noise_module
from condsim.sampling.fields import strip as strip_fields
from condsim.sampling.fields import strip_stations
from condsim.sampling.fields.cutoffs import candidate_cutoffs
from condsim.sampling.fields.dense import MirroredFields, PointFields
from condsim.sampling.fields.embedded import EmbeddedFields, candidate_tori
from condsim.sampling.fields.generators import field_generator
from condsim.sampling.fields.layout import Lattice, Layout
from condsim.sampling.fields.noise import white_noise
from condsim.sampling.fields.ring import Ring
from condsim.sampling.fields.strip import StripFields
from condsim.sampling.fields.strip_products import LANES, fields_from_noise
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
LATTICE = Lattice((7, 10), (0.0, 0.0), (10.0, 8.0))


def embedded(layout):
    for torus in candidate_tori(layout, layout.lattice):
        try:
            return EmbeddedFields(layout, torus)
        except np.linalg.LinAlgError:
            continue
    raise AssertionError("no torus carries the model")


def strip(layout):
    for cutoff in candidate_cutoffs(layout, layout.lattice):
        with suppress(np.linalg.LinAlgError):
            return StripFields(layout, Ring(cutoff))
    raise AssertionError("no strip carries the model")


def build(kind, model, lattice=LATTICE, stations=STATIONS):
    layout = Layout(model, stations, len(stations), lattice)
    if kind == "strip":
        return layout, strip(layout)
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
    assert_covariance(*build(kind, model))


@numba.njit
def strip_from_noise(fields, points, strip, noise):
    fields_from_noise(fields, points, strip, noise)


def draw_one_from_unit_noise(fields, points, strip, groups, streams, rng):
    noise = np.zeros((1, len(strip.factors), strip.width, LANES), np.float32)
    noise[..., 0] = rng.standard_normal(noise.shape[:-1])
    strip_from_noise(fields, points, strip, noise)


@pytest.mark.parametrize("model", [one for one in MODELS if one.angle != 35], ids=str)
@pytest.mark.parametrize(
    ("lattice", "stations"),
    [
        (LATTICE, STATIONS),
        (Lattice((16, 13), (40.0, 90.0), (-3.0, -7.0)), np.vstack([STATIONS, STATIONS + 2.5])),
        (Lattice((2, 11), (0.0, 0.0), (9.0, 30.0)), STATIONS[:0]),
    ],
    ids=["along x", "along y and backwards", "narrow and without stations"],
)
@pytest.mark.parametrize("from_cells", [False, True], ids=["from the noise", "from the cells"])
def test_a_strips_covariance_is_the_models(model, lattice, stations, from_cells, monkeypatch):
    monkeypatch.setattr(Ring, "kriges_from_cells", lambda ring, points: from_cells and points > 0)
    monkeypatch.setattr(strip_fields, "draw_fields", draw_one_from_unit_noise)
    monkeypatch.setattr(strip_fields, "noise_streams", lambda rng: None)
    monkeypatch.setattr(strip_stations, "_VALUES_AT_A_TIME", 1)
    assert_covariance(*build("strip", model, lattice, stations))


def assert_covariance(layout, generator):
    model = layout.model
    generator.draw(1, counter := UnitVectors(-1))
    responses = np.vstack([generator.draw(1, UnitVectors(position)) for position in range(counter.size)])
    covariance = responses.T @ responses
    variance = np.diag(covariance)
    gamma = (variance[:, None] + variance) / 2 - covariance
    assert gamma == pytest.approx(model.gamma_between(layout.sites, layout.sites), rel=1e-4, abs=2e-5)
    if isinstance(model, ExtremalT):
        assert variance == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("kind", ["points", "mirrored", "embedded", "strip", "strip from cells"])
def test_fields_made_together_are_independent_and_normal(kind, monkeypatch):
    monkeypatch.setattr(Ring, "kriges_from_cells", lambda ring, points: kind.endswith("cells"))
    monkeypatch.setattr(strip_fields, "_STATIONS_FOR_A_GROUP", 1)  # several groups at once
    _, generator = build(kind.split()[0], Schlather(30, 1))
    assert generator.dtype == np.float32
    fields = generator.draw(4003, np.random.default_rng(1))
    if kind != "points":
        assert fields[:, 2] == pytest.approx(fields[:, 3 + 33], abs=1e-3)  # the station on a cell
    for site in 0, 1, 40:
        assert_uniform(stats.norm.cdf(fields[:, site]))
        for lag in 1, LANES, len(STATIONS) * LANES:
            assert abs(np.mean(fields[lag:, site] * fields[:-lag, site])) < SIGMAS / np.sqrt(
                len(fields) - lag
            )


def test_single_precision_noise_is_normal_into_its_tails():
    noise = white_noise((10_000_001,), np.float32, np.random.default_rng(1))
    levels = np.array([-4.5, -3, -1, -0.01, 0, 0.5, 2, 4, 5])
    assert_shares([(noise < level).mean() for level in levels], stats.norm.cdf(levels), len(noise))
    # The two halves of one word, one generator's next word, and the two values of one pair of uniforms
    for lag in 1, 2 * noise_module._STREAMS, noise_module._PAIRS:
        first, second = noise[:-lag].astype(float), noise[lag:]
        assert abs(np.mean(first * second)) < SIGMAS / np.sqrt(len(first))
        assert abs(np.mean((first**2 - 1) * (second**2 - 1))) < 2 * SIGMAS / np.sqrt(len(first))


def test_single_precision_noise_is_box_and_mullers_from_numpys_sfc64():
    streams = noise_module.noise_streams(np.random.default_rng(1)).reshape(4, -1)
    noise, words = white_noise((2000, 2, noise_module._PAIRS), np.float32, np.random.default_rng(1)), []
    for state in streams.T:
        generator = np.random.SFC64()
        generator.state = generator.state | {"state": {"state": state}}
        words.append(generator.random_raw(noise.size // 2 // streams.shape[1]))
    first, second = np.transpose(words).copy().view(np.int32).reshape(noise.shape).swapaxes(0, 1)
    uniform, angle = (first & (2**31 - 1) | 1).astype(np.float32) / 2.0**31, second * (np.pi / 2**32)
    exact = np.sqrt(-2 * np.log(uniform, dtype=float)) * [-np.sign(first) * np.cos(angle), np.sin(angle)]
    assert np.abs(noise.swapaxes(0, 1) - exact)[:, uniform > 2**-20].max() < 2e-6


def test_fine_detail_gets_double_precision_and_large_grids_no_dense_matrix():
    def chosen(model, cells):
        return field_generator(
            Layout(model, STATIONS[:2], 2, Lattice((cells, cells), (0.0, 0.0), (1.0, 1.0)))
        )

    assert chosen(Schlather(300, 2), 20).dtype == np.float64
    for cells, tilted in (50, MirroredFields), (110, EmbeddedFields):
        assert isinstance(chosen(BrownResnick(38, 0.69), cells), StripFields)
        assert isinstance(chosen(BrownResnick(38, 0.69, ratio=2, angle=30), cells), tilted)
