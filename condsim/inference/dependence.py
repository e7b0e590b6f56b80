"""The dependence parameters of a fit: their working scale, their starts, and the likelihood's slopes in them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from condsim.core.errors import InputError
from condsim.inference.pair_densities import log_density_sum
from condsim.inference.pairs import Pairs
from condsim.models import Model, model_class
from condsim.models.parameters import Parameter

_STARTS = 3
_STEP = 1e-5  # central differences of a variogram are then good to about 1e-10
_TO_WORKING: dict[str, Callable] = {"log": np.log, "distance": np.log, "linear": float, "degrees": np.radians}
_FROM_WORKING: dict[str, Callable] = {
    "log": np.exp,
    "distance": np.exp,
    "linear": float,
    "degrees": lambda v: np.degrees(v) % 180,
}


@dataclass(frozen=True)
class Dependence:
    """One model to fit. `bounds` holds the free parameters, in order; `template` has the values of the rest."""

    template: Model
    parameters: dict[str, Parameter]
    bounds: dict[str, tuple[float, float]]
    held: dict[str, float]
    first_values: list[dict[str, float]]

    @classmethod
    def choose(
        cls,
        model: str | type[Model],
        correlation: str,
        nugget: bool,
        anisotropy: bool,
        held: Mapping[str, float],
        pairs: Pairs,
    ) -> "Dependence":
        kind = model_class(model)
        declared, typical = kind.declared(correlation), float(np.median(pairs.distance))
        asked = {None: True, "nugget": nugget, "anisotropy": anisotropy and held.get("ratio") != 1}
        bounds, starts = {}, [dict[str, float]() for _ in range(_STARTS)]
        for name, parameter in sorted(declared.items(), key=lambda item: item[1].option is not None):
            if asked[parameter.option] and name not in held:
                unit = typical if parameter.scale == "distance" else 1.0
                bounds[name] = (unit * parameter.search[0], unit * parameter.search[1])
                for start, value in zip(starts, np.resize(parameter.starts, _STARTS), strict=True):
                    start[name] = unit * float(np.clip(value, *parameter.search))
        if {"ratio", "angle", "range"} <= bounds.keys():  # ratios under 1 would only repeat those over 1
            bounds["ratio"] = (1.0, bounds["ratio"][1])
        arguments: dict = {**starts[0], **held} | ({"correlation": correlation} if kind.correlations else {})
        if not np.all((gamma := (template := kind(**arguments)).variogram(pairs.distance)) > 0):
            raise InputError(f"The variogram of {kind.title} gives {np.min(gamma):g}. Make it positive.")
        return cls(template, declared, bounds, dict(held), starts)

    def _working(self, values: Mapping[str, float]) -> np.ndarray:
        return np.array([_TO_WORKING[self.parameters[n].scale](values[n]) for n in self.bounds], dtype=float)

    def box(self) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = ({name: ends[side] for name, ends in self.bounds.items()} for side in (0, 1))
        return self._working(lower), self._working(upper)

    def starts(self) -> list[np.ndarray]:
        return [self._working(values) for values in self.first_values]

    def values(self, point: np.ndarray) -> dict[str, float]:
        """Every parameter that is estimated or held, on the user's scale and in the model's order."""
        free = zip(self.bounds, point, strict=True)
        known = {name: float(_FROM_WORKING[self.parameters[name].scale](v)) for name, v in free} | self.held
        return {name: known[name] for name in self.parameters if name in known}

    def units(self, point: np.ndarray) -> np.ndarray:
        """The derivative of each free parameter in its working form."""
        values, steady = self.values(point), {"linear": 1.0, "degrees": 180 / np.pi}
        return np.array([steady.get(self.parameters[name].scale, values[name]) for name in self.bounds])

    def advice(self, name: str, value: float) -> str:
        """For an estimate at an end of its interval."""
        low, high = self.bounds[name]
        return self.parameters[name].advice[high - value < value - low]

    def build(self, point: np.ndarray) -> Model:
        return self.template.changed(self.values(point))

    def log_likelihood(
        self, point: np.ndarray, u: np.ndarray, pairs: Pairs
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """The sum on the unit Fréchet scale, its derivative in each u = log z, and the yearly scores."""
        lags = np.column_stack([pairs.dx, pairs.dy])
        distance: dict[tuple[float, float], np.ndarray] = {}

        def law(at: np.ndarray) -> np.ndarray:
            """Each pair's semivariogram, and then ν."""
            model = self.build(at)
            if (axes := (model.ratio, model.angle)) not in distance:
                distance[axes] = np.hypot(*model.isotropic(lags).T)
            return np.append(model.variogram(distance[axes]), model.nu)

        here, box, slopes = law(point), self.box(), np.empty((len(pairs) + 1, len(point)))
        for column, step in enumerate(_STEP * np.eye(len(point))):
            behind, ahead = np.clip([point - step, point + step], *box)
            slopes[:, column] = (law(ahead) - law(behind)) / (ahead - behind)[column]
        return log_density_sum(u, pairs.first, pairs.second, here[:-1], slopes[:-1], here[-1], slopes[-1])
