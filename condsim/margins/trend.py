"""GEV parameters that are linear in covariates, in coordinates that suit an optimiser."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from condsim.core.errors import InputError
from condsim.core.optimiser import maximise
from condsim.margins.base import GEV
from condsim.margins.gev_likelihood import Transformed, l_moment_estimate, transform
from condsim.margins.sample import Sample, name_some

SURFACES = ("loc", "scale", "shape")
Terms = Mapping[str, Sequence[str]]


def design(sites: pd.DataFrame, terms: Sequence[str]) -> np.ndarray:
    columns = [np.ones(len(sites)) if term == "intercept" else sites[term].to_numpy(float) for term in terms]
    return np.column_stack(columns) if columns else np.empty((len(sites), 0))


def independent(sites: pd.DataFrame, covariates: Sequence[str]) -> bool:
    """Whether the stations can tell the covariates apart from each other and from the intercept."""
    columns = design(sites, covariates)
    centred = columns - columns.mean(axis=0)
    if np.any(centred.std(axis=0) <= 1e-12 * np.abs(columns).max(axis=0)):
        return False
    return not covariates or np.linalg.matrix_rank(centred / centred.std(axis=0), rtol=1e-6) == len(
        covariates
    )


def check_covariates(sites: pd.DataFrame, surface: str, covariates: Sequence[str]) -> None:
    for name in covariates:
        if name not in sites:
            hint = " Use x and y, which are in km." if str(name).lower().startswith(("lon", "lat")) else ""
            raise InputError(
                f"{surface} names the covariate {name!r}, but the stations have only "
                f"{', '.join(sites)}.{hint}"
            )
        if (missing := ~np.isfinite(sites[name].to_numpy(float))).any():
            raise InputError(
                f"Station {name_some(sites.index[missing])} has no {name}, which {surface} needs. "
                f"Fill it in, leave the station out, or drop {name} from {surface}."
            )


class TrendSurfaces:
    """The working coefficients multiply orthogonal columns, scaled so that a step of 1 is a large change."""

    def __init__(self, sample: Sample, covariates: Terms, held: Mapping[str, float]) -> None:
        self.sample, self.maxima = sample, sample.maxima
        self.terms = {surface: ["intercept", *covariates[surface]] for surface in SURFACES}
        self.held = dict(held)
        self.names: list[str] = []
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
        known = dict(zip(self.names, (self.to_user @ point).tolist(), strict=True)) | self.held
        return {f"{s}_{term}": known[f"{s}_{term}"] for s in SURFACES for term in self.terms[s]}

    def build(self, point: np.ndarray) -> GEV:
        values = self.values(point)
        loc, scale, shape = ({term: values[f"{s}_{term}"] for term in self.terms[s]} for s in SURFACES)
        return GEV(loc, scale, shape, units=self.sample.units, minima=self.sample.minima)
