"""Plain names for models, margins and their parameters."""

from typing import Any

FAMILIES = {"Brown–Resnick": "brown-resnick", "Schlather": "schlather", "Extremal-t": "extremal-t"}
CORRELATIONS = {"Powered exponential": "powered-exponential", "Matérn": "matern", "Cauchy": "cauchy"}
FAMILY_HELP = {
    "brown-resnick": "Places far apart have unrelated extremes. The usual choice for rainfall.",
    "schlather": "Places stay linked however far apart. It suits heat waves in a small region.",
    "extremal-t": "Between the two: more degrees of freedom loosen the link between distant places.",
}
PARAMETERS = {
    "range": "Storm size (range, km)",
    "smooth": "Smoothness",
    "dof": "Degrees of freedom",
    "nugget": "Local noise (nugget)",
    "ratio": "Elongation (ratio)",
    "angle": "Direction (° from east)",
}
SURFACES = {"loc": "Location", "scale": "Scale", "shape": "Shape"}
AXES = {"x": "km east", "y": "km north"}


def coefficient_name(surface: str, term: str) -> str:
    if term == "intercept":
        return f"{SURFACES[surface]} constant"
    return f"{SURFACES[surface]} per {AXES.get(term, term)}"


def parameter_name(key: str) -> str:
    """The name of an entry of a fit's `params`."""
    surface, _, term = key.partition("_")
    return coefficient_name(surface, term) if term else PARAMETERS[key]


def same(first: Any, second: Any) -> bool:
    """Whether two models, or two margins, are alike."""
    return first is second or first.to_dict() == second.to_dict()


def uses_fit(study: Any) -> bool:
    return (
        study.fit is not None
        and same(study.model, study.fit.model)
        and same(study.margins, study.fit.margins)
    )
