"""What all max-stable models share: parameters, distances and intensities."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, asdict, dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from scipy.spatial.distance import cdist

from condsim.core.checks import Floats, finite_number, float_array
from condsim.core.errors import InputError
from condsim.geo.places import Placed, angle_in, same_crs
from condsim.geo.sites import SAME_PLACE_KM, coordinates, site_table
from condsim.models import laws
from condsim.models.conditioning import KnownStorm

# A nugget with a standard deviation of 1e-5, which keeps the smoothest models' matrices positive definite.
_JITTER = 1e-10


@dataclass(frozen=True)
class Model(Placed, ABC):
    """`range` (km) holds along the direction `angle`, in degrees anticlockwise from x; across it, range / `ratio`."""

    name: ClassVar[str]
    range: float
    smooth: float
    _: KW_ONLY
    nugget: float = 0.0
    ratio: float = 1.0
    angle: float = 0.0

    def __post_init__(self) -> None:
        for name, (low, high) in self.bounds().items():
            value = finite_number(getattr(self, name), name)
            reached = self._reached_bounds().get(name)
            if not (low < value < high or value == reached):
                limits = f"{'at least' if reached == low else 'above'} {low:g}"
                if np.isfinite(high):
                    limits += f" and {'at most' if reached == high else 'below'} {high:g}"
                raise InputError(f"{name} is {value:g}; for this {self.name} model it must be {limits}.")
            object.__setattr__(self, name, value)

    def bounds(self) -> dict[str, tuple[float, float]]:
        """The interval that each numeric parameter lies in."""
        positive = (0.0, np.inf)
        return {"range": positive, "nugget": positive, "ratio": positive, "angle": (-np.inf, np.inf)}

    def _reached_bounds(self) -> dict[str, float]:
        """The ends of those intervals that are allowed themselves."""
        return {"nugget": 0.0}

    @property
    @abstractmethod
    def nu(self) -> float:
        """The family of the storms' laws; see `laws`."""

    @abstractmethod
    def variogram(self, h: Floats) -> Floats:
        """The Gaussian field's semivariogram at distances h > 0."""

    @abstractmethod
    def _coefficient(self, gamma: Floats) -> Floats:
        """The extremal coefficient of two sites with the semivariogram `gamma`."""

    def extremal_coefficient(self, h: Any) -> Floats:
        """θ(h), from 1 (the same storm) to 2 (independence), at distances in km along `angle`."""
        h = np.abs(float_array(h, "The distances"))
        return self._coefficient(np.where(h == 0, 0.0, self.variogram(h)))

    def intensity(self, sites: Any, values: Any, *, log: bool = False) -> float:
        """λ_x(z), the intensity of storms with the unit Fréchet `values` at the `sites`."""
        xy, z = coordinates(site_table(sites, "station")), float_array(values, "The values").ravel()
        nu = self.nu
        if len(z) != len(xy) or not len(z):
            raise InputError(f"There are {len(z)} values for {len(xy)} sites. Give one value for each site.")
        if not (np.isfinite(z).all() and (z.any() if laws.is_student(nu) else (z > 0).all())):
            raise InputError("The values must be finite and, on the unit Fréchet scale, positive.")
        # Extremal-t storms may be negative; z is then sign(y) |y|^ν.
        y = np.sign(z) * laws.to_working(np.abs(z), nu)
        try:
            total = KnownStorm(self.gamma_between(xy, xy), np.arange(len(z)), y, nu).log_intensity
        except np.linalg.LinAlgError:
            raise InputError("Two sites are at one place, where no intensity exists. Remove one.") from None
        if nu != 1:
            total += float((-2 * np.log(np.abs(z)) - laws.log_single_intensity(y, nu)).sum())
        return total if log else float(np.exp(total))

    def conditional_intensity(
        self, targets: Any, target_values: Any, stations: Any, values: Any, *, log: bool = False
    ) -> float:
        """λ_{s|x,z}(u), the density at the targets of a storm with the given values at the stations."""
        xy = np.vstack(
            [coordinates(site_table(targets, "target")), coordinates(site_table(stations, "station"))]
        )
        joint = self.intensity(xy, np.append(target_values, values), log=True)
        total = joint - self.intensity(stations, values, log=True)
        return total if log else float(np.exp(total))

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, **asdict(self)}

    def turned_to(self, crs: str | None, near: Any) -> Self:
        """The model with its `angle` counted from the x axis of `crs`, as it is at the point `near` there."""
        if self.ratio == 1 or same_crs(self.crs, crs):
            return self
        return replace(self, angle=angle_in(self.angle, near, self.crs, crs)).placed(crs)

    def isotropic(self, xy: Floats) -> Floats:
        """Points or lags (..., 2) in axes where the model is isotropic."""
        if self.ratio == 1:
            return xy
        cos, sin = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        return xy @ np.array([[cos, -sin * self.ratio], [sin, cos * self.ratio]])

    def gamma(self, h: Floats) -> Floats:
        """The semivariogram that the samplers use, at distances in the isotropic axes."""
        return np.where(h < SAME_PLACE_KM, 0.0, self.variogram(h) + _JITTER)

    def gamma_between(self, rows: Floats, columns: Floats) -> Floats:
        gamma = cdist(self.isotropic(rows), self.isotropic(columns))
        step = max(1, 2**18 // max(1, len(columns)))  # keeps the temporaries small
        for start in range(0, len(rows), step):
            gamma[start : start + step] = self.gamma(gamma[start : start + step])
        return gamma
