"""GEV margins whose parameters are linear in covariates: typed in, or fitted with the dependence."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from condsim.core.checks import Floats, finite_number
from condsim.core.errors import InputError
from condsim.core.optimiser import maximise
from condsim.geo.sites import name_site
from condsim.margins.base import GEVMargins, Margins, covariate, ones
from condsim.margins.comparison import pooling_notes
from condsim.margins.estimation import SURFACES, Estimation, Evaluation, Terms, design, free_axes, independent
from condsim.margins.gev_likelihood import Transformed, l_moment_estimate, transform

Trend = float | Mapping[str, float]


@dataclass(frozen=True, repr=False)
class GEV(GEVMargins):
    """GEV margins whose parameters are numbers, or linear in coordinates (km) and covariates.

    P(value ≤ v) = exp{−[1 + shape (v − loc) / scale]^(−1/shape)}. The attributes always hold the dictionary form.

    Args:
        loc: The location, in `units`: a number, or coefficients such as `{"intercept": 22.9, "x": 0.061}`.
        scale: The scale, likewise.
        shape: ξ, likewise; positive for a heavy upper tail.
        units: Of the values, such as "mm".
        minima: The extremes are minima, and the parameters those of the negated values.
        nonnegative: Whether values stop at 0. By default they do if the units are of rain, wind or flow.

    Examples:
        >>> rain = condsim.GEV({"intercept": 23, "x": 0.06}, scale=9.4, shape=0.18, units="mm")
        >>> rain.return_level(100, [[0, 0], [50, 0]]).round(1).tolist()
        [90.3, 93.3]
    """

    kind = "gev"
    title = "Real units (GEV)"
    description = "A generalised extreme-value (GEV) law, linear in the covariates. x and y are in km."
    loc: dict[str, float]
    scale: dict[str, float]
    shape: dict[str, float] = 0.0  # type: ignore[assignment]
    units: str = ""
    minima: bool = False
    nonnegative: bool | None = None

    if TYPE_CHECKING:  # numbers go in, and dictionaries come out

        def __init__(
            self,
            loc: Trend,
            scale: Trend,
            shape: Trend = 0.0,
            units: str = "",
            minima: bool = False,
            nonnegative: bool | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        for name in SURFACES:
            object.__setattr__(self, name, _coefficients(getattr(self, name), name))
        if len(self.scale) == 1 and self.scale["intercept"] <= 0:
            raise InputError(f"The GEV scale must be positive, not {self.scale['intercept']:g}.")

    @property
    def covariates(self) -> tuple[str, ...]:
        terms = dict.fromkeys([*self.loc, *self.scale, *self.shape])
        return tuple(term for term in terms if term not in ("intercept", "x", "y"))

    @property
    def varies_by_place(self) -> bool:
        return any(trend.get(axis) for trend in (self.loc, self.scale, self.shape) for axis in "xy")

    def parameters_at(self, sites: pd.DataFrame | None) -> tuple[Floats, Floats, Floats]:
        loc, scale, shape = (_evaluate(trend, sites) for trend in (self.loc, self.scale, self.shape))
        if (scale <= 0).any():
            row = int(np.nanargmin(scale))
            raise InputError(
                f"{name_site(sites, row)} gets a GEV scale of {scale[row]:.4g}, which must be positive. "
                "Check the scale's coefficients (x and y are in km), or keep to a smaller region."
            )
        return loc, scale, shape

    @property
    def coefficients(self) -> dict[str, dict[str, float]]:
        return {surface: dict(getattr(self, surface)) for surface in SURFACES}

    def at(self, params: Mapping[str, float]) -> Self:
        trends: dict[str, Any] = {
            surface: {term: params.get(f"{surface}_{term}", value) for term, value in trend.items()}
            for surface, trend in self.coefficients.items()
        }
        return replace(self, **trends).placed(self.crs)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | self.coefficients | {"minima": bool(self.minima)}

    def __repr__(self) -> str:
        return f"GEV({', '.join(f'{name}={value!r}' for name, value in self.to_dict().items() if name != 'kind')})"


def _coefficients(trend: Trend, name: str) -> dict[str, float]:
    terms = trend if isinstance(trend, Mapping) else {"intercept": trend}
    checked = {str(term): finite_number(value, f"The GEV {name}'s {term}") for term, value in terms.items()}
    return {"intercept": 0.0, **checked}


def _evaluate(trend: dict[str, float], sites: pd.DataFrame | None) -> Floats:
    slopes = (
        slope * covariate(sites, term) for term, slope in trend.items() if slope and term != "intercept"
    )
    return sum(slopes, trend["intercept"] * ones(sites))


class TrendSurfaces(Estimation):
    """The working coefficients multiply orthogonal columns, scaled so that a step of 1 is a large change."""

    name, title, shortest = "trend", "Smooth trend (GEV surfaces)", 1
    description = (
        "GEV parameters that are linear in the coordinates and covariates, fitted with the dependence."
    )

    @classmethod
    def default_terms(cls, sites: pd.DataFrame) -> dict[str, list[str]]:
        axes = free_axes(sites)
        return {"loc": axes, "scale": list(axes), "shape": []}

    @classmethod
    def fixable(cls, terms: Terms) -> list[str]:
        return [f"{surface}_{term}" for surface in SURFACES for term in ["intercept", *terms[surface]]]

    def prepare(self) -> None:
        sample, held, self.maxima = self.sample, self.held, self.sample.maxima
        self.terms = {surface: ["intercept", *self.terms[surface]] for surface in SURFACES}
        if len(axes := free_axes(sample.sites)) == 1 and axes[0] in self.terms["loc"]:
            self.notes.append(
                f"The stations lie on one line, so the margins have a slope in {axes[0]} alone, and say nothing "
                "of how the climate changes away from the line. Add stations to either side of it."
            )
        self._centre = np.nanmedian(self.maxima, axis=1)
        self._spread = float(
            np.nanmedian(np.abs(self.maxima - self._centre[:, None])) or np.nanstd(self.maxima)
        )
        self._offsets, self._bases, to_user = [], [], []
        for surface, unit in zip(SURFACES, (self._spread, self._spread / 2, 0.2), strict=True):
            fixed = [term for term in self.terms[surface] if f"{surface}_{term}" in held]
            free = [term for term in self.terms[surface] if term not in fixed]
            if not independent(sample.sites, slopes := [term for term in free if term != "intercept"]):
                raise InputError(
                    f"These {len(sample.sites)} stations cannot separate the effects of {', '.join(slopes)} "
                    f"on {surface}: a covariate is constant or follows from the others. "
                    "Drop one, or add stations."
                )
            self._offsets.append(
                design(sample.sites, fixed) @ np.array([held[f"{surface}_{t}"] for t in fixed])
            )
            basis, triangle = np.linalg.qr(design(sample.sites, free))
            size = unit * np.sqrt(len(basis))
            self._bases.append(basis * size)
            to_user.append(np.linalg.inv(triangle) * size)
            self.names += [f"{surface}_{term}" for term in free]
        self.to_user = block_diag(*to_user)
        self._cuts = np.cumsum([basis.shape[1] for basis in self._bases])[:-1]

    def transform(self, point: np.ndarray) -> Transformed | None:
        parts = zip(self._offsets, self._bases, np.split(point, self._cuts), strict=True)
        return transform(self.maxima, *((offset + basis @ part)[:, None] for offset, basis, part in parts))

    def evaluate(
        self, point: np.ndarray, pairwise: Callable[[np.ndarray], Evaluation], partners: np.ndarray
    ) -> Evaluation | None:
        if (values := self.transform(point)) is None:
            return None
        value, by_value, scores = pairwise(values.u)
        value += np.nansum(partners * values.log_jacobian)
        slopes = by_value * values.slopes + partners * values.jacobian_slopes
        # A value without a partner still informs the margins, and must stay within their support.
        if (alone := self.sample.present & (partners == 0)).any():
            density, density_slopes = values.log_density()
            value += density[alone].sum()
            slopes[:, alone] = density_slopes[:, alone]
        return Evaluation(value, by_value, np.vstack([scores, self.scores(slopes)]))

    def scores(self, slopes: np.ndarray) -> np.ndarray:
        """From derivatives in (surface, station, year) to scores as (coefficient, year)."""
        slopes = np.where(np.isnan(self.maxima), 0.0, slopes)
        return np.vstack([basis.T @ part for basis, part in zip(self._bases, slopes, strict=True)])

    def _nearest(self, surface: int, target: np.ndarray | float) -> np.ndarray:
        return np.linalg.lstsq(self._bases[surface], target - self._offsets[surface])[0]

    def start(self) -> np.ndarray | None:
        """The fit that takes the stations as independent, itself started from L-moments."""
        centre = self._offsets[0] + self._bases[0] @ self._nearest(0, self._centre)
        loc, scale, shape = l_moment_estimate((self.maxima - centre[:, None])[self.sample.present])
        for attempt in range(40):
            targets = (centre + loc, scale * 1.5 ** max(attempt - 2, 0), shape / 3**attempt)
            point = np.concatenate([self._nearest(surface, target) for surface, target in enumerate(targets)])
            transformed = self.transform(point)
            if transformed is not None and np.nanmin(transformed.u) > -4:
                free = np.full(point.size, np.inf)
                return maximise(self._independence, point, -free, free, tolerance=1e-6, confirm=False).point
        return None if transformed is None else point

    def _independence(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        transformed = self.transform(point)
        if transformed is None:
            return -np.inf, np.zeros(point.size)
        density, slopes = transformed.log_density()
        return float(np.nansum(density)), self.scores(slopes).sum(axis=1)

    def values(self, point: np.ndarray) -> dict[str, float]:
        known = dict(zip(self.names, (self.to_user @ point).tolist(), strict=True)) | dict(self.held)
        return {f"{s}_{term}": known[f"{s}_{term}"] for s in SURFACES for term in self.terms[s]}

    def build(self, point: np.ndarray, dependence_error: float = 0.0) -> GEV:
        values = self.values(point)
        loc, scale, shape = ({term: values[f"{s}_{term}"] for term in self.terms[s]} for s in SURFACES)
        return GEV(loc, scale, shape, self.sample.units, self.sample.minima, self.sample.nonnegative)

    def remarks(self, margins: Margins) -> list[str]:
        return self.notes + pooling_notes(self.sample, margins, self.stop)
