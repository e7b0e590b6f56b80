"""The GEV law in the terms a fit needs: L-moment starts, the map to log z, and its derivatives."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, gamma

from condsim.core.optimiser import maximise

# Short records give wild shapes; below −0.5 maximum likelihood is not regular.
STATION_SHAPES = (-0.5, 0.7)


@dataclass(frozen=True)
class Transformed:
    """Values on the log unit Fréchet scale. Slopes have a first axis for loc, scale and shape."""

    u: np.ndarray
    slopes: np.ndarray
    log_jacobian: np.ndarray  # log dz/dy
    jacobian_slopes: np.ndarray

    def log_density(self) -> tuple[np.ndarray, np.ndarray]:
        """Each value's GEV log density, and its slopes."""
        inverse = np.exp(-self.u)
        return self.log_jacobian - 2 * self.u - inverse, self.jacobian_slopes + (inverse - 2) * self.slopes


def transform(
    values: np.ndarray, loc: np.ndarray, scale: np.ndarray, shape: np.ndarray
) -> Transformed | None:
    """None if the parameters are impossible for these values. Gaps stay NaN."""
    if np.any(scale <= 0) or np.any(shape <= -1):
        return None
    t = (values - loc) / scale
    x = shape * t
    if np.any(x <= -1):
        return None
    near = np.abs(x) < 1e-4
    safe = np.where(near, 1.0, x)
    log_ratio = np.where(near, 1 - x * (1 / 2 - x / 3), np.log1p(safe) / safe)
    u = t * log_ratio
    if np.any(np.abs(u) > 300):
        return None
    per_bracket = 1 / (1 + x)
    by_loc = -per_bracket / scale
    by_shape = t * t * np.where(near, x * (2 / 3 - 3 * x / 4) - 1 / 2, (per_bracket - log_ratio) / safe)
    slopes = np.stack([by_loc, t * by_loc, by_shape])
    jacobian_slopes = (1 - shape) * slopes
    jacobian_slopes[1] -= 1 / scale
    jacobian_slopes[2] -= u
    return Transformed(u, slopes, (1 - shape) * u - np.log(scale), jacobian_slopes)


def reduced_variate(u: np.ndarray, shape: np.ndarray | float) -> np.ndarray:
    """(y − loc)/scale for u = log z."""
    return u * exprel(shape * u)


def l_moment_estimate(sample: np.ndarray, shape: float | None = None) -> np.ndarray:
    """Loc, scale and shape from probability-weighted moments (Hosking, Wallis and Wood's approximation)."""
    ordered, n = np.sort(sample), sample.size
    rank = np.arange(n)
    mean, b1 = ordered.mean(), np.mean(rank / (n - 1) * ordered)
    spread = 2 * b1 - mean
    if shape is None:
        b2 = np.mean(rank * (rank - 1) / ((n - 1) * (n - 2)) * ordered)
        c = spread / (3 * b2 - mean) - np.log(2) / np.log(3)
        shape = float(np.clip(-(7.8590 * c + 2.9554 * c * c), *STATION_SHAPES))
    k = -min(shape, 0.9) if abs(shape) > 1e-6 else 1e-6
    scale = spread * k / ((1 - 2**-k) * gamma(1 + k))
    return np.array([mean - scale * (1 - gamma(1 + k)) / k, scale, shape])


@dataclass(frozen=True)
class StationFit:
    parameters: np.ndarray  # loc, scale, shape
    influence: np.ndarray  # (3, value): how far each value moves the estimates
    converged: bool
    at_bound: bool


def fit_station(sample: np.ndarray, shape: float | None = None) -> StationFit:
    """Maximum likelihood for one record without gaps, from L-moments. ``shape`` holds the shape fixed."""
    origin = l_moment_estimate(sample, shape)
    if shape is None:
        while abs(origin[2]) > 0.01 and transform(sample, *origin) is None:
            origin = l_moment_estimate(sample, origin[2] / 2)
    while transform(sample, *origin) is None:
        origin[1] *= 1.5
    free = 3 if shape is None else 2

    def parameters_at(point: np.ndarray) -> np.ndarray:
        return np.array(
            [origin[0] + origin[1] * point[0], origin[1] * np.exp(point[1]), point[2] if free == 3 else shape]
        )

    def units(parameters: np.ndarray) -> np.ndarray:
        return np.array([origin[1], parameters[1], 1.0])[:free]

    def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
        parameters = parameters_at(point)
        transformed = transform(sample, *parameters)
        if transformed is None:
            return -np.inf, np.zeros(free)
        density, slopes = transformed.log_density()
        return density.sum() + sample.size * np.log(origin[1]), slopes[:free].sum(axis=1) * units(parameters)

    lower = np.array([-np.inf, -12.0, STATION_SHAPES[0]])[:free]
    upper = np.array([np.inf, 12.0, STATION_SHAPES[1]])[:free]
    best = maximise(objective, np.array([0.0, 0.0, origin[2]])[:free], lower, upper, tolerance=1e-9)
    parameters = parameters_at(best.point)
    transformed = transform(sample, *parameters)
    assert transformed is not None
    inside = np.flatnonzero((best.point > lower + 1e-9) & (best.point < upper - 1e-9))
    unit = units(parameters)[inside, None]
    influence = np.zeros((3, sample.size))
    scores = transformed.log_density()[1][inside] * unit
    influence[inside] = unit * (np.linalg.pinv(best.curvature[np.ix_(inside, inside)]) @ scores)
    return StationFit(parameters, influence, best.converged and 1 in inside, free == 3 and 2 not in inside)
