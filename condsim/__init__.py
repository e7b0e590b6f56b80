"""Exact conditional simulation of max-stable processes.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that the command line and a plain `import condsim` start quickly.
_EXPORTS = {
    "BrownResnick": "models",
    "ConvergenceWarning": "errors",
    "ExtremalT": "models",
    "GEV": "margins",
    "Grid": "grid",
    "Gumbel": "margins",
    "InputError": "errors",
    "Schlather": "models",
    "Simulation": "simulation",
    "Summary": "summary",
    "catchment_quantiles": "catchment",
    "catchment_statistics": "catchment",
    "conditional_cdf": "cdf",
    "sample_partitions": "simulation",
    "simulate": "simulation",
    "UnitFrechet": "margins",
    "Fit": "inference",
    "FitWarning": "inference",
    "Stopped": "inference",
    "anomaly_map": "inference",
    "cross_validate": "inference",
    "extremal_coefficients": "inference",
    "fit": "inference",
    "fit_models": "inference",
    "group_maxima": "inference",
    "in_crs": "inference",
    "margin_flags": "inference",
    "parameter_uncertainty": "inference",
    "ranking_table": "inference",
    "return_level_map": "inference",
    "select_event": "inference",
    "station_check": "inference",
    "load_example": "examples",
    "read_raster": "io.rasters",
    "raster_on_grid": "resampling",
    "read_region": "io.regions",
    "write_netcdf": "io.exports",
    "read_model": "io.model_file",
    "write_model": "io.model_file",
    "DataWarning": "errors",
    "read_records": "io.reading",
    "read_stations": "io.reading",
}

__all__ = list(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'condsim' has no attribute {name!r}")
    return getattr(import_module(f"condsim.{_EXPORTS[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
