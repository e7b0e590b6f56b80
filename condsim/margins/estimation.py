"""What a fit asks of a kind of margins."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from threading import Event
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from condsim.core.errors import InputError
from condsim.geo.sites import SAME_PLACE_KM
from condsim.margins.base import Margins
from condsim.margins.sample import Sample, name_some

SURFACES = ("loc", "scale", "shape")
Terms = Mapping[str, Sequence[str]]
_THINNEST = 0.01  # a network whose width is less than this share of its length is a line
ESTIMATIONS: dict[str, type["Estimation"]] = {}


class Evaluation(NamedTuple):
    value: float
    by_value: np.ndarray  # the derivative in each log z, as (station, year)
    scores: np.ndarray  # (parameter, year)


class Estimation(ABC):
    """Margins being fitted to a sample.

    Most are estimated before the dependence: they set `margins`, and `u`, the records' log z as (station, year).
    Those fitted together with it list their coefficients in `names`, and define what takes a `point`.
    """

    name: ClassVar[str]  # as `fit` knows it
    title: ClassVar[str]
    description: ClassVar[str]
    shortest: ClassVar[int]  # years in a station's record
    follows_years: ClassVar[bool] = False  # takes a `trend`
    mends_covariates: ClassVar[bool] = False  # takes covariates with gaps
    margins: Margins
    u: np.ndarray

    def __init_subclass__(cls) -> None:
        ESTIMATIONS[cls.name] = cls

    def __init__(
        self,
        sample: Sample,
        terms: Terms,
        held: Mapping[str, float],
        stop: Event | None = None,
        trend: Any = None,
    ) -> None:
        self.sample, self.terms, self.held, self.stop, self.trend = sample, terms, held, stop, trend
        self.names: list[str] = []
        self.notes: list[str] = []
        self.to_user, self.converged = np.empty((0, 0)), True
        self.prepare()

    @abstractmethod
    def prepare(self) -> None: ...

    @classmethod
    def default_terms(cls, sites: pd.DataFrame) -> dict[str, list[str]]:
        return {surface: [] for surface in SURFACES}

    @classmethod
    def fixable(cls, terms: Terms) -> list[str]:
        return []

    def start(self) -> np.ndarray | None:
        return np.empty(0)

    def evaluate(
        self, point: np.ndarray, pairwise: Callable[[np.ndarray], Evaluation], partners: np.ndarray
    ) -> Evaluation | None:
        """The likelihood, from `pairwise`, that of log z. Each value is in `partners` pairs."""
        return pairwise(self.u)

    def correction(self, cross: np.ndarray) -> np.ndarray | float:
        """What each year adds to the dependence scores by moving margins that were estimated first.

        `cross` is the derivative of those scores in each u, as (parameter, station, year).
        """
        return 0.0

    def values(self, point: np.ndarray) -> dict[str, float]:
        return {}

    def build(self, point: np.ndarray, dependence_error: float = 0.0) -> Margins:
        """`dependence_error` is the relative error of θ − 1 between neighbouring stations."""
        return self.margins

    def remarks(self, margins: Margins) -> list[str]:
        """The notes, once the margins are built."""
        return self.notes


def estimation_class(name: str) -> type[Estimation]:
    if not isinstance(name, str) or name not in ESTIMATIONS:
        raise InputError(f"Unknown margins {name!r}. Choose from {', '.join(ESTIMATIONS)}.")
    return ESTIMATIONS[name]


def parse_fixed(text: str) -> dict[str, float]:
    """Parameters to hold, typed as "smooth = 1, shape = 0"; a decimal comma is understood."""
    held = {}
    for entry in filter(str.strip, re.split(r";|,(?!\d)", text)):
        name, _, value = (part.strip() for part in entry.partition("="))
        try:
            held[name] = float(value.replace(",", ".").replace("−", "-"))
        except ValueError:
            raise InputError(
                f"{entry.strip()!r} is not understood. Write it as NAME=NUMBER, such as smooth=1."
            ) from None
    return held


def design(sites: pd.DataFrame, terms: Sequence[str]) -> np.ndarray:
    columns = [np.ones(len(sites)) if term == "intercept" else sites[term].to_numpy(float) for term in terms]
    return np.column_stack(columns) if columns else np.empty((len(sites), 0))


def free_axes(sites: pd.DataFrame) -> list[str]:
    """The coordinates along which the stations can show a slope: only one, if they lie on a line."""
    xy = design(sites, ["x", "y"])
    across, along = np.sqrt(np.maximum(np.linalg.eigvalsh(np.cov(xy.T, ddof=0)), 0))
    if across > _THINNEST * along:
        return ["x", "y"]
    return [] if along < SAME_PLACE_KM else ["x" if xy[:, 0].std() > along / 4 else "y"]


def independent(sites: pd.DataFrame, covariates: Sequence[str]) -> bool:
    """Whether the stations can tell the covariates apart from each other and from the intercept."""
    axes = [name for name in covariates if name in ("x", "y")]
    if len(axes) > len(free_axes(sites)) or any(
        sites[axis].std() <= _THINNEST * max(sites["x"].std(), sites["y"].std()) for axis in axes
    ):
        return False
    columns = design(sites, covariates)
    centred = columns - columns.mean(axis=0)
    if np.any(centred.std(axis=0) <= 1e-12 * np.abs(columns).max(axis=0)):
        return False
    return not covariates or np.linalg.matrix_rank(centred / centred.std(axis=0), rtol=1e-6) == len(
        covariates
    )


def check_covariates(sites: pd.DataFrame, surface: str, covariates: Sequence[str], gaps: bool) -> None:
    for name in covariates:
        if name not in sites:
            hint = " Use x and y, which are in km." if str(name).lower().startswith(("lon", "lat")) else ""
            raise InputError(
                f"{surface} names the covariate {name!r}, but the stations have only "
                f"{', '.join(sites)}.{hint}"
            )
        if not gaps and (missing := ~np.isfinite(sites[name].to_numpy(float))).any():
            raise InputError(
                f"Station {name_some(sites.index[missing])} has no {name}, which {surface} needs. "
                f"Fill it in, leave the station out, or drop {name} from {surface}."
            )
