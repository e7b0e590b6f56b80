"""An example as the files that a user would have, with the commands that read them."""

import pandas as pd

from condsim.examples.catalogue import EXAMPLES
from condsim.geo.projection import LONLAT, from_km
from condsim.study.study import Study
from condsim.writing.exports import csv_bytes, geotiff_bytes
from condsim.writing.model_file import model_to_json
from condsim.writing.study_file import SUFFIX, study_to_bytes


def example_files(name: str, study: Study) -> dict[str, bytes]:
    assert study.records is not None
    files = {
        "stations.csv": csv_bytes(_placed(study.stations.drop(columns="value"), study.crs)),
        "maxima.csv": csv_bytes(study.records["value"].to_pandas()),
        "event.csv": csv_bytes(_placed(study.event, study.crs)),
        "model.json": model_to_json(study.present_fit).encode(),
        **{
            f"{key}.tif": geotiff_bytes(raster.to_dataset(name=key), raster.attrs["crs"], in_km=False)
            for key, raster in study.rasters.items()
        },
        f"study{SUFFIX}": study_to_bytes(study),
    }
    return files | {"README.txt": _read_me(name, study).encode()}


def _placed(stations: pd.DataFrame, crs: str | None) -> pd.DataFrame:
    """In longitude and latitude, which need no option to be read."""
    place = {"x_km": stations["x"], "y_km": stations["y"]}
    if crs:
        lon, lat = from_km(stations["x"], stations["y"], crs, LONLAT)
        place = {"lon": lon.round(7), "lat": lat.round(7)}
    return pd.DataFrame(place, stations.index).join(stations.drop(columns=["x", "y", "included"]))


def _read_me(name: str, study: Study) -> str:
    example, plane = EXAMPLES[name], [] if study.crs else ["--crs plane"]
    fit = ["condsim fit maxima.csv --stations stations.csv", *plane, *_fit_options(study), "-o refitted.json"]
    rasters = [f"--raster {key}={key}.tif" for key in study.rasters]
    units = [] if study.margins.standard else [f"--units {study.margins.units}"]
    at_once = [
        "condsim map maxima.csv --stations stations.csv",
        *plane,
        *units,
        f"--year {study.year}",
        *rasters,
    ]
    simulate = ["condsim simulate event.csv", *plane, "--model model.json", *rasters, "--also maps.png"]
    return (
        f"{example.title}\n{example.description}\n{example.credit}\n\nIn that folder, try:\n\n"
        + "".join(f"  {' '.join(line)}\n" for line in (at_once, fit, simulate))
        + f"  condsim simulate study{SUFFIX} --also report.html\n"
    )


def _fit_options(study: Study) -> list[str]:
    if study.fit is None:
        return [f"--model {study.model.name} --loc 1 --scale 1"]
    settings = study.fit.settings
    options = [f"--units {study.margins.units} --model {settings['model']} --margins {settings['margins']}"]
    for surface in ("loc", "scale", "shape"):
        if settings[surface] or surface != "shape":
            options.append(f"--{surface} {','.join(settings[surface]) or 1}")
    return options + [f"--fix {key.removesuffix('_intercept')}={v:g}" for key, v in settings["fixed"].items()]
