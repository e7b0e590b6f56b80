"""What a model declares about each of its parameters."""

from dataclasses import dataclass
from math import inf
from typing import Literal

from condsim.core.errors import InputError


@dataclass(frozen=True)
class Parameter:
    """Declares a model's numeric field, as in `Annotated[float, Parameter("Sill")]`.

    Args:
        label: Its name in forms and tables.
        help: One plain sentence for forms and the command line.
        bounds: The open interval that it lies in.
        reaches: The ends of that interval that are allowed too.
        search: The interval that a fit searches.
        starts: Where a fit starts; it tries three in turn. A form offers the first.
        scale: What the fit climbs along. A "distance" is logged, and its `search` and `starts` are
            multiples of the median distance between stations.
        option: The keyword of `fit` that frees it, if it otherwise keeps its default.
        advice: What to tell a user whose estimate sits at the lower, or the upper, end of `search`.

    Examples:
        >>> condsim.Parameter("Sill", search=(0.1, 50), starts=(4,)).logged
        True
    """

    label: str
    help: str = ""
    bounds: tuple[float, float] = (0.0, inf)
    reaches: tuple[float, ...] = ()
    search: tuple[float, float] = (1e-4, 1e4)
    starts: tuple[float, ...] = (1.0,)
    scale: Literal["log", "distance", "linear", "degrees"] = "log"
    option: Literal["nugget", "anisotropy"] | None = None
    advice: tuple[str, str] = ("Fix it, or choose a simpler model.",) * 2

    def __post_init__(self) -> None:
        low, high = self.bounds
        if not all(low < end < high or end in (*self.reaches, -inf, inf) for end in self.search):
            raise InputError(
                f"The search of {self.label!r} passes its bounds. Give a search inside {self.bounds}."
            )

    @property
    def logged(self) -> bool:
        return self.scale in ("log", "distance")


RANGE = Parameter(
    "Storm size (range, km)",
    "The distance in km over which places tend to share their storms.",
    starts=(0.5, 2.0, 0.15),
    scale="distance",
    advice=(
        "The stations look independent. Outliers and poor margins can cause that, so try ranks; "
        "otherwise add stations that are closer together.",
        "The stations look fully dependent; check for copied records, or widen the region.",
    ),
)
SMOOTH = Parameter(
    "Smoothness",
    "From near 0 (ragged storms) to 2 (smooth storms).",
    bounds=(0.0, 2.0),
    search=(0.05, 1.99),
    starts=(1.0, 0.5, 1.5),
    advice=(
        "Dependence hardly changes with distance, often a sign of poor margins; try ranks.",
        "Try another correlation family, or fix smooth.",
    ),
)
NUGGET = Parameter(
    "Local noise (nugget)",
    "Lets even neighbours differ.",
    reaches=(0.0,),
    search=(0.0, 20.0),
    starts=(0.1, 0.02, 0.3),
    scale="linear",
    option="nugget",
    advice=("The data do not call for a nugget; fit without it.", "Dependence hardly changes with distance."),
)
RATIO = Parameter(
    "Elongation (ratio)",
    "How many times longer storms are along the direction than across it (anisotropy).",
    search=(0.05, 20.0),
    starts=(1.5,),
    option="anisotropy",
    advice=("The data do not call for this anisotropy; fit without it.",) * 2,
)
ANGLE = Parameter(
    "Direction (° from east)",
    "The direction of elongated storms, in degrees anticlockwise from east.",
    bounds=(-inf, inf),
    search=(-inf, inf),
    starts=(20.0, 80.0, 140.0),
    scale="degrees",
    option="anisotropy",
)
