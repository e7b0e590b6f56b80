"""The three smoothed statistics at any sites, with their errors."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from condsim.core.checks import Floats
from condsim.margins.covariates import Located
from condsim.margins.smoothing import Surface

_VALUES_AT_ONCE = 200_000
_WAVES = 96


@dataclass(frozen=True)
class Climate:
    """`links` is the correlation between the statistics' sampling errors. Arrays have the statistic first."""

    stations: Located
    surfaces: list[Surface]
    columns: list[list[int]]
    links: Floats

    def parts(self, sites: Located, width: int = 0) -> Iterator[tuple[slice, Located]]:
        step = max(_VALUES_AT_ONCE // max(len(self.stations.xy), width), 16)
        for start in range(0, len(sites.xy), step):
            yield slice(start, start + step), sites.take(slice(start, start + step))

    def distances(self, sites: Located, kind: type = float) -> Floats:
        return cdist(sites.xy, self.stations.xy).astype(kind, copy=False)

    def terms(self, sites: Located, distance: Floats) -> Iterator[tuple[Surface, Floats, Floats, Floats]]:
        """Each surface, its covariance with the stations, its design, and the doubt from each covariate."""
        local = np.exp(-np.minimum(distance / self.surfaces[0].smoothing.local_range, 40))
        for surface, columns in zip(self.surfaces, self.columns, strict=True):
            doubt = sites.doubt[:, columns] * np.hypot(*surface.slopes)
            yield surface, surface.smoothing.covariance(distance, local), sites.columns[:, columns], doubt

    def mean(self, sites: Located) -> Floats:
        means = np.empty((3, len(sites.xy)))
        for rows, part in self.parts(sites):
            terms = self.terms(part, self.distances(part))
            means[:, rows] = [surface.mean(cross, design) for surface, cross, design, _ in terms]
        return means

    def covariance(self, sites: Located) -> Floats:
        """Of the mean's errors, as (statistic, statistic, site)."""
        total = np.empty((3, 3, len(sites.xy)))
        for rows, part in self.parts(sites):
            variances, responses, distance = [], [], self.distances(part)
            for surface, cross, design, doubt in self.terms(part, distance):
                variance, response = surface.variance(cross, design)
                variances.append(variance + (doubt**2).sum(axis=1))
                responses.append(response)
            block = self.links[..., None] * np.einsum("isk,jsk->ijs", responses, responses)
            block[range(3), range(3)] = variances
            roughness = self.surfaces[0].roughness(distance)
            block[0] *= roughness
            block[:, 0] *= roughness
            total[..., rows] = block
        return total


class Errors:
    """`count` joint draws of the climate's errors, which can be read at any sites, a few at a time.

    The unconditional fields are sums of waves, one from each band of the spectrum, and kriging ties them to
    the stations. So the cost is linear in the sites, and no matrix of sites by sites is formed.
    """

    def __init__(self, climate: Climate, count: int, rng: np.random.Generator) -> None:
        self._climate, smoothings = climate, [surface.smoothing for surface in climate.surfaces]
        edges = np.geomspace(
            0.1 / max(s.range for s in smoothings), 10 / smoothings[0].local_range, _WAVES + 1
        )
        frequency = edges[:-1] * (edges[1] / edges[0]) ** rng.random(_WAVES)
        angle = np.pi * (rng.random() + np.arange(_WAVES) * (np.sqrt(5) - 1) / 2)
        self._waves = frequency * np.array([np.cos(angle), np.sin(angle)])
        edges[[0, -1]] = 0, np.inf
        sizes = np.sqrt([np.tile(np.diff(smoothing.power_below(edges)), 2) for smoothing in smoothings])
        self._heights = (sizes[..., None] * rng.standard_normal((3, 2 * _WAVES, count))).astype(np.float32)
        normals = np.tensordot(
            np.linalg.cholesky(climate.links), rng.standard_normal((3, len(climate.stations.xy), count)), 1
        )
        at_stations = zip(climate.surfaces, self._fields(climate.stations.xy), normals, strict=True)
        self._terms = [surface.error_terms(fields, own, rng) for surface, fields, own in at_stations]
        self._guesses = [rng.standard_normal((len(columns), count)) for columns in climate.columns]

    def _fields(self, xy: Floats) -> Floats:
        phase = ((xy - self._climate.stations.xy[0]) @ self._waves).astype(np.float32)
        return np.hstack([np.cos(phase), np.sin(phase)]) @ self._heights

    def at(self, sites: Located) -> Floats:
        """As (statistic, draw, site)."""
        errors, distance = self._fields(sites.xy), self._climate.distances(sites, np.float32)
        terms = zip(errors, self._climate.terms(sites, distance), self._terms, self._guesses, strict=True)
        for field, (_, cross, design, doubt), (weights, slopes), guesses in terms:
            field += design @ slopes + doubt @ guesses - cross @ weights.astype(np.float32)
        errors[0] *= self._climate.surfaces[0].roughness(distance)[:, None]
        return errors.transpose(0, 2, 1)
