"""The dependence parameters of a fit: their working scale, starts, and each pair's exact slopes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import kve

from condsim.core.errors import InputError
from condsim.inference.pair_densities import brown_resnick_pairs, extremal_t_pairs
from condsim.inference.pairs import Pairs
from condsim.models import MODELS, Model, model_from_dict
from condsim.models.correlations import CORRELATIONS

DEFAULT_CORRELATION = "powered-exponential"
NAMES = ("range", "smooth", "nugget", "ratio", "angle", "dof")
LOGGED = ("range", "smooth", "ratio", "dof")
SMOOTH_BOUNDS = {"powered-exponential": (0.05, 1.99), "matern": (0.025, 10.0), "cauchy": (0.01, 20.0)}

Slopes = tuple[np.ndarray, np.ndarray]


def _powered_exponential(t: np.ndarray, smooth: float, rho: np.ndarray) -> Slopes:
    change = -rho * t**smooth
    return smooth * change, np.log(t) * change


def _cauchy(t: np.ndarray, smooth: float, rho: np.ndarray) -> Slopes:
    return -2 * smooth * rho * t * t / (1 + t * t), -rho * np.log1p(t * t)


def _matern(t: np.ndarray, smooth: float, rho: np.ndarray) -> Slopes:
    # A Bessel function's derivative in its order has no closed form; this difference is good to about 1e-9.
    variogram, step = CORRELATIONS["matern"].variogram, 2e-5 * smooth
    by_smooth = (variogram(t, smooth - step) - variogram(t, smooth + step)) / (2 * step)
    return -rho * t * kve(smooth - 1, t) / kve(smooth, t), by_smooth


# Each family's derivatives of ρ in log t and in smooth.
_SLOPES: dict[str, Callable[[np.ndarray, float, np.ndarray], Slopes]] = {
    "powered-exponential": _powered_exponential,
    "matern": _matern,
    "cauchy": _cauchy,
}


@dataclass(frozen=True)
class Dependence:
    """One model to fit. ``bounds`` holds the free parameters, in order, and ``held`` the fixed ones."""

    model: str
    correlation: str
    bounds: dict[str, tuple[float, float]]
    held: dict[str, float]
    typical_distance: float

    @classmethod
    def choose(
        cls,
        model: str,
        correlation: str,
        nugget: bool,
        anisotropy: bool,
        held: Mapping[str, float],
        pairs: Pairs,
    ) -> "Dependence":
        if model not in MODELS:
            raise InputError(f"Unknown model {model!r}. Choose from {', '.join(MODELS)}.")
        if correlation not in _SLOPES:
            raise InputError(f"Unknown correlation {correlation!r}. Choose from {', '.join(_SLOPES)}.")
        if model == "brown-resnick" and correlation != DEFAULT_CORRELATION:
            raise InputError(
                f"Brown–Resnick has a power variogram, not a {correlation} correlation. "
                "Choose schlather or extremal-t, or leave the correlation out."
            )
        if "dof" in held and model != "extremal-t":
            raise InputError(
                f"Only extremal-t has a dof to fix, and the model is {model}. Change one of them."
            )
        typical = float(np.median(pairs.distance))
        bounds = {"range": (1e-4 * typical, 1e4 * typical), "smooth": SMOOTH_BOUNDS[correlation]}
        if model == "extremal-t":
            bounds["dof"] = (0.2, 50.0)
        if nugget:
            bounds["nugget"] = (0.0, 20.0 if model == "brown-resnick" else 0.99)
        if anisotropy:
            # With the angle free, ratios under 1 would only repeat those over 1.
            bounds["ratio"] = (0.05 if "angle" in held or "range" in held else 1.0, 20.0)
            if held.get("ratio") != 1:
                bounds["angle"] = (-np.inf, np.inf)
        chosen = cls(
            model, correlation, {n: b for n, b in bounds.items() if n not in held}, dict(held), typical
        )
        chosen.build(chosen.starts()[0])  # the model checks the fixed values
        return chosen

    def _working(self, values: Mapping[str, float]) -> np.ndarray:
        scales: dict[str, Callable] = {"nugget": float, "angle": np.radians}
        return np.array([scales.get(name, np.log)(values[name]) for name in self.bounds], dtype=float)

    def box(self) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = ({name: ends[side] for name, ends in self.bounds.items()} for side in (0, 1))
        return self._working(lower), self._working(upper)

    def starts(self) -> list[np.ndarray]:
        """Rough to smooth, short to long, and across the directions."""
        shapes = [(0.5, 1.0, 3.0, 0.1, 20.0), (2.0, 0.5, 8.0, 0.02, 80.0), (0.15, 1.5, 1.0, 0.3, 140.0)]
        return [
            self._working(
                {
                    "range": reach * self.typical_distance,
                    "smooth": smooth,
                    "dof": dof,
                    "nugget": nugget,
                    "ratio": 1.5,
                    "angle": angle,
                }
            )
            for reach, smooth, dof, nugget, angle in shapes
        ]

    def values(self, point: np.ndarray) -> dict[str, float]:
        """Every parameter that is estimated or held, on the user's scale."""
        scales: dict[str, Callable] = {"nugget": float, "angle": lambda radians: np.degrees(radians) % 180}
        free = {name: float(scales.get(name, np.exp)(v)) for name, v in zip(self.bounds, point, strict=True)}
        return free | self.held

    def units(self, point: np.ndarray) -> np.ndarray:
        """The derivative of each free parameter in its working form."""
        values = self.values(point)
        return np.array(
            [{"nugget": 1.0, "angle": 180 / np.pi}.get(name, values[name]) for name in self.bounds]
        )

    def build(self, point: np.ndarray) -> Model:
        family = {} if self.model == "brown-resnick" else {"correlation": self.correlation}
        return model_from_dict({"name": self.model, **self.values(point), **family})

    def log_likelihood(
        self, point: np.ndarray, u: np.ndarray, pairs: Pairs
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """The sum on the unit Fréchet scale, its derivative in each u = log z, and the yearly scores."""
        values = {"nugget": 0.0, "ratio": 1.0, "angle": 0.0, "dof": 1.0} | self.values(point)
        smooth, nugget, ratio, angle = (
            values["smooth"],
            values["nugget"],
            values["ratio"],
            np.radians(values["angle"]),
        )
        along = pairs.dx * np.cos(angle) + pairs.dy * np.sin(angle)
        across = pairs.dy * np.cos(angle) - pairs.dx * np.sin(angle)
        square = along**2 + (ratio * across) ** 2
        t = np.sqrt(square) / values["range"]
        if self.model == "brown-resnick":
            power = t**smooth
            tie = np.sqrt(2 * (nugget + power))
            by_log_t, by_smooth, by_nugget = smooth * power / tie, np.log(t) * power / tie, 1 / tie
        else:
            rho = 1 - CORRELATIONS[self.correlation].variogram(t, smooth)
            by_log_t, by_smooth = ((1 - nugget) * s for s in _SLOPES[self.correlation](t, smooth, rho))
            tie, by_nugget = (1 - nugget) * rho, -rho
        by_name = {
            "range": -by_log_t,
            "smooth": smooth * by_smooth,
            "nugget": by_nugget,
            "ratio": by_log_t * (ratio * across) ** 2 / square,
            "angle": by_log_t * along * across * (1 - ratio**2) / square,
        }
        names = [name for name in self.bounds if name != "dof"]
        slopes = np.empty((len(pairs), len(names)))
        for column, name in enumerate(names):
            slopes[:, column] = by_name[name]
        if self.model == "brown-resnick":
            return brown_resnick_pairs(u, pairs.first, pairs.second, tie, slopes)
        total, by_value, scores = extremal_t_pairs(u, pairs.first, pairs.second, tie, slopes, values["dof"])
        scores[-1] *= values["dof"]
        return total, by_value, scores[[[*names, "dof"].index(name) for name in self.bounds]]
