"""Rebuild outlines.npz from the TopoJSON files of the npm packages world-atlas and us-atlas.

python data/make_outlines.py countries-10m.json states-10m.json
"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

STEP = 0.002  # degrees, about 200 m
TOLERANCE = 0.005


def arcs(topology: dict[str, Any]) -> list[np.ndarray]:
    """Each stretch of coast or border once, in degrees."""
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    return [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]


def arc_numbers(nested: Any) -> Iterator[int]:
    for item in nested:
        yield from arc_numbers(item) if isinstance(item, list) else [max(item, ~item)]


def borders_between_states(topology: dict[str, Any]) -> list[np.ndarray]:
    states = topology["objects"]["states"]["geometries"]
    uses = Counter(number for state in states for number in set(arc_numbers(state["arcs"])))
    return [arc for number, arc in enumerate(arcs(topology)) if uses[number] > 1]


def without_seams(arc: np.ndarray) -> Iterator[np.ndarray]:
    """Polygons are cut along the 180th meridian and closed at the pole; those edges are no coast."""
    on_edge = (np.abs(arc[:, 0]) > 179.995) | (arc[:, 1] < -89)
    seam = (on_edge[1:] & on_edge[:-1]) | (np.abs(np.diff(arc[:, 0])) > 180)
    return (part for part in np.split(arc, np.flatnonzero(seam) + 1) if len(part) > 1)


def main(countries: str, states: str) -> None:
    world, usa = (json.loads(Path(name).read_text(encoding="utf-8")) for name in (countries, states))
    parts = [part for arc in arcs(world) + borders_between_states(usa) for part in without_seams(arc)]
    # A border along a parallel needs points in between, or it would not bend when projected.
    lines = shapely.simplify([shapely.LineString(part) for part in parts], TOLERANCE)
    lines = shapely.segmentize(lines[shapely.length(lines) > 0], 0.2)
    points = np.rint(shapely.get_coordinates(lines) / STEP).astype(np.int32)
    np.savez_compressed(
        Path(__file__).parents[1] / "condsim" / "data" / "outlines.npz",
        step=STEP,
        lengths=shapely.get_num_points(lines),
        moves=np.diff(points, axis=0, prepend=np.zeros((1, 2), np.int32)).T,
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
