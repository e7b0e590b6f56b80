import numpy as np
import pytest
from scipy import integrate, special, stats
from scipy.spatial.distance import cdist

import condsim
from condsim import BrownResnick, ExtremalT, InputError, Schlather
from condsim.models import model_from_dict

SITES, Z = np.array([[10.0, 20.0], [45.0, 5.0], [30.0, 60.0]]), np.array([1.3, 0.6, 2.4])
MODELS = [BrownResnick(40, 1.2), Schlather(40, 1.2), ExtremalT(40, 1.2, 3.5)]


@pytest.mark.parametrize("origin", [[0, 0], [-300, 75]])
def test_the_brown_resnick_intensity_is_its_defining_integral_for_any_origin(origin):
    away = (cdist(SITES, [origin])[:, 0] / 40) ** 1.2
    field = stats.multivariate_normal(-away, away[:, None] + away - (cdist(SITES, SITES) / 40) ** 1.2)
    integral = integrate.quad(lambda r: field.pdf(np.log(Z) - r) * np.exp(-r), -40, 40, points=[0])[0]
    assert BrownResnick(40, 1.2).intensity(SITES, Z) == pytest.approx(integral / Z.prod(), rel=1e-6)


def test_the_schlather_intensity_is_the_papers():
    correlation, z = np.exp(-((cdist(SITES, SITES) / 40) ** 1.2)), Z * [1, -1, 1]
    square = z @ np.linalg.solve(correlation, z)
    expected = special.gamma(2) / (np.pi * np.sqrt(np.linalg.det(correlation)) * square**2)
    assert Schlather(40, 1.2).intensity(SITES, z) == pytest.approx(expected, rel=1e-6)
    assert ExtremalT(40, 1.2, 1).intensity(SITES, z) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_the_intensity_of_one_value_is_its_inverse_square(model):
    assert model.intensity([[5, 7]], [2.5]) == pytest.approx(2.5**-2)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_the_conditional_intensity_is_a_density(model):
    def density(log_u, sign):
        return model.conditional_intensity([[25, 25]], [sign * np.exp(log_u)], SITES, Z) * np.exp(log_u)

    signs = [1] if isinstance(model, BrownResnick) else [1, -1]
    total = sum(integrate.quad(density, -60, 30, (sign,), points=[0])[0] for sign in signs)
    assert total == pytest.approx(1, rel=1e-5)


def test_extremal_coefficients_have_their_closed_forms():
    h = np.array([0, 10, 115, 1e6])
    assert BrownResnick(25, 0.5).extremal_coefficient(h) == pytest.approx(
        2 * stats.norm.cdf(np.sqrt((h / 25) ** 0.5 / 2))
    )
    assert Schlather(208, 0.5).extremal_coefficient(h) == pytest.approx(
        1 + np.sqrt(-np.expm1(-((h / 208) ** 0.5)) / 2)
    )


@pytest.mark.parametrize("model", [*MODELS, ExtremalT(9, 1.5, 2, correlation="matern", nugget=0.1)], ids=str)
def test_the_extremal_coefficient_agrees_with_the_joint_distribution(model):
    both_below_one = condsim.conditional_cdf(model, [0.0, 30.0], 1.0)
    assert -np.log(both_below_one) == pytest.approx(model.extremal_coefficient(30), abs=1e-3)
    assert model_from_dict(model.to_dict()) == model


def test_anisotropy_shortens_the_range_across_the_angle():
    tilted, plain = BrownResnick(40, 1, ratio=4, angle=90), BrownResnick(40, 1)
    assert tilted.intensity([[0, 0], [0, 8]], Z[:2]) == pytest.approx(plain.intensity([0, 8], Z[:2]))
    assert tilted.intensity([[0, 0], [8, 0]], Z[:2]) == pytest.approx(plain.intensity([0, 32], Z[:2]))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: BrownResnick(0, 1), "range is 0.*above 0"),
        (lambda: BrownResnick(10, 2), "smooth is 2.*below 2"),
        (lambda: Schlather(10, 2.1), "smooth is 2.1.*at most 2"),
        (lambda: Schlather(np.nan, 1), "range"),
        (lambda: ExtremalT(10, 1, 0), "dof is 0"),
        (
            lambda: model_from_dict({"name": "schlather", "range": 1, "smooth": 1, "sill": 1}),
            "no parameter 'sill'",
        ),
        (lambda: model_from_dict({"name": "extremal-t", "range": 1, "smooth": 1}), "needs a value for 'dof'"),
        (lambda: Schlather(10, 1, nugget=1), "nugget is 1"),
        (lambda: Schlather(10, 1, correlation="bessel"), "Choose from powered-exponential"),
    ],
)
def test_a_parameter_out_of_range_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
