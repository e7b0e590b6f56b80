"""What all max-stable models share: parameters, distances and intensities."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, MISSING, dataclass, fields, replace
from functools import cache
from inspect import signature
from typing import Annotated, Any, ClassVar, Self, get_type_hints

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from condsim.core.checks import Floats, finite_number, float_array
from condsim.core.errors import InputError
from condsim.geo.places import Placed, angle_in, same_crs
from condsim.geo.sites import SAME_PLACE_KM, coordinates, site_table
from condsim.models import laws
from condsim.models.conditioning import KnownStorm
from condsim.models.parameters import ANGLE, NUGGET, RANGE, RATIO, SMOOTH, Parameter

# A nugget with a standard deviation of 1e-5, which keeps the smoothest models' matrices positive definite.
_JITTER = 1e-10
DEFAULT_CORRELATION = "powered-exponential"
MODELS: dict[str, type["Model"]] = {}  # condsim's own, by name
_USERS_MODELS: dict[str, type["Model"]] = {}


@dataclass(frozen=True)
class Model(Placed, ABC):
    """A max-stable model. For one of your own, subclass it and write `variogram`.

    Its storms are then log-normal, as Brown–Resnick's are. Further dataclass fields are further
    parameters; see `Parameter`.

    Args:
        range: In km, along the direction `angle`.
        smooth: How smooth the storms are.
        nugget: Variation between even the closest places.
        ratio: The range along `angle` over the range across it.
        angle: In degrees anticlockwise from x.

    Examples:
        >>> class Logarithmic(condsim.Model):
        ...     def variogram(self, h):
        ...         return self.nugget + np.log1p((h / self.range) ** self.smooth)
        >>> Logarithmic(range=20, smooth=1).extremal_coefficient([0, 20]).round(2)
        array([1.  , 1.44])
    """

    name: ClassVar[str]  # in files and commands
    title: ClassVar[str]
    summary: ClassVar[str] = ""
    correlations: ClassVar[Mapping[str, Any]] = {}  # the families that its `correlation` may name
    range: Annotated[float, RANGE]
    smooth: Annotated[float, SMOOTH]
    _: KW_ONLY
    nugget: Annotated[float, NUGGET] = 0.0
    ratio: Annotated[float, RATIO] = 1.0
    angle: Annotated[float, ANGLE] = 0.0

    def __init_subclass__(cls) -> None:
        if not cls.__module__.startswith("condsim."):
            # Under its parent's name, it would be fitted and saved as its parent.
            if "name" not in vars(cls) or cls.name in MODELS:
                cls.name = cls.__name__
            cls.title = vars(cls).get("title", cls.name)
            _USERS_MODELS[cls.name] = cls
        elif "name" in vars(cls):
            MODELS[cls.name] = cls

    def __post_init__(self) -> None:
        for name, parameter in self.parameters.items():
            (low, high), reached = parameter.bounds, parameter.reaches
            value = finite_number(getattr(self, name), name)
            if not (low < value < high or value in reached):
                limits = f"{'at least' if low in reached else 'above'} {low:g}"
                if np.isfinite(high):
                    limits += f" and {'at most' if high in reached else 'below'} {high:g}"
                raise InputError(f"{name} is {value:g}; for this {self.name} model it must be {limits}.")
            object.__setattr__(self, name, value)

    @classmethod
    def declared(cls, correlation: str = DEFAULT_CORRELATION) -> dict[str, Parameter]:
        """The numeric parameters that it has with this correlation family."""
        if correlation != DEFAULT_CORRELATION and not cls.correlations:
            others = " or ".join(name for name, model in MODELS.items() if model.correlations)
            raise InputError(
                f"{cls.title} has a variogram, not a {correlation} correlation. "
                f"Choose {others}, or leave the correlation out."
            )
        return dict(_annotated_parameters(cls))

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The declaration of each numeric parameter."""
        return self.declared()

    @property
    def label(self) -> str:
        """The title, with any unusual choice."""
        return self.title

    def bounds(self) -> dict[str, tuple[float, float]]:
        """The interval that each numeric parameter lies in."""
        return {name: parameter.bounds for name, parameter in self.parameters.items()}

    @property
    def nu(self) -> float:
        """The family of the storms' laws; see `laws`."""
        return laws.LOG_NORMAL

    @abstractmethod
    def variogram(self, h: Floats) -> Floats:
        """The Gaussian field's semivariogram at distances h > 0, in km."""

    def check_variogram(self) -> None:
        """Refuse a user's variogram that no Gaussian field has, as far as a few patterns of sites show."""
        if type(self) in MODELS.values():
            return
        pattern = np.indices((7, 7)).reshape(2, -1).T
        for step in self.range * np.array([0.02, 0.1, 0.3, 1.0, 3.0]):
            gamma = self.gamma_between(step * pattern, step * pattern)
            covariance = laws.anchored_covariance(gamma[0, :, None], gamma[0], gamma, self.nu)
            if not np.isfinite(gamma).all() or np.linalg.eigvalsh(covariance)[0] < -1e-8 * gamma.max():
                raise InputError(
                    f"The variogram of {self!r} is not a valid one: no Gaussian field has it at sites "
                    f"{step:.3g} km apart. Change its formula or its parameters."
                )

    def extremal_coefficient(self, h: ArrayLike) -> Floats:
        """θ(h), from 1 (the same storm) to 2 (independence), at distances in km along `angle`."""
        h = np.abs(float_array(h, "The distances"))
        return laws.extremal_coefficient(np.where(h == 0, 0.0, self.variogram(h)), self.nu)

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
        """The name and the arguments, as they are stored in files."""
        names = [*self.parameters, *(field.name for field in fields(self) if field.init)]
        return {"name": self.name} | {name: getattr(self, name) for name in names}

    def changed(self, values: Mapping[str, Any]) -> Self:
        """The model with some parameters changed, in the same CRS."""
        return replace(self, **values).placed(self.crs)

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


@cache
def _annotated_parameters(model: type[Model]) -> dict[str, Parameter]:
    hints, found = get_type_hints(model, include_extras=True), {}
    for field in (field for field in fields(model) if field.init):
        notes = [
            note for note in getattr(hints[field.name], "__metadata__", ()) if isinstance(note, Parameter)
        ]
        if notes:
            found[field.name] = notes[0]
        elif hints[field.name] is float:
            # A subclass that only gives a field another default keeps its declaration.
            parents = (parent for parent in model.__mro__[1:] if issubclass(parent, Model))
            inherited = (_annotated_parameters(parent).get(field.name) for parent in parents)
            plain = Parameter(field.name, starts=(1.0 if field.default is MISSING else field.default,))
            found[field.name] = next(filter(None, inherited), plain)
    return found


def model_class(model: str | type[Model]) -> type[Model]:
    """A model's class, from its name or from itself."""
    if isinstance(model, type) and issubclass(model, Model):
        return model
    if isinstance(model, str) and (found := (_USERS_MODELS | MODELS).get(model)):
        return found
    raise InputError(
        f"Unknown model {model!r}. Choose from {', '.join(MODELS)}. "
        "For a model of your own, import its class in Python first."
    )


def model_from_dict(stored: Mapping[str, Any]) -> Model:
    """The inverse of `Model.to_dict`."""
    arguments = dict(stored)
    model = model_class(str(arguments.pop("name", None)))
    known = signature(model).parameters
    if unknown := [key for key in arguments if key not in known]:
        raise InputError(
            f"The {model.name} model has no parameter {unknown[0]!r}. It takes {', '.join(known)}."
        )
    if missing := [
        key for key, entry in known.items() if entry.default is entry.empty and key not in arguments
    ]:
        raise InputError(f"The {model.name} model needs a value for {missing[0]!r}.")
    return model(**arguments)
