"""What `condsim simulate` says before it starts, and the files that it writes beside the NetCDF."""

from dataclasses import replace
from io import BytesIO
from pathlib import Path

import xarray as xr

from condsim.cli.arguments import check_output
from condsim.core.atomic import write_atomically
from condsim.core.errors import InputError
from condsim.core.wording import counted
from condsim.simulation.simulation import Simulation
from condsim.study.study import Study
from condsim.writing.exports.formats import GEOTIFF, NETCDF, RESULTS, STUDY, TABLES, Snapshot

_FORMATS = {kind.suffix: kind for kind in (*RESULTS, STUDY) if kind is not NETCDF} | {".tiff": GEOTIFF}
_TABLES = {name.lower().replace(" ", "-"): name for name in TABLES}


def describe(study: Study, simulation: Simulation) -> str:
    x, y = study.axes()
    extent = ",".join(f"{side:.6g}" for side in study.bounds)
    return (
        f"{counted(simulation.n, 'draw')} given {counted(len(simulation.values), 'station')}, "
        f"on {len(x)} x {len(y)} cells over {extent} km, with seed {simulation.seed}."
    )


def planned_extras(entries: list[str], output: Path, inputs: list[Path | None]) -> dict[Path, str]:
    """Each file of --also, with the table that it holds if it is a CSV."""
    if output.suffix.lower() in _FORMATS:
        raise InputError(f"--output names the NetCDF file. For {output}, use --also {output}.")
    extras = {}
    for entry in entries:
        table, _, name = entry.partition("=")
        path = Path(name if table in _TABLES and name else entry)
        if path.suffix.lower() not in _FORMATS:
            raise InputError(f"--also {path} is of no known kind. End its name in {', '.join(_FORMATS)}.")
        check_output(path, [*inputs, output])
        extras[path] = _TABLES.get(table, "Maps")
    return extras


def write_extras(extras: dict[Path, str], snapshot: Snapshot, output: Path) -> None:
    """The draws are read back from the NetCDF file, a part at a time."""
    grid = snapshot.simulation.targets
    with xr.open_dataset(output, engine="h5netcdf") as stored:
        draws = stored.assign_coords(x=grid.x, y=grid.y) if "field" in stored else None
        for path, table in extras.items():
            _FORMATS[path.suffix.lower()].write(
                replace(snapshot, draws=draws, table=table), content := BytesIO()
            )
            write_atomically(path, content.getvalue())
