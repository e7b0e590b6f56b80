"""Max-stable models. Members with a leading underscore are for the samplers, not for users."""

from collections.abc import Mapping
from typing import Any

from condsim.errors import InputError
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
    try:
        return MODELS[name](**parameters)
    except TypeError as error:
        raise InputError(f"The {name} model has missing or unknown parameters ({error}).") from None
