"""What `condsim simulate` says before it starts, and the files that it writes beside the NetCDF."""

import re
from dataclasses import replace
from pathlib import Path

import xarray as xr

from condsim.cli.arguments import check_output
from condsim.core.errors import InputError
from condsim.core.wording import counted
from condsim.simulation.simulation import Simulation
from condsim.study.catchments import OWN_GRIDS, answers
from condsim.study.study import Study
from condsim.writing.exports.formats import (
    GEOTIFF,
    NETCDF,
    RESULTS,
    RETURN_LEVELS,
    STUDY,
    TABLES,
    Snapshot,
    tables_for,
    write_export,
)

_FORMATS = {kind.suffix: kind for kind in (*RESULTS, STUDY) if kind not in (NETCDF, RETURN_LEVELS)} | {
    ".tiff": GEOTIFF
}
_TABLES = {name.lower().replace(" ", "-"): name for name in TABLES}


def describe(study: Study, simulation: Simulation) -> str:
    x, y = study.axes()
    extent = ",".join(f"{side:.6g}" for side in study.bounds)
    return (
        f"{counted(simulation.n, 'draw')} of {study.shows} given {counted(len(simulation.values), 'station')}, "
        f"on {len(x)} x {len(y)} cells over {extent} km, with seed {simulation.seed}."
    )


def planned_extras(entries: list[str], output: Path, inputs: list[Path | None]) -> dict[Path, str]:
    """Each file of --also, with the table that it holds if it is a CSV."""
    if output.suffix.lower() in _FORMATS:
        raise InputError(f"--output names the NetCDF file. For {output}, use --also {output}.")
    extras = {}
    for entry in entries:
        table, _, name = entry.partition("=")
        if name and table not in _TABLES and re.fullmatch("[a-z-]+", table):
            raise InputError(f"--also {entry}: there is no table {table}. Choose from {', '.join(_TABLES)}.")
        path = Path(name if table in _TABLES and name else entry)
        kinds = (".csv", ".tif", ".tiff") if table in ("maps", "return-levels") else (".csv",)
        if table in _TABLES and path.suffix.lower() not in kinds:
            raise InputError(f"--also {entry}: end the name of this table in {' or '.join(kinds[:2])}.")
        if path.suffix.lower() not in _FORMATS:
            raise InputError(f"--also {path} is of no known kind. End its name in {', '.join(_FORMATS)}.")
        check_output(path, [*inputs, output])
        extras[path] = _TABLES.get(table, "Maps")
    return extras


def check_tables(extras: dict[Path, str], study: Study) -> None:
    for path, table in extras.items():
        if table not in tables_for(study):
            raise InputError(f"The table for {path} needs {TABLES[table].needs}. Add that, or leave it out.")


def write_extras(extras: dict[Path, str], snapshot: Snapshot, output: Path) -> None:
    """Many catchments share the map's draws, which are read back from the NetCDF file a part at a time."""
    grid, given = snapshot.simulation.targets, snapshot.summary.partitions().coords
    with xr.open_dataset(output, engine="h5netcdf") as stored:
        in_km = {"x": grid.x, "y": grid.y} | {name: given[name] for name in given if name != "draw"}
        draws = stored.assign_coords(in_km) if "field" in stored else None
        for path, table in extras.items():
            kind = _FORMATS[path.suffix.lower()]
            kind = RETURN_LEVELS if (kind, table) == (GEOTIFF, "Return levels") else kind
            write_export(path, kind, replace(snapshot, draws=draws, table=table))


def catchment_lines(study: Study, workers: int | None) -> list[str]:
    if len(study.catchments) > OWN_GRIDS:
        return [f"For the {len(study.catchments):,} catchments, see --also catchments=FILE.csv."]
    return list(map(str, answers(study, workers=workers).values()))
