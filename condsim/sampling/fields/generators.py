"""Choosing the fastest field generator that is exact for the sites."""

from contextlib import suppress

import numpy as np

from condsim.core.errors import InputError
from condsim.sampling.fields.base import FieldGenerator
from condsim.sampling.fields.cutoffs import candidate_cutoffs
from condsim.sampling.fields.dense import MirroredFields, PointFields, mirror_count, mirrored_seconds
from condsim.sampling.fields.embedded import MOST_STATION_WEIGHTS, EmbeddedFields, candidate_tori
from condsim.sampling.fields.layout import Lattice, Layout
from condsim.sampling.fields.ring import Ring
from condsim.sampling.fields.strip import StripFields, TooFine

# Sizes of one block of the mirrored covariance: up to which it beats the embedding, and fits in memory.
_FASTER_BLOCK = 2_600
_LARGEST_BLOCK = 6_500
_MOST_STRIP_BYTES = 24 * 2**20


def field_generator(layout: Layout) -> FieldGenerator:
    if not layout.lattice:
        return PointFields(layout)
    if strip := _strip(layout, layout.lattice):
        return strip
    block = layout.lattice.size / mirror_count(layout.model)
    if block > _FASTER_BLOCK:
        for torus in candidate_tori(layout, layout.lattice):
            with suppress(np.linalg.LinAlgError):
                return EmbeddedFields(layout, torus)
    if block > _LARGEST_BLOCK:
        raise _too_large(layout, "a model this smooth and far-reaching", "choose a rougher model")
    return MirroredFields(layout, layout.lattice)


def _strip(layout: Layout, lattice: Lattice) -> StripFields | None:
    """The shortest strip that carries the model, if it beats the other generators. It needs untilted axes."""
    for cutoff in candidate_cutoffs(layout, lattice) if mirror_count(layout.model) == 4 else ():
        ring, points = Ring(cutoff), len(layout.points)
        too_large = ring.factor_bytes > _MOST_STRIP_BYTES or ring.weight_count(points) > MOST_STATION_WEIGHTS
        if too_large or ring.seconds(points) > mirrored_seconds(layout, lattice):
            break
        try:
            return StripFields(layout, ring)
        except np.linalg.LinAlgError:
            continue
        except TooFine:
            break
    return None


def check_size(layout: Layout) -> None:
    """Refuse at once a lattice that no generator can hold."""
    lattice = layout.lattice
    too_dense = lattice and lattice.size > _LARGEST_BLOCK * mirror_count(layout.model)
    if lattice and too_dense and not next(candidate_tori(layout, lattice), None):
        raise _too_large(layout, "stations this many or this far outside it", "leave out distant stations")


def _too_large(layout: Layout, cause: str, remedy: str) -> InputError:
    limit = _LARGEST_BLOCK * mirror_count(layout.model)
    return InputError(
        f"The grid is past the limit of {limit:,} cells that holds with {cause}. Use a coarser grid, or {remedy}."
    )
