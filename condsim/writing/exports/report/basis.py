"""What a report's findings rest on: the checks, the model and the data."""

import re
from typing import Any

import numpy as np
import pandas as pd

from condsim.core.wording import number, years_words
from condsim.geo.atlas import position
from condsim.geo.projection import LONLAT, from_km, parse_crs
from condsim.inference import extremal_coefficients, margin_flags
from condsim.simulation.simulation import Simulation
from condsim.study.edits import observations
from condsim.study.rarity import station_rarity
from condsim.study.scenes import station_names
from condsim.study.study import Study
from condsim.summaries.summary import Summary
from condsim.writing.exports.figures import dependence_png, storms_png
from condsim.writing.exports.maps import grid_of
from condsim.writing.exports.report.findings import or_reason
from condsim.writing.readable import with_limits

_GEV_NAMES = {"loc": "Location", "scale": "Scale", "shape": "Shape"}


def of_checks(study: Study, summary: Summary) -> dict[str, Any]:
    records, checks = study.records, dict.fromkeys(["dependence", "flags", "scores", "storms"])
    if records is not None:
        checks["dependence"] = or_reason(lambda: dependence_png(extremal_coefficients(records, study.model)))
        checks["flags"] = or_reason(margin_flags, records, study.margins)
    if study.validation is not None:
        scores = study.validation.scores
        checks["scores"] = pd.DataFrame(
            {
                "Method": scores.index,
                "Error (CRPS)": scores["crps"].map(number),
                "Its standard error": scores["crps_error"].map(lambda error: number(error, 2)),
                "95% intervals held": scores["coverage"].map("{:.1%}".format),
                "Their width": scores["width"].map(number),
            }
        )
    if not study.one_storm:
        counts = summary.storm_counts().to_series()
        seen = counts.index[counts > 0]
        checks["storms"] = storms_png(counts.loc[seen.min() : seen.max()] / counts.sum())
    return checks | {"diagnostics": summary.diagnostics}


def of_model(study: Study) -> dict[str, Any]:
    model, fit = study.model, study.fit if study.as_fitted else None
    estimates = fit.table() if fit else pd.DataFrame()
    rows = []
    for name, parameter in model.parameters.items():
        value, row = getattr(model, name), estimates.loc[name] if name in estimates.index else None
        if row is not None and not row["held"]:
            rows.append((parameter.label, with_limits(value, row["lower"], row["upper"]), "fitted"))
        elif not parameter.option or value != type(model).__dataclass_fields__[name].default:
            rows.append((parameter.label, number(value), "held fixed" if fit else "guessed or set by hand"))
    for part, terms in study.margins.coefficients.items():
        for term, value in terms.items():
            label = _GEV_NAMES.get(part, part) + ("" if term == "intercept" else f", for each unit of {term}")
            fitted = (
                study.fit
                and study.fit.estimated
                and study.fit.margins.coefficients == study.margins.coefficients
            )
            rows.append((label, number(value), "from the fit" if fitted else "guessed or set by hand"))
    return {
        "parameters": pd.DataFrame(rows, columns=["Parameter", "Value (95% limits)", "Source"]),
        "fit_notes": [_without_code(note) for note in fit.notes] if fit else [],
    }


def of_data(study: Study, simulation: Simulation) -> dict[str, Any]:
    event, grid = study.event, grid_of(simulation)
    years = station_rarity(study).map(lambda years: "" if np.isnan(years) else years_words(years))
    stations = pd.DataFrame(
        {
            "Station": station_names(event, with_ids=True),
            "Position": [position(x, y, study.crs) for x, y in zip(event["x"], event["y"], strict=True)],
            "Value": observations(event).where(event["value"].isna(), event["value"].map("{:.5g}".format)),
            "Return period": years.str.replace(r"about | years?", "", regex=True),
        }
    )
    return {
        "stations": stations.loc[event.sort_values("value", ascending=study.margins.minima).index],
        "seed": simulation.seed,
        "grid": grid,
        "coordinates": _coordinates(study.crs),
    }


def _without_code(note: str) -> str:
    """A remedy that names an argument is for the author, not for the report's reader."""
    first, *rest = re.split(r"(?<=[.;]) ", note)
    kept = " ".join([first, *(clause for clause in rest if not re.search(r"\w=|`", clause))])
    return re.sub(r";$", ".", kept)


def _coordinates(crs: str | None) -> str:
    if crs is None:
        return "A plane, in km"
    parsed = parse_crs(crs)
    if re.fullmatch(r"EPSG:\d+", crs):
        return f"{parsed.name} ({crs})"
    if parsed.name != "unknown" or parsed.coordinate_operation is None:
        return parsed.name
    origin = f", with its origin at {position(0, 0, crs)}" * bool(
        np.isfinite(from_km(0, 0, crs, LONLAT)).all()
    )
    return f"A local projection ({parsed.coordinate_operation.method_name}){origin}"
