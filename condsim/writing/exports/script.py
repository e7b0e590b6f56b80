"""A Python script that repeats a run. Users' text enters it only as string literals, through `repr`."""

import base64
import pprint
import textwrap
import zlib
from dataclasses import fields
from typing import Any

import numpy as np

from condsim.core.errors import InputError
from condsim.core.version import __version__
from condsim.geo.grid import Grid
from condsim.study.study import OBSERVED, Study
from condsim.study.trust import trust_in

_WIDTH = 100
_SCRIPT = '''\
"""Repeat a conditional simulation made with condsim {version}, and save it as NetCDF.

Run it as: python THIS_FILE [OUTPUT.nc]
Another version of condsim may give other draws from the same seed.
"""

{packing_imports}import sys
from pathlib import Path

import numpy as np
import pandas as pd

import condsim
{unpack}
title = {title!r}
credit = {credit!r}
shows = {shows!r}
trust = {trust!r}

model = {model}

margins = {margins}

# x and y are in km of the grid's CRS.
stations = pd.DataFrame(
    [
{rows}
    ],
    columns={columns!r},
).set_index("station")

grid = {grid}

simulation = {simulation}

if __name__ == "__main__":
    output = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_suffix(".nc").name
    summary = condsim.write_netcdf(output, simulation, title=title, credit=credit, shows=shows, trust=trust{stopped})
    print(f"Wrote {{summary.n:,}} draws to {{output}}")
'''
_UNPACK = '''

def unpack(text):
    """A map that was packed into text, with every digit kept."""
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f8").reshape({shape})

'''


def run_script(study: Study, draws: int | None = None) -> str:
    """It needs no other file. `draws` is how many a stopped run had made."""
    simulation = study.simulation()  # so that bad input is reported now
    grid, event = study.grid(), study.event
    columns = list(event.filter(["x", "y", *study.margins.covariates, *OBSERVED]))
    run = {"model": "model", "targets": "grid", "stations": "stations", "margins": "margins"}
    run |= {"n": str(simulation.n), "seed": str(simulation.seed)}
    if not study.one_storm:
        run |= {"method": repr(str(study.method))} | (
            {"partition": repr(study.partition)} if study.partition else {}
        )
    rows = zip(event.index, event[columns].to_numpy(float).tolist(), strict=True)
    packed = grid.mask is not None or bool(grid.covariates)
    return _SCRIPT.format(
        version=__version__,
        packing_imports="import base64\nimport zlib\n" * packed,
        unpack=_UNPACK.format(shape=grid.shape) * packed,
        title=str(study.title),
        credit=str(study.credit),
        model=_construction(study.event_model),
        margins=_margins(study),
        rows="\n".join(f"        ({str(name)!r}, {', '.join(map(_number, row))})," for name, row in rows),
        columns=["station", *map(str, columns)],
        grid=_grid(grid),
        simulation=_call(f"condsim.{type(simulation).__name__}", run),
        stopped=f", stop_after={int(draws)}" if draws and draws < simulation.n else "",
        shows=study.shows,
        trust=trust_in(study).line,
    )


def _number(value: float) -> str:
    return repr(value) if np.isfinite(value) else "np.nan"


def _call(function: str, arguments: dict[str, str]) -> str:
    lines = [textwrap.indent(f"{name}={code},", "    ") for name, code in arguments.items()]
    return "\n".join([f"{function}(", *lines, ")"]) if lines else f"{function}()"


def _construction(instance: Any) -> str:
    arguments = {field.name: repr(getattr(instance, field.name)) for field in fields(instance) if field.init}
    module, name = type(instance).__module__, type(instance).__name__
    if module == "__main__":
        raise InputError(f"A script could not import {name}. Move its class to a module of its own.")
    home = "condsim" if module.startswith("condsim.") else f"__import__({module!r}, fromlist=[{name!r}])"
    return _call(f"{home}.{name}", arguments)


def _margins(study: Study) -> str:
    if not study.event_margins.fitted:
        return _construction(study.event_margins)
    stored = {"model": study.model.to_dict(), "margins": study.event_margins.to_dict()}
    text = pprint.pformat(stored, width=_WIDTH, compact=True, sort_dicts=False)
    return f"condsim.Fit.from_dict(\n{textwrap.indent(text, '    ')}\n).margins"


def _grid(grid: Grid) -> str:
    arguments = {
        name: f"[\n{textwrap.indent(textwrap.fill(', '.join(map(repr, axis.tolist())), _WIDTH), '    ')}\n]"
        for name, axis in (("x", grid.x), ("y", grid.y))
    }
    arguments["crs"] = pprint.pformat(grid.crs, width=_WIDTH)
    if grid.mask is not None:
        arguments["mask"] = _packed(grid.mask)
    if grid.covariates:
        layers = "".join(f"{str(name)!r}: {_packed(layer)},\n" for name, layer in grid.covariates.items())
        arguments["covariates"] = f"{{\n{textwrap.indent(layers, '    ')}}}"
    return _call("condsim.Grid", arguments)


def _packed(layer: np.ndarray) -> str:
    text = base64.b64encode(zlib.compress(layer.astype("<f8").tobytes())).decode()
    lines = "".join(f'    "{text[start : start + _WIDTH]}"\n' for start in range(0, len(text), _WIDTH))
    return f"unpack(\n{lines})"
