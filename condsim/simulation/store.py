"""Room for all the draws of a run."""

import shutil
import tempfile
from typing import Any

import numpy as np

from condsim.core import limits
from condsim.core.checks import Floats, Integers
from condsim.core.errors import InputError
from condsim.sampling.partitions.chains import CHAINS
from condsim.simulation.batches import Batch

_SPILL_BYTES = 64 * 10**6


class DrawStore:
    """In memory or, with `spill` and many draws, in temporary files that vanish with the store."""

    def __init__(self, draws: int, targets: int, places: int, spill: bool) -> None:
        size = draws * (10 * targets + 4 * places)
        self._on_disk = spill and size > _SPILL_BYTES
        if self._on_disk:
            limit, kind = shutil.disk_usage(tempfile.gettempdir()).free // 2, "half the free temporary space"
        else:
            limit, kind = limits.RESULT_BYTES, "memory; Simulation.batches with a Summary needs far less"
        if size > limit:
            raise InputError(
                f"Keeping these draws needs {size / 1e9:,.1f} GB, past the limit of {limit / 1e9:,.1f} GB ({kind}). "
                "Ask for fewer draws or targets."
            )
        self._field, self._source = (
            self._array((draws, targets), float),
            self._array((draws, targets), np.int16),
        )
        self._labels, self._chain = self._array((draws, places), np.int16), np.empty(draws, np.int8)

    def put(self, batch: Batch) -> None:
        rows = slice(batch.first, batch.first + len(batch.labels))
        self._field[rows], self._source[rows], self._labels[rows] = batch.field, batch.source, batch.labels
        self._chain[rows] = batch.number % CHAINS

    def first(self, count: int) -> tuple[Floats, Integers, Integers, Integers]:
        return self._field[:count], self._source[:count], self._labels[:count], self._chain[:count]

    def _array(self, shape: tuple[int, int], dtype: type) -> Any:
        if not self._on_disk or not shape[1]:
            return np.empty(shape, dtype)
        with tempfile.TemporaryFile() as file:
            return np.memmap(file, dtype, "w+", shape=shape)
