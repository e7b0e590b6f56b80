"""What a report says of the event, its catchments and the climate."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from condsim.core.errors import InputError
from condsim.geo.maps import scales
from condsim.simulation.simulation import Simulation
from condsim.study import climate
from condsim.study.catchments import answers
from condsim.study.rarity import rarity_words
from condsim.study.scenes import catchment_scene, event_scale, event_scene, station_names, where
from condsim.study.study import Study
from condsim.study.trust import trust_in
from condsim.summaries.catchment_answer import Answer
from condsim.summaries.summary import Summary
from condsim.writing.exports.figures import locator_png, scenes_of, scenes_png
from condsim.writing.exports.maps import chance_maps, grid_of, summary_maps
from condsim.writing.readable import catchments_table, design_table, joint_table, levels_table

IN_FULL = 6  # catchments that get a map and design values; the rest get a row of a table
_CLIMATE_YEARS = (10, 100)
_GAUGES_LISTED = 5


def or_reason(work: Callable[..., Any], *arguments: Any) -> Any:
    """A part that cannot be made says why, and does not cost the user the rest."""
    try:
        return work(*arguments)
    except InputError as error:
        return str(error)


def of_event(study: Study, simulation: Simulation, summary: Summary) -> dict[str, Any]:
    maps = summary_maps(simulation, summary).assign(chance_maps(simulation, summary, study.threshold, None))
    quantiles = [str(name) for name in maps if "level" in maps[name].attrs]
    low, median, high = (maps[name] for name in quantiles)
    chance, values = maps["chance_of_value"], study.event["value"].dropna()
    peak = (
        values.idxmin() if study.margins.minima and len(values) else values.idxmax() if len(values) else None
    )

    def picture(*names: str) -> bytes:
        return scenes_png(scenes_of(maps, study, names), study, tallest=3.5)

    return {
        "place": where(study),
        "trust": trust_in(study, summary.diagnostics),
        "doubts": simulation.doubts,
        "peak": peak and {"name": station_names(study.event)[peak], "value": f"{values[peak]:g}"},
        "rarity": rarity_words(study),
        "typical": [float(layer.median()) for layer in (median - low, high - median)],
        "share_passed": float(chance.mean()),
        "share_likely": float((chance > 0.5).sum() / chance.count()),
        "sampling_error": float(maps[f"{quantiles[1]}_error"].median()),
        "locator": study.crs and locator_png(study),
        "median_map": scenes_png(
            {"Best estimate (median)": event_scene(study, median, event_scale(study, [median]))},
            study,
            tallest=5,
        ),
        "range_maps": picture(quantiles[0], quantiles[2]),
        "rarity_maps": picture("return_period", "chance_of_value"),
    }


def of_catchments(study: Study, draws: xr.Dataset | None) -> dict[str, Any]:
    found = answers(study, draws)
    good = {name: answer for name, answer in found.items() if isinstance(answer, Answer)}
    in_full = list(good)[:IN_FULL]

    def part(name: str) -> dict[str, Any]:
        scene, area = catchment_scene(study, name)
        alone = replace(study, catchments={name: study.catchments[name]})
        return {
            "answer": good[name],
            "map": scenes_png({"": scene}, replace(study, extent=area), width=3.5, tallest=2.7),
            "design": or_reason(lambda: design_table(climate.design_rainfall(alone))),
        }

    several = replace(study, catchments={name: study.catchments[name] for name in in_full})
    return {
        "catchments": {name: part(name) for name in in_full},
        "catchment_table": catchments_table(good, study.margins.minima),
        "refusals": [reason for reason in found.values() if isinstance(reason, str)],
        "joint": or_reason(lambda: joint_table(climate.joint_chances(several))) if len(in_full) > 1 else None,
    }


def of_climate(study: Study, simulation: Simulation) -> dict[str, Any]:
    def parts() -> dict[str, Any]:
        levels = climate.levels_at(study, grid_of(simulation), _CLIMATE_YEARS)["estimate"]
        margins = study.margins
        label = f"Return level ({margins.units})" if margins.units else "Return level"
        scale = scales.value_scale([levels], margins.units, label, margins.minima)
        scenes = {
            f"The {years}-year level": event_scene(study, level, scale, of_values=False)
            for years, level in zip(_CLIMATE_YEARS, levels, strict=True)
        }
        gauges = study.event.sort_values("value", ascending=margins.minima).head(_GAUGES_LISTED)
        at_gauges = climate.levels_at(study, gauges.drop(columns="included"), (2, 10, 100, 1000))
        return {
            "maps": scenes_png(scenes, study, tallest=3.2),
            "table": levels_table(at_gauges, station_names(gauges).tolist()),
            "has_limits": bool(np.isfinite(at_gauges["lower"]).any()),
        }

    return {"climate": None if study.margins.standard else or_reason(parts)}
