"""Max-stable models. Members with a leading underscore are for the samplers, not for users."""

from collections.abc import Mapping
from inspect import signature
from typing import Any

from condsim.core.errors import InputError
from condsim.models.base import Model
from condsim.models.brown_resnick import BrownResnick
from condsim.models.extremal_t import ExtremalT, Schlather

__all__ = ["MODELS", "BrownResnick", "ExtremalT", "Model", "Schlather", "model_from_dict"]

MODELS: dict[str, type[Model]] = {model.name: model for model in (BrownResnick, Schlather, ExtremalT)}


def model_from_dict(fields: Mapping[str, Any]) -> Model:
    """The inverse of `Model.to_dict`."""
    parameters = dict(fields)
    name = str(parameters.pop("name", None))
    if name not in MODELS:
        raise InputError(f"Unknown model {name!r}. Choose from {', '.join(MODELS)}.")
    known = signature(MODELS[name]).parameters
    if unknown := [key for key in parameters if key not in known]:
        raise InputError(f"The {name} model has no parameter {unknown[0]!r}. It takes {', '.join(known)}.")
    if missing := [
        key for key, entry in known.items() if entry.default is entry.empty and key not in parameters
    ]:
        raise InputError(f"The {name} model needs a value for {missing[0]!r}.")
    return MODELS[name](**parameters)
