"""What `condsim simulate` says before it starts, and the files that it writes beside the NetCDF."""

from pathlib import Path

from condsim.cli.arguments import check_output
from condsim.core.atomic import write_atomically
from condsim.core.errors import InputError
from condsim.reading.report import counted
from condsim.simulation.simulation import Simulation
from condsim.study.study import Study
from condsim.summaries.summary import Summary
from condsim.writing import exports

_SUFFIXES = (".tif", ".tiff", ".csv", ".png", ".html", ".py")


def describe(study: Study, simulation: Simulation) -> str:
    x, y = study.axes()
    extent = ",".join(f"{side:.6g}" for side in study.bounds)
    return (
        f"{counted(simulation.n, 'draw')} given {counted(len(simulation.values), 'station')}, "
        f"on {len(x)} x {len(y)} cells over {extent} km, with seed {simulation.seed}."
    )


def check_extras(paths: list[Path], output: Path, inputs: list[Path | None]) -> None:
    if output.suffix.lower() in _SUFFIXES:
        raise InputError(f"--output names the NetCDF file. For {output}, use --also {output}.")
    for path in paths:
        if path.suffix.lower() not in _SUFFIXES:
            raise InputError(f"--also {path} is of no known kind. End its name in {', '.join(_SUFFIXES)}.")
        check_output(path, [*inputs, output])


def write_extras(
    paths: list[Path], study: Study, simulation: Simulation, summary: Summary, levels: list[float]
) -> None:
    if not paths:
        return
    maps = exports.summary_maps(simulation, summary, levels)
    for path in paths:
        content: bytes | str
        match path.suffix.lower():
            case ".csv":
                content = exports.csv_bytes(exports.maps_table(maps, study.crs))
            case ".png":
                content = exports.maps_png(maps, study)
            case ".html":
                content = exports.report_html(study, simulation, summary)
            case ".py":
                content = exports.run_script(study)
            case _:
                content = exports.geotiff_bytes(maps, study.crs)
        write_atomically(path, content)
