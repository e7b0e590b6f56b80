"""A GEV law for each station, by maximum likelihood."""

import numpy as np
import pandas as pd

from condsim.core.checks import Floats
from condsim.margins.base import GEVMargins
from condsim.margins.estimation import SURFACES, Estimation, Terms
from condsim.margins.gev_likelihood import STATION_SHAPES, fit_station, transform
from condsim.margins.interpolation import InterpolatedMargins, Neighbours
from condsim.margins.sample import name_some
from condsim.parallel.stopping import check_stop


class StationGEV(InterpolatedMargins, GEVMargins):
    """A GEV law for each station: ``own`` is its loc, scale and shape."""

    kind = "station-gev"
    title = "Fitted station by station"
    description = "A generalised extreme-value (GEV) law for each station, interpolated between stations."

    def own_parameters(self, station: str) -> float:
        return 3 * (station in self.stations)

    def _is_law(self, numbers: list[float]) -> bool:
        return len(numbers) == 3 and numbers[1] > 0

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.own, index=pd.Index(self.stations, name="station"), columns=list(SURFACES))

    def parameters_at(self, sites: pd.DataFrame | None) -> tuple[Floats, Floats, Floats]:
        near, (loc, scale, shape) = (
            Neighbours.find(self._table, self.placed_table(sites)),
            np.array(self.own).T,
        )
        lowest, highest = min(shape.min(), STATION_SHAPES[0]), max(shape.max(), STATION_SHAPES[1])
        return (
            near.interpolate(loc, self.terms["loc"]),
            np.exp(near.interpolate(np.log(scale), self.terms["scale"])),
            np.clip(near.interpolate(shape, self.terms["shape"]), lowest, highest),
        )


class ByStation(Estimation):
    name, title, description, shortest = "station", "Station by station (GEV)", StationGEV.description, 10

    @classmethod
    def fixable(cls, terms: Terms) -> list[str]:
        return ["shape_intercept"]

    def prepare(self) -> None:
        maxima, present, names, fits = self.sample.maxima, self.sample.present, self.sample.sites.index, []
        self._influence = np.zeros((3, *maxima.shape))
        for row, record in enumerate(maxima):
            check_stop(self.stop)
            fits.append(fit_station(record[present[row]], self.held.get("shape_intercept")))
            self._influence[:, row, present[row]] = fits[-1].influence
        parameters = np.array([fit.parameters for fit in fits])
        transformed = transform(maxima, *parameters.T[:, :, None])
        assert transformed is not None
        self.margins = StationGEV.of(self.sample, self.terms, parameters.tolist())
        self.u, self._slopes = transformed.u, np.where(present, transformed.slopes, 0.0)
        if len(bounded := names[[fit.at_bound for fit in fits]]):
            self.notes.append(
                f"The GEV shape is at a bound ({STATION_SHAPES[0]} or {STATION_SHAPES[1]}) at station "
                f"{name_some(bounded)}. Check those records, fix the shape, or use trend margins."
            )
        if len(failed := names[[not fit.converged for fit in fits]]):
            self.converged = False
            self.notes.append(
                f"The GEV fit did not converge at station {name_some(failed)}. Check it or leave it out."
            )

    def correction(self, cross: np.ndarray) -> np.ndarray:
        return np.einsum("qki,kit->qt", np.einsum("qis,kis->qki", cross, self._slopes), self._influence)
