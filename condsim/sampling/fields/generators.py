"""Choosing the fastest field generator that is exact for the sites."""

from contextlib import suppress

import numpy as np

from condsim.core.errors import InputError
from condsim.sampling.fields.base import FieldGenerator
from condsim.sampling.fields.dense import MirroredFields, PointFields, mirror_count
from condsim.sampling.fields.embedded import EmbeddedFields, candidate_tori
from condsim.sampling.fields.layout import Layout

# Sizes of one block of the mirrored covariance: up to which it beats the embedding, and fits in memory.
_FASTER_BLOCK = 2_600
_LARGEST_BLOCK = 6_500


def field_generator(layout: Layout) -> FieldGenerator:
    if not layout.lattice:
        return PointFields(layout)
    block = layout.lattice.size / mirror_count(layout.model)
    if block > _FASTER_BLOCK:
        for torus in candidate_tori(layout, layout.lattice):
            with suppress(np.linalg.LinAlgError):
                return EmbeddedFields(layout, torus)
    if block > _LARGEST_BLOCK:
        raise _too_large(layout, "a model this smooth and far-reaching", "choose a rougher model")
    return MirroredFields(layout, layout.lattice)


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
