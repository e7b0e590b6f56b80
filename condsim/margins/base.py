"""Margins carry values between physical units and the unit Fréchet scale."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from condsim.core.checks import Floats, float_array
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.geo.places import Placed, in_crs
from condsim.geo.sites import name_site, site_table
from condsim.margins.sample import Sample
from condsim.margins.units import never_negative

if TYPE_CHECKING:
    from condsim.margins.change import Change

Sites: TypeAlias = pd.DataFrame | Grid | ArrayLike | None
KINDS: dict[str, type["Margins"]] = {}


class Scatter(Protocol):
    def from_frechet(self, z: Floats, rng: np.random.Generator) -> Floats:
        """Values for z as (draw, site), each draw under margins of its own."""


class _NoScatter(NamedTuple):
    margins: "Margins"
    sites: Sites

    def from_frechet(self, z: Floats, rng: np.random.Generator) -> Floats:
        return self.margins.from_frechet(z, self.sites)


class Margins(Placed, ABC):
    """The law of the yearly extreme at each site: `GEV`, `Gumbel`, `UnitFrechet`, or a fit's `margins`.

    The methods' `sites` are a table with x, y (km) and the covariates, a `Grid`, or an (n, 2) array. Places with
    a CRS are moved into the margins' own. The other argument broadcasts over its last axis, one for each site.

    Attributes:
        units: Of the values.
        minima: Whether the extremes are minima, so that low values are the rare ones.
        crs: That of x and y, if it is known.
        uncertain: Whether each draw of a simulation gets margins of its own. The methods give the best estimate.

    Examples:
        >>> margins = condsim.GEV({"intercept": 30, "x": 0.1}, 8, units="mm")
        >>> margins.return_level([[10], [100]], [[0, 0], [100, 0]]).round().tolist()
        [[48.0, 58.0], [67.0, 77.0]]
    """

    kind: ClassVar[str]  # in files
    title: ClassVar[str] = ""
    description: ClassVar[str] = ""
    fitted: ClassVar[bool] = False  # only a fit makes them; the repr of others is code that does
    standard: ClassVar[bool] = False  # without physical units
    logarithmic: ClassVar[bool] = False  # best shown on a logarithmic axis
    units: str = ""
    minima: bool = False
    nonnegative: bool | None = None  # None leaves it to the units
    uncertain: bool = False  # whether each draw gets margins of its own
    change: "Change | None" = None
    year: float | None = None

    def __init_subclass__(cls) -> None:
        if "kind" in cls.__dict__:
            KINDS[cls.kind] = cls

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns of `sites` that are used, beyond x and y."""
        return ()

    @property
    def needs(self) -> tuple[str, ...]:
        """The covariates without which a site has no margins."""
        return self.covariates

    @property
    def floor(self) -> float | None:
        """0 for a quantity that cannot be negative, such as rain."""
        return 0.0 if (never_negative(self.units) if self.nonnegative is None else self.nonnegative) else None

    def floored(self, values: Floats) -> Floats:
        return values if self.floor is None else np.maximum(values, self.floor)

    @property
    def changing(self) -> bool:
        """Whether the margins differ from year to year."""
        return self.change is not None

    def in_year(self, year: float | None) -> Self:
        """The margins of that year's climate, if they follow a trend."""
        return self

    def for_event(self, stations: Any) -> Self:
        """The margins of the event's `attrs["year"]`, unless they were already given a year."""
        return self

    def restate(self, sample: Sample) -> Sample:
        """The records as they would have been in the margins' own year."""
        return sample

    def certain(self) -> Self:
        """The best estimate alone, which gives every draw the same margins."""
        return self

    def scatter(self, sites: Sites, stations: Sites = None, values: Floats | None = None) -> Scatter:
        """What converts draws at the sites, which were conditioned on the `values` at the `stations`."""
        return _NoScatter(self, sites)

    def draws(self, sites: Sites, count: int, rng: np.random.Generator) -> list["Margins"]:
        """Margins that might be the true ones. Each holds at exactly these sites, in their order."""
        return [self] * count

    def limits(self, z: Floats, sites: Sites, level: float) -> tuple[Floats, Floats] | None:
        """Confidence limits of `from_frechet` for a column of z, if the margins know their own uncertainty."""
        return None

    def covariate_table(self) -> pd.DataFrame:
        return pd.DataFrame(columns=["slope", "std_error", "error_without", "error_with", "helped"])

    @property
    def varies_by_place(self) -> bool:
        """Whether the margins depend on x and y, and so on their `crs`."""
        return True

    @abstractmethod
    def frechet_unchecked(self, values: Floats, sites: Sites) -> Floats:
        """`to_frechet` without its check: 0 or infinity outside the support."""

    @abstractmethod
    def from_frechet(self, z: ArrayLike, sites: Sites = None) -> Floats:
        """Values in `units` for unit Fréchet `z`."""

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
        stored = {item.name: getattr(self, item.name) for item in fields(self)}  # type: ignore[arg-type]
        return {"kind": self.kind, **{name: value for name, value in stored.items() if value is not None}}

    @classmethod
    def from_dict(cls, fields: dict[str, Any]) -> Self:
        return cls(**fields)

    def placed_table(self, sites: Sites) -> pd.DataFrame:
        """`site_table`, for margins that cannot do without x and y."""
        if (table := self.site_table(sites)) is None:
            raise InputError("These margins vary from place to place. Give a table of sites with x and y.")
        return table if {"x", "y"} <= set(table) else site_table(table, "target")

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
        """The chance that a year's extreme is at most the value."""
        rarer = self._chance_of_rarer(values, sites)
        return rarer if self.minima else 1 - rarer

    def quantile(self, p: ArrayLike, sites: Sites = None) -> Floats:
        """The inverse of `cdf`, in `units`."""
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
        """The mean number of years between extremes beyond the value."""
        with np.errstate(divide="ignore"):
            return 1 / self._chance_of_rarer(values, sites)

    def _chance_of_rarer(self, values: ArrayLike, sites: Sites) -> Floats:
        values = np.asarray(values, dtype=float)
        with np.errstate(divide="ignore", over="ignore"):
            chance = -np.expm1(-1 / self.frechet_unchecked(values, sites))
        return (
            chance
            if self.floor is None
            else np.where(values < self.floor, float(not self.minima), chance)[()]
        )


class GEVMargins(Margins):
    """Margins that are GEV at each site: z = {1 + shape (value − loc) / scale}^(1 / shape).

    With `minima`, the parameters are those of the negated values.
    """

    @abstractmethod
    def parameters_at(self, sites: pd.DataFrame | None) -> tuple[Any, Any, Any]: ...

    def parameters(self, sites: Sites = None) -> tuple[Floats, Floats, Floats]:
        """Location, scale and shape at the sites; NaN where a covariate is missing."""
        return self.parameters_at(self.site_table(sites))

    @staticmethod
    def growth(u: Floats, shape: Floats) -> Floats:
        """shape × (value − loc)/scale for u = log z."""
        return np.expm1(shape * u)

    @staticmethod
    def log_frechet_of(variate: Floats, shape: Floats) -> Floats:
        return np.log1p(np.maximum(shape * variate, -1)) / shape

    def log_frechet(self, values: Floats, loc: Floats, scale: Floats, shape: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return self.log_frechet_of(((-values if self.minima else values) - loc) / scale, _off_zero(shape))

    def values_of(self, u: Floats, loc: Floats, scale: Floats, shape: Floats, floored: bool = True) -> Floats:
        with np.errstate(over="ignore"):
            values = (loc + scale / _off_zero(shape) * self.growth(u, _off_zero(shape))) * (
                -1 if self.minima else 1
            )
        return self.floored(values) if floored else values

    def frechet_unchecked(self, values: Floats, sites: Sites) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.log_frechet(values, *self.parameters(sites)))

    def from_frechet(self, z: ArrayLike, sites: Sites = None) -> Floats:
        with np.errstate(divide="ignore"):
            return self.values_of(np.log(z), *self.parameters(sites))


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
        return KINDS[kind].from_dict(rest)
    except (TypeError, KeyError) as error:
        raise InputError(f"The {kind} margins are incomplete or have unknown fields ({error}).") from None
