"""Max-stable models. Every file here is imported, and each named model in one is offered to users."""

from importlib import import_module
from pkgutil import iter_modules

from condsim.models.base import MODELS, Model, model_class, model_from_dict
from condsim.models.brown_resnick import BrownResnick
from condsim.models.extremal_t import ExtremalT, Schlather

__all__ = [
    "MODELS",
    "PARAMETERS",
    "BrownResnick",
    "ExtremalT",
    "Model",
    "Schlather",
    "model_class",
    "model_from_dict",
]

for _file in iter_modules(__path__):
    import_module(f"{__name__}.{_file.name}")

PARAMETERS = {name: declared for model in MODELS.values() for name, declared in model.declared().items()}
