import numpy as np
import pytest
from scipy import stats

from condsim.inference.pair_densities import log_density_sum

ONE_PAIR = np.array([0]), np.array([1])


def brown_resnick(u1, u2, a):
    gamma, slope = np.array([a * a / 2]), np.array([[a]])
    return log_density_sum(np.array([[u1], [u2]]), *ONE_PAIR, gamma, slope, 0.0, np.zeros(1))


def extremal_t(u1, u2, rho, dof):
    gamma = np.array([1 - rho])
    return log_density_sum(np.array([[u1], [u2]]), *ONE_PAIR, gamma, np.ones((1, 1)), dof, np.zeros(1))


@pytest.mark.parametrize("a", [0.02, 0.3, 1.0, 4.0, 70.0])
@pytest.mark.parametrize(("u1", "u2"), [(0.0, 0.0), (-1.0, 2.0), (3.0, 0.5), (9.0, -1.5)])
def test_brown_resnick_matches_the_closed_form_even_far_in_the_tail(u1, u2, a):
    x1, x2 = a / 2 + (u2 - u1) / a, a / 2 - (u2 - u1) / a
    normal = stats.norm
    exponent = normal.cdf(x1) * np.exp(-u1) + normal.cdf(x2) * np.exp(-u2)
    mixture = np.logaddexp(normal.logcdf(x1) + normal.logcdf(x2), normal.logpdf(x1) + u2 - np.log(a))
    assert brown_resnick(u1, u2, a)[0] == pytest.approx(mixture - exponent - 2 * (u1 + u2), abs=1e-8)


@pytest.mark.parametrize("dof", [0.3, 1.0, 4.5, 50.0])
@pytest.mark.parametrize("rho", [0.0, 0.6, 0.98])
@pytest.mark.parametrize(("u1", "u2"), [(0.0, 0.0), (-1.0, 2.0), (3.0, 0.5)])
def test_extremal_t_matches_the_closed_form(u1, u2, rho, dof):
    student, b, r = stats.t(dof + 1), np.sqrt((dof + 1) / (1 - rho**2)), np.exp((u2 - u1) / dof)
    f1, f2 = student.cdf(b * (r - rho)), student.cdf(b * (1 / r - rho))
    joint = student.pdf(b * (r - rho)) * b * r / dof * np.exp(u2)
    expected = np.log(f1 * f2 + joint) - f1 * np.exp(-u1) - f2 * np.exp(-u2) - 2 * (u1 + u2)
    assert extremal_t(u1, u2, rho, dof)[0] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("density", [lambda *u: brown_resnick(*u, 0.8), lambda *u: extremal_t(*u, 0.5, 3.0)])
def test_integrating_out_one_station_leaves_unit_frechet(density):
    u2 = np.linspace(-4, 30, 1500)
    marginal = np.trapezoid([np.exp(density(0.7, u)[0] + u) for u in u2], u2)
    assert marginal == pytest.approx(stats.invweibull(1).pdf(np.exp(0.7)), rel=1e-6)


def test_tail_derivatives_match_finite_differences():
    point, step = np.array([6.0, -1.0, 0.1]), 1e-6
    _, by_value, by_spread = brown_resnick(*point)
    differences = [
        (brown_resnick(*(point + e))[0] - brown_resnick(*(point - e))[0]) / (2 * step)
        for e in np.eye(3) * step
    ]
    assert np.append(by_value, by_spread) == pytest.approx(differences, rel=1e-6)
