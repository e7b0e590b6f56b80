"""Margins carry values between physical units and the unit Fréchet scale."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, ClassVar, TypeAlias

import numpy as np
import pandas as pd

from condsim.core.checks import Floats, finite_number, float_array
from condsim.core.errors import InputError
from condsim.geo.places import Placed
from condsim.geo.sites import name_site

Sites: TypeAlias = pd.DataFrame | None
Trend = float | Mapping[str, float]
_KINDS: dict[str, type["Margins"]] = {}


class Margins(Placed, ABC):
    """The law of the block extreme at each site.

    `sites` is a table with x, y and the covariates; values broadcast over their last axis, one for each row.
    A subclass sets `kind`, and defines the two transforms, `to_dict` and `from_dict`.
    """

    kind: ClassVar[str]
    units: str = ""
    minima: bool = False

    def __init_subclass__(cls) -> None:
        if "kind" in cls.__dict__:
            _KINDS[cls.kind] = cls

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns that `sites` needs beyond x and y."""
        return ()

    @property
    def varies_by_place(self) -> bool:
        """Whether the margins depend on x and y, and so on their `crs`."""
        return True

    @abstractmethod
    def frechet_unchecked(self, values: Floats, sites: Sites) -> Floats:
        """`to_frechet` without its check: 0 or infinity outside the support."""

    @abstractmethod
    def from_frechet(self, z: Any, sites: Sites = None) -> Floats: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    @classmethod
    def from_dict(cls, fields: dict[str, Any]) -> "Margins":
        return cls(**fields)

    def to_frechet(self, values: Any, sites: Sites = None) -> Floats:
        """Unit Fréchet values. Gaps stay NaN; a value outside the support raises InputError."""
        values = float_array(values, "The values")
        z = self.frechet_unchecked(values, sites)
        outside = np.atleast_1d((z <= 0) | np.isinf(z))
        if outside.any():
            where = tuple(np.argwhere(outside)[0])
            value = np.broadcast_to(values, outside.shape)[where]
            row = 0 if sites is not None and len(sites) == 1 else int(where[-1])
            raise InputError(self._explain_outside(value, sites, row))
        return z

    def _explain_outside(self, value: float, sites: Sites, row: int) -> str:
        site = None if sites is None else sites.iloc[[row]]
        low, high = np.sort(self.from_frechet(np.array([[0.0], [np.inf]]), site).ravel())
        if value <= low:
            cause = f"but the margins allow only values above {low:.5g} there"
        elif value >= high:
            cause = f"but the margins allow only values below {high:.5g} there"
        else:
            cause = "which is too far into the tail of the margins to compute with"
        return (
            f"{name_site(sites, row)} has the value {value:g}, {cause}: it is outside their support. "
            "Check the value and its units, change the margins, or leave the station out."
        )

    def cdf(self, values: Any, sites: Sites = None) -> Floats:
        rarer = self._chance_of_rarer(values, sites)
        return rarer if self.minima else 1 - rarer

    def quantile(self, p: Any, sites: Sites = None) -> Floats:
        p = np.asarray(p, dtype=float)
        with np.errstate(divide="ignore"):
            return self.from_frechet(1 / np.abs(np.log1p(-p) if self.minima else np.log(p)), sites)

    def return_level(self, years: Any, sites: Sites = None) -> Floats:
        """The value passed (for minima: undercut) once in `years` years on average."""
        years = np.asarray(years, dtype=float)
        if not (years > 1).all():
            raise InputError("A return period must be longer than 1 year.")
        return self.from_frechet(-1 / np.log1p(-1 / years), sites)

    def return_period(self, values: Any, sites: Sites = None) -> Floats:
        with np.errstate(divide="ignore"):
            return 1 / self._chance_of_rarer(values, sites)

    def _chance_of_rarer(self, values: Any, sites: Sites) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return -np.expm1(-1 / self.frechet_unchecked(np.asarray(values, dtype=float), sites))


class GEVMargins(Margins):
    """Margins that are GEV at each site: z = {1 + shape (value − loc) / scale}^(1 / shape).

    With `minima`, the parameters are those of the negated values.
    """

    @abstractmethod
    def parameters(self, sites: Sites) -> tuple[Any, Any, Any]:
        """Location, scale and shape at the sites; NaN where a covariate is missing."""

    def frechet_unchecked(self, values: Floats, sites: Sites) -> Floats:
        loc, scale, shape = self.parameters(sites)
        shape = _off_zero(shape)
        standard = ((-values if self.minima else values) - loc) / scale
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(np.log1p(np.maximum(shape * standard, -1)) / shape)

    def from_frechet(self, z: Any, sites: Sites = None) -> Floats:
        loc, scale, shape = self.parameters(sites)
        shape = _off_zero(shape)
        with np.errstate(divide="ignore", over="ignore"):
            values = loc + scale / shape * np.expm1(shape * np.log(z))
        return -values if self.minima else values


def _off_zero(shape: Any) -> Floats:
    """With log1p and expm1, a vanishing shape gives the Gumbel limit to rounding error."""
    return np.where(np.abs(shape) < 1e-30, 1e-30, shape)


@dataclass(frozen=True)
class UnitFrechet(GEVMargins):
    """P(Z ≤ z) = exp(−1/z), the models' own scale."""

    kind = "unit-frechet"
    units = "unit Fréchet"
    varies_by_place = False

    def parameters(self, sites: Sites) -> tuple[float, float, float]:
        return 1.0, 1.0, 1.0

    def frechet_unchecked(self, values: Floats, sites: Sites) -> Floats:
        return np.maximum(values, 0.0) * _ones(sites)

    def from_frechet(self, z: Any, sites: Sites = None) -> Floats:
        return np.asarray(z, dtype=float) * _ones(sites)

    def _explain_outside(self, value: float, sites: Sites, row: int) -> str:
        return (
            f"{name_site(sites, row)} has the value {value:g}, but unit Fréchet values must be positive and finite. "
            "Correct the value, or choose Gumbel or GEV margins that match its units."
        )

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind}


@dataclass(frozen=True)
class Gumbel(GEVMargins):
    """The standard Gumbel scale, log z. For another location or scale use GEV with shape 0."""

    kind = "gumbel"
    units = "standard Gumbel"
    varies_by_place = False

    def parameters(self, sites: Sites) -> tuple[Any, float, float]:
        return 0.0 * _ones(sites), 1.0, 0.0

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind}


@dataclass(frozen=True)
class GEV(GEVMargins):
    """GEV margins whose parameters are numbers, or linear in coordinates (km) and covariates.

    For example ``GEV(loc={"intercept": 22.9, "x": 0.061, "y": -0.154}, scale=9.4, shape=0.18, units="mm")``.
    A positive shape is a heavy upper tail. The attributes always hold the dictionary form.
    """

    kind = "gev"
    loc: Any
    scale: Any
    shape: Any = 0.0
    units: str = ""
    minima: bool = False

    def __post_init__(self) -> None:
        for name in ("loc", "scale", "shape"):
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

    def parameters(self, sites: Sites) -> tuple[Floats, Floats, Floats]:
        loc, scale, shape = (_evaluate(trend, sites) for trend in (self.loc, self.scale, self.shape))
        if (scale <= 0).any():
            row = int(np.nanargmin(scale))
            raise InputError(
                f"{name_site(sites, row)} gets a GEV scale of {scale[row]:.4g}, which must be positive. "
                "Check the scale's coefficients (x and y are in km), or keep to a smaller region."
            )
        return loc, scale, shape

    def to_dict(self) -> dict[str, Any]:
        trends = {"loc": dict(self.loc), "scale": dict(self.scale), "shape": dict(self.shape)}
        return {"kind": self.kind, **trends, "units": self.units, "minima": bool(self.minima)}


def _coefficients(trend: Trend, name: str) -> dict[str, float]:
    terms = trend if isinstance(trend, Mapping) else {"intercept": trend}
    checked = {str(term): finite_number(value, f"The GEV {name}'s {term}") for term, value in terms.items()}
    return {"intercept": 0.0, **checked}


def _ones(sites: Sites) -> Floats:
    return np.ones(() if sites is None else len(sites))


def _evaluate(trend: dict[str, float], sites: Sites) -> Floats:
    total = trend["intercept"] * _ones(sites)
    for term, slope in trend.items():
        if term == "intercept" or slope == 0:
            continue
        if sites is None or term not in sites:
            owner = "sites" if sites is None else f"{sites.index.name or 'station'}s"
            remedy = "Add a raster of it to the grid" if owner == "cells" else "Add it as a column"
            raise InputError(
                f"The margins need the covariate {term!r}, which the {owner.replace('cells', 'grid cells')} lack. "
                f"{remedy}, or use margins without it."
            )
        total = total + slope * float_array(sites[term], f"The covariate {term!r}")
    return total


def margins_from_dict(fields: Mapping[str, Any]) -> Margins:
    """The inverse of `Margins.to_dict`."""
    rest = dict(fields)
    kind = str(rest.pop("kind", None))
    if kind not in _KINDS:
        import_module("condsim.margins.fitted_margins")  # registers the kinds that a fit makes
    if kind not in _KINDS:
        raise InputError(f"Unknown margins {kind!r}. Choose from {', '.join(_KINDS)}.")
    try:
        return _KINDS[kind].from_dict(rest)
    except (TypeError, KeyError) as error:
        raise InputError(f"The {kind} margins are incomplete or have unknown fields ({error}).") from None
