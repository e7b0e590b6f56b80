"""Plain names for models, margins and their parameters."""

from typing import Any

from condsim.models import MODELS, PARAMETERS, correlations

FAMILIES = {model.title: name for name, model in MODELS.items()}
CORRELATIONS = {family.title: name for name, family in correlations.CORRELATIONS.items()}
SURFACES = {"loc": "Location", "scale": "Scale", "shape": "Shape"}
AXES = {"x": "km east", "y": "km north"}


def coefficient_name(surface: str, term: str) -> str:
    if term == "intercept":
        return f"{SURFACES[surface]} constant"
    return f"{SURFACES[surface]} per {AXES.get(term, term)}"


def parameter_name(key: str) -> str:
    """The name of an entry of a fit's `params`."""
    surface, _, term = key.partition("_")
    return coefficient_name(surface, term) if term else PARAMETERS[key].label


def same(first: Any, second: Any) -> bool:
    """Whether two models, or two margins, are alike."""
    return first is second or first.to_dict() == second.to_dict()


def uses_fit(study: Any) -> bool:
    return (
        study.fit is not None
        and same(study.model, study.fit.model)
        and same(study.margins, study.fit.margins)
    )
