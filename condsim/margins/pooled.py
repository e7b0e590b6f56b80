"""Pooled margins: neighbouring stations share strength, and the margins know how unsure they are."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.special import ndtri

from condsim.core.checks import Floats, finite_number
from condsim.core.errors import InputError
from condsim.geo.sites import coordinates
from condsim.margins.base import Margins, Scatter, Sites
from condsim.margins.change import Change, estimate_change
from condsim.margins.climate import Climate
from condsim.margins.covariates import AXES, Covariates, Located, usable_covariates
from condsim.margins.estimation import SURFACES, Estimation, Terms
from condsim.margins.interpolation import InterpolatedMargins
from condsim.margins.l_moments import OpenGEV, Statistics, shape_of, skewness_of
from condsim.margins.likeness import Likeness, gap_filled_means
from condsim.margins.ranks import log_frechet_ranks, rank_correction
from condsim.margins.sample import Sample
from condsim.margins.scatter import PooledScatter
from condsim.margins.smoothing import Observed, Smoothing, Surface

# How much the spread and the L-skewness usually vary over a region, which scales their priors.
_SIZES = 0.1, 0.02
_RANKED_YEARS = 10  # shorter records are too coarse as ranks


@dataclass(frozen=True, repr=False, kw_only=True)
class PooledMargins(InterpolatedMargins, OpenGEV):
    """`own` is each station's three statistics and their standard errors; `seen` marks its years with 1."""

    kind = "pooled"
    title = "Fitted by pooling neighbours"
    description = (
        "A generalised extreme-value (GEV) law that neighbouring stations share in part. It follows the "
        "covariates as far as they help, and each draw carries its uncertainty."
    )
    seen: list[str]
    sign: int  # see Statistics
    likeness: dict[str, float]
    links: list[list[float]]  # the correlation between the statistics' errors
    smoothing: list[dict[str, Any]]
    trend: dict[str, Any] | None = None
    year: float | None = None  # the climate asked for; by default the event's, or else the last recorded
    dependence_error: float = 0.0  # relative, of how far a place strays from its nearest station
    uncertain: bool = True

    @classmethod
    def from_dict(cls, fields: dict[str, Any]) -> Self:
        margins = cls(**fields)
        try:
            first = np.array(margins.parameters([[0.0, 0.0]]))
            sound = np.isfinite(first + np.linalg.cholesky(margins.links)).all() and len(margins.links) == 3
        except (ValueError, TypeError, KeyError, IndexError, ZeroDivisionError):
            sound = False
        if (
            not sound
            or margins.sign not in (-1, 0, 1)
            or not isinstance(margins.dependence_error, int | float)
        ):
            raise InputError("The pooled margins are damaged. Fit them again.")
        return margins

    def _is_law(self, numbers: list[float]) -> bool:
        return len(numbers) == 6 and min(numbers[3:]) > 0

    @property
    def needs(self) -> tuple[str, ...]:
        return ()

    @cached_property
    def change(self) -> Change | None:  # type: ignore[override]
        return None if self.trend is None else Change(**self.trend)

    def in_year(self, year: float | None) -> Self:
        if self.change is None or year is None:
            return self
        self.change.offset(year := finite_number(year, "The year"))
        return self._with(year=year)

    def for_event(self, stations: Any) -> Self:
        return self if self.year is not None else self.in_year(getattr(stations, "attrs", {}).get("year"))

    def restate(self, sample: Sample) -> Sample:
        return sample if self.change is None else self.change.restate(sample, self._offset)

    def certain(self) -> Self:
        return self._with(uncertain=False)

    def _with(self, **changes: Any) -> Self:
        """A copy that shares the factorised matrices, which none of these fields affects."""
        twin = copy(self)
        twin.__dict__.update(changes)
        return twin

    def without(self, stations: Iterable[str]) -> Self:
        kept = self._rows_without(stations)
        if len(kept) == len(self.stations):
            return self
        return self._keeping(kept, seen=[self.seen[row] for row in kept])

    @cached_property
    def _covariates(self) -> Covariates:
        return Covariates(self._table)

    @cached_property
    def observed(self) -> list[Observed]:
        stations, own = self._covariates.locate(self._table), np.array(self.own).T
        present = np.array([[mark == "1" for mark in years] for years in self.seen])
        alike, common = Likeness(**self.likeness).between(stations.xy), present @ present.T.astype(float)
        lengths = np.sqrt(np.outer(*[np.diag(common)] * 2))
        level, spread, skewness = (alike**power for power in _sharing(shape_of(float(np.median(own[2])))))
        filled = gap_filled_means(level, present, np.zeros(present.shape))[1]
        shares = filled * lengths, spread * common / lengths, skewness * common / lengths
        distance = cdist(stations.xy, stations.xy)
        return [
            Observed(values, share * np.outer(errors, errors), distance, stations.columns[:, columns])
            for values, errors, share, columns in zip(own[:3], own[3:], shares, self._columns, strict=True)
        ]

    @property
    def _columns(self) -> list[list[int]]:
        return [self._covariates.columns(self.terms[surface]) for surface in SURFACES]

    @cached_property
    def climate(self) -> Climate:
        surfaces = [
            Surface(seen, Smoothing(**how)) for seen, how in zip(self.observed, self.smoothing, strict=True)
        ]
        return Climate(self._covariates.locate(self._table), surfaces, self._columns, np.array(self.links))

    @property
    def _offset(self) -> float:
        assert self.change is not None
        return self.change.offset(self.change.last_year if self.year is None else self.year)

    @property
    def _drift(self) -> tuple[float, float]:
        """What the year adds to the level, and the standard error of that."""
        if self.change is None:
            return 0.0, 0.0
        turned = -1 if self.minima and not self.sign else 1
        inflation = np.sqrt(self.change.freedom / max(self.change.freedom - 2, 1))
        return turned * self.change.slope * self._offset, abs(self.change.error * self._offset) * inflation

    def _locate(self, sites: Sites) -> Located:
        return self._covariates.locate(self.placed_table(sites))

    def _statistics(self, sites: Located) -> Floats:
        return self.climate.mean(sites) + np.array([[self._drift[0]], [0], [0]])

    def parameters_at(self, sites: pd.DataFrame | None) -> tuple[Floats, Floats, Floats]:
        return Statistics(self.sign).gev(self._statistics(self._locate(sites)))

    def table(self) -> pd.DataFrame:
        """The GEV parameters at the stations."""
        columns = dict(zip(SURFACES, self.parameters_at(self._table), strict=True))
        return pd.DataFrame(columns, self._table.index.rename("station"))

    def scatter(self, sites: Sites, stations: Sites = None, values: Floats | None = None) -> Scatter:
        if not self.uncertain:
            return super().scatter(sites)
        known = np.isfinite(np.empty(0) if values is None else np.asarray(values, float))
        targets = self._locate(sites)
        given = self._locate(stations).take(known) if known.any() else targets.take(slice(0))
        return PooledScatter(
            self,
            Statistics(self.sign),
            self.climate,
            Likeness(**self.likeness),
            (targets, self._statistics(targets)),
            (given, self._statistics(given)),
            np.asarray(values, float)[known] if known.any() else np.empty(0),
            self._drift[1],
            self.dependence_error,
        )

    def draws(self, sites: Sites, count: int, rng: np.random.Generator) -> list[Margins]:
        scatter = self.scatter(sites)
        return scatter.draws(count, rng) if isinstance(scatter, PooledScatter) else [self] * count

    def limits(self, z: Floats, sites: Sites, level: float) -> tuple[Floats, Floats]:
        """Each limit is the level at the likeliest error of the statistics that is so far out."""
        located = self._locate(sites)
        best, covariance = self._statistics(located), self.climate.covariance(located)
        covariance[0, 0] += self._drift[1] ** 2

        def levels(statistics: Floats) -> Floats:
            return self.values_of(np.log(z), *Statistics(self.sign).gev(statistics), floored=False)

        slopes = np.array(
            [levels(best + step[:, None]) - levels(best - step[:, None]) for step in np.eye(3) * 1e-3]
        )
        along = np.einsum("ijs,j...s->i...s", covariance, slopes)
        reach = ndtri((1 + level) / 2) * along / np.sqrt((along * slopes).sum(axis=0))
        lower, upper = (self.floored(levels(best[:, None] + side * reach)) for side in (-1, 1))
        return lower, upper

    def covariate_table(self) -> pd.DataFrame:
        seen, surface, rows = self.observed[0], self.climate.surfaces[0], {}
        axes, shown = sum(name in AXES for name in self.terms["loc"]), 100 if self.sign else 1
        errors = surface.left_out_errors()
        for column, name in enumerate(self.terms["loc"][axes:], 1 + axes):
            fewer = replace(seen, design=np.delete(seen.design, column, axis=1))
            others = Surface(
                fewer, fewer.smoothing(_level_size(seen, self.own, self.seen), axes)
            ).left_out_errors()
            gains, (slope, error) = others**2 - errors**2, np.array(surface.slopes)[:, column]
            unit = shown / self._covariates.scale[name] * (-1 if self.minima and not self.sign else 1)
            helped = gains.mean() > max(gains.std() / np.sqrt(gains.size), 0.04 * np.mean(others**2))
            rows[name] = (
                slope * unit,
                error * abs(unit),
                *shown * np.sqrt(np.mean([others**2, errors**2], 1)),
                helped,
            )
        table = pd.DataFrame(list(rows.values()), list(rows), super().covariate_table().columns)
        table.attrs["units"] = "%" if self.sign else self.units
        return table.rename_axis("covariate")


def _sharing(shape: float) -> Floats:
    """The powers of the stations' likeness that give the correlation of their errors in each statistic.

    The heavier the tail, the more an error comes from a few large storms, which reach furthest. The figures
    are set so that the errors on simulated max-stable networks have their stated size.
    """
    heaviness = np.clip((shape + 0.2) / 0.3, 0, 1)
    return np.array([1.0, 1.3, 1.6]) - heaviness * np.array([0.3, 0.4, 0.8])


def _level_size(level: Observed, own: list[list[float]], seen: list[str]) -> float:
    """How much the level varies between the stations; with few, at least a share of its yearly variation."""
    yearly = np.mean(
        [numbers[3] * np.sqrt(years.count("1")) for numbers, years in zip(own, seen, strict=True)]
    )
    return float(max(level.values.std(), yearly / 4))


class Pooling(Estimation):
    name, title, description, shortest = "pooled", "Pooled (recommended)", PooledMargins.description, 3
    follows_years = mends_covariates = True
    margins: PooledMargins

    @classmethod
    def default_terms(cls, sites: pd.DataFrame) -> dict[str, list[str]]:
        names = [name for name in sites if name not in ("lon", "lat", "value", "included", "lower", "upper")]
        return {"loc": names, "scale": list(names), "shape": []}

    @classmethod
    def fixable(cls, terms: Terms) -> list[str]:
        return ["shape_intercept"]

    def prepare(self) -> None:
        change = None if self.trend is None else estimate_change(self.sample, self.trend)
        sample = self.sample if change is None else change.restate(self.sample)
        sample, terms = self._with_usable_covariates(sample)
        steady = pooled_margins(sample, terms, self.held.get("shape_intercept"), self.stop)
        self.margins = steady if change is None else replace(steady, trend=asdict(change))
        self._short = sample.present.sum(axis=1) < _RANKED_YEARS
        self.u = log_frechet_ranks(sample.maxima)
        smoothed = steady.frechet_unchecked(sample.values[self._short].T, sample.sites[self._short]).T
        self.u[self._short] = np.log(np.clip(smoothed, 0.2, 200))

    def _with_usable_covariates(self, sample: Sample) -> tuple[Sample, dict[str, list[str]]]:
        asked = dict.fromkeys(
            name for surface in SURFACES for name in self.terms[surface] if name not in AXES
        )
        sites, notes = usable_covariates(sample.sites, list(asked))
        self.notes += notes
        terms = {s: [name for name in sites if name in self.terms[s]] for s in SURFACES}
        return replace(sample, sites=sites), terms

    def correction(self, cross: Floats) -> Floats:
        return rank_correction(self.u[~self._short], cross[:, ~self._short])

    def build(self, point: Floats, dependence_error: float = 0.0) -> Margins:
        return replace(self.margins, dependence_error=dependence_error)


def pooled_margins(
    sample: Sample, terms: Mapping[str, Sequence[str]], shape: float | None = None, stop: Any = None
) -> PooledMargins:
    maxima, present, xy = sample.maxima, sample.present, coordinates(sample.sites)
    statistics = Statistics(sample.proportional * (-1 if sample.minima else 1))
    own, lengths, likeness = statistics.of(maxima), present.sum(axis=1), Likeness.fit(xy, maxima)
    regional = own @ lengths / lengths.sum()
    regional[1:] -= statistics.sampling_law(regional, lengths)[0][1:] @ lengths / lengths.sum()
    bias, errors, links = statistics.sampling_law(regional, lengths)
    own -= bias
    means = np.nanmean(maxima, axis=1, keepdims=True)
    anomalies = np.nan_to_num(maxima / means - 1 if statistics.sign else maxima - means)
    own[0] += gap_filled_means(likeness.between(xy), present, anomalies)[0]
    if shape is not None:
        if not abs(shape_of(skewness_of(shape)) - shape) < 1e-6:
            raise InputError(f"The fixed shape is {shape:g}; pooled margins take one between −0.6 and 0.6.")
        own[2], errors[2] = skewness_of(shape), 1e-9
    raw = PooledMargins.of(
        sample,
        terms,
        np.vstack([own, errors]).T.tolist(),
        seen=["".join("01"[mark] for mark in years) for years in present.tolist()],
        sign=statistics.sign,
        likeness=likeness._asdict(),
        links=links.tolist(),
        smoothing=[],
    )
    sizes = _level_size(raw.observed[0], raw.own, raw.seen), _SIZES[0], _SIZES[1] if shape is None else 1e-9
    smoothing = [
        seen.smoothing(size, sum(name in AXES for name in terms[surface]), stop)._asdict()
        for seen, size, surface in zip(raw.observed, sizes, SURFACES, strict=True)
    ]
    return replace(raw, smoothing=smoothing)
