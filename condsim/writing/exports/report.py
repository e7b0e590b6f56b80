"""A report on one page that needs nothing else. The template escapes every value."""

import base64
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim.core.errors import InputError
from condsim.core.version import __version__
from condsim.geo.projection import parse_crs
from condsim.inference import extremal_coefficients, margin_flags
from condsim.simulation.simulation import Simulation
from condsim.study.study import Study
from condsim.summaries.catchment import catchment_quantiles, catchment_statistics
from condsim.summaries.summary import Summary
from condsim.writing.exports.figures import dependence_png, maps_png, storms_png
from condsim.writing.exports.maps import LEVELS, grid_of, summary_maps
from condsim.writing.exports.tables import stations_table

_STATION_COLUMNS = {"name": "Name", "x_km": "x (km)", "y_km": "y (km)", "value": "Value"}
_STATION_COLUMNS |= {"return_period": "Return period (years)"}


def report_html(
    study: Study, simulation: Simulation, summary: Summary, draws: xr.Dataset | None = None
) -> str:
    """The data, model, checks, maps and seed of a run. With its `draws`, the study's catchments too."""
    import jinja2

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"cell": _cell, "png": _data_address}
    template = environment.from_string(files(__package__).joinpath("report.html").read_text("utf-8"))
    maps, grid, counts = (
        summary_maps(simulation, summary),
        grid_of(simulation),
        summary.storm_counts().to_series(),
    )
    seen = counts.index[counts > 0]
    stations = stations_table(study).query("included")
    return template.render(
        study=study,
        version=__version__,
        n=summary.n,
        seed=simulation.seed,
        units=study.margins.units,
        grid=grid,
        crs=study.crs and parse_crs(study.crs),
        gaps=" ".join(simulation.doubts),
        quantile_maps=maps_png(maps, study, titled=False),
        other_maps=maps_png(maps, study, ["interval_width", "anomaly", "return_period"], titled=False),
        errors={maps[name].attrs["long_name"]: _typical(maps[f"{name}_error"]) for name in list(maps)[:3]},
        catchments={} if draws is None else _catchments(study, draws),
        storms=storms_png(counts.loc[seen.min() : seen.max()] / counts.sum()),
        diagnostics=summary.partitions().attrs,
        stations=stations.filter(_STATION_COLUMNS).rename(columns=_STATION_COLUMNS).rename_axis("Station"),
        **_model(study),
        **_checks(study),
    )


def _typical(errors: xr.DataArray) -> float:
    return float(errors.median())


def _catchments(study: Study, draws: xr.Dataset) -> dict[str, Any]:
    extreme = "minimum" if study.margins.minima else "maximum"

    def answer(name: str) -> dict[str, Any]:
        statistics = catchment_statistics(draws, {name: study.catchments[name]})
        table = catchment_quantiles(statistics, LEVELS).loc[name]
        text = table["value"].map(_cell) + " ± " + table["error"].map(lambda error: _cell(error, 2))
        rows = text.unstack().loc[["mean", extreme]].rename(index="Areal {}".format, columns="{:.1%}".format)
        return {"table": rows.rename_axis(""), **{key: statistics[key].item() for key in ("area", "covered")}}

    return {name: _or_reason(answer, name) for name in study.catchments}


def _model(study: Study) -> dict[str, Any]:
    fit, margins = study.fit, study.margins
    parameters = {name: value for name, value in study.model.to_dict().items() if name != "name"}
    trends = (
        pd.DataFrame(margins.coefficients).T.rename({"loc": "location"}).rename(str.title).rename_axis("")
    )
    estimates = None
    if fit is not None and fit.estimated:
        estimates = fit.table().drop(columns="held").rename_axis("Parameter")
        estimates.columns = ["Estimate", "Standard error", "95% from", "to"]
    return {
        "parameters": pd.DataFrame([parameters], pd.Index([study.model.title], name="Model")),
        "margins": margins.description,
        "trends": trends,
        "estimates": estimates,
        "as_fitted": fit is not None
        and (fit.model, fit.margins.to_dict()) == (study.model, margins.to_dict()),
    }


def _checks(study: Study) -> dict[str, Any]:
    records, checks = study.records, dict.fromkeys(["dependence", "flags", "scores"])
    if records is not None:
        checks["dependence"] = _or_reason(lambda: dependence_png(extremal_coefficients(records, study.model)))
        checks["flags"] = _or_reason(margin_flags, records, study.margins)
    if study.validation is not None:
        names = {"crps": "CRPS", "crps_error": "Its error", "coverage": "Coverage", "width": "Interval width"}
        checks["scores"] = study.validation.scores.rename(columns=names).rename_axis("Method")
    return checks


def _or_reason(work: Callable[..., Any], *arguments: Any) -> Any:
    """A part that cannot be made says why, and does not cost the user the rest."""
    try:
        return work(*arguments)
    except InputError as error:
        return str(error)


def _cell(value: Any, digits: int = 4) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if np.isnan(value):
        return ""
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value:.{digits}g}"


def _data_address(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
