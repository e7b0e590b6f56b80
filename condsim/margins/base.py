"""Margins carry values between physical units and the unit Fréchet scale."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from condsim.core.checks import Floats, float_array
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.geo.places import Placed, in_crs
from condsim.geo.sites import name_site, site_table

Sites: TypeAlias = pd.DataFrame | Grid | ArrayLike | None
KINDS: dict[str, type["Margins"]] = {}


class Margins(Placed, ABC):
    """The law of the block extreme at each site."""

    kind: ClassVar[str]  # in files
    title: ClassVar[str] = ""
    description: ClassVar[str] = ""
    fitted: ClassVar[bool] = False  # only a fit makes them; the repr of others is code that does
    standard: ClassVar[bool] = False  # without physical units
    logarithmic: ClassVar[bool] = False  # best shown on a logarithmic axis
    units: str = ""
    minima: bool = False

    def __init_subclass__(cls) -> None:
        if "kind" in cls.__dict__:
            KINDS[cls.kind] = cls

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
    def from_frechet(self, z: ArrayLike, sites: Sites = None) -> Floats: ...

    @property
    def coefficients(self) -> dict[str, dict[str, float]]:
        """Those that can be typed in, by GEV parameter and term."""
        return {}

    def at(self, params: Mapping[str, float]) -> Self:
        """The margins with some coefficients changed, named like `loc_intercept`."""
        return self

    def without(self, stations: Iterable[str]) -> Self:
        """The margins as they would be had these stations not been measured."""
        return self

    def own_parameters(self, station: str) -> float:
        """How many parameters were fitted to this station's record alone."""
        return 0

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, **{item.name: getattr(self, item.name) for item in fields(self)}}  # type: ignore[arg-type]

    def site_table(self, sites: Sites) -> pd.DataFrame | None:
        """Any places as a table in the margins' own CRS."""
        if sites is None:
            return None
        table: Any = sites.sites() if isinstance(sites, Grid) else sites
        if type(table) is not pd.DataFrame:
            table = site_table(table, "station" if isinstance(table, pd.DataFrame) else "target")
        return in_crs(table, self.crs) if self.varies_by_place and "x" in table else table

    def to_frechet(self, values: ArrayLike, sites: Sites = None) -> Floats:
        """Unit Fréchet values. Gaps stay NaN; a value outside the support raises InputError."""
        values, sites = float_array(values, "The values"), self.site_table(sites)
        z = self.frechet_unchecked(values, sites)
        outside = np.atleast_1d((z <= 0) | np.isinf(z))
        if outside.any():
            where = tuple(np.argwhere(outside)[0])
            value = np.broadcast_to(values, outside.shape)[where]
            row = 0 if sites is not None and len(sites) == 1 else int(where[-1])
            raise InputError(self._explain_outside(value, sites, row))
        return z

    def _explain_outside(self, value: float, sites: pd.DataFrame | None, row: int) -> str:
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

    def cdf(self, values: ArrayLike, sites: Sites = None) -> Floats:
        rarer = self._chance_of_rarer(values, sites)
        return rarer if self.minima else 1 - rarer

    def quantile(self, p: ArrayLike, sites: Sites = None) -> Floats:
        p = np.asarray(p, dtype=float)
        with np.errstate(divide="ignore"):
            return self.from_frechet(1 / np.abs(np.log1p(-p) if self.minima else np.log(p)), sites)

    def return_level(self, years: ArrayLike, sites: Sites = None) -> Floats:
        """The value passed (for minima: undercut) once in `years` years on average."""
        years = np.asarray(years, dtype=float)
        if not (years > 1).all():
            raise InputError("A return period must be longer than 1 year.")
        return self.from_frechet(-1 / np.log1p(-1 / years), sites)

    def return_period(self, values: ArrayLike, sites: Sites = None) -> Floats:
        with np.errstate(divide="ignore"):
            return 1 / self._chance_of_rarer(values, sites)

    def _chance_of_rarer(self, values: ArrayLike, sites: Sites) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return -np.expm1(-1 / self.frechet_unchecked(np.asarray(values, dtype=float), sites))


class GEVMargins(Margins):
    """Margins that are GEV at each site: z = {1 + shape (value − loc) / scale}^(1 / shape).

    With `minima`, the parameters are those of the negated values.
    """

    @abstractmethod
    def parameters_at(self, sites: pd.DataFrame | None) -> tuple[Any, Any, Any]: ...

    def parameters(self, sites: Sites = None) -> tuple[Floats, Floats, Floats]:
        """Location, scale and shape at the sites; NaN where a covariate is missing."""
        return self.parameters_at(self.site_table(sites))

    def frechet_unchecked(self, values: Floats, sites: Sites) -> Floats:
        loc, scale, shape = self.parameters(sites)
        shape = _off_zero(shape)
        standard = ((-values if self.minima else values) - loc) / scale
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(np.log1p(np.maximum(shape * standard, -1)) / shape)

    def from_frechet(self, z: ArrayLike, sites: Sites = None) -> Floats:
        loc, scale, shape = self.parameters(sites)
        shape = _off_zero(shape)
        with np.errstate(divide="ignore", over="ignore"):
            values = loc + scale / shape * np.expm1(shape * np.log(z))
        return -values if self.minima else values


def _off_zero(shape: Any) -> Floats:
    """With log1p and expm1, a vanishing shape gives the Gumbel limit to rounding error."""
    return np.where(np.abs(shape) < 1e-30, 1e-30, shape)


def ones(sites: pd.DataFrame | None) -> Floats:
    return np.ones(() if sites is None else len(sites))


def covariate(sites: pd.DataFrame | None, name: str) -> Floats:
    if sites is None or name not in sites:
        owner = "sites" if sites is None else f"{sites.index.name or 'station'}s"
        remedy = "Add a raster of it to the grid" if owner == "cells" else "Add it as a column"
        raise InputError(
            f"The margins need the covariate {name!r}, which the {owner.replace('cells', 'grid cells')} lack. "
            f"{remedy}, or use margins without it."
        )
    return float_array(sites[name], f"The covariate {name!r}")


def margins_from_dict(stored: Mapping[str, Any]) -> Margins:
    """The inverse of `Margins.to_dict`."""
    rest = dict(stored)
    kind = str(rest.pop("kind", None))
    if kind not in KINDS:
        raise InputError(f"Unknown margins {kind!r}. Choose from {', '.join(KINDS)}.")
    try:
        return KINDS[kind](**rest)
    except (TypeError, KeyError) as error:
        raise InputError(f"The {kind} margins are incomplete or have unknown fields ({error}).") from None
