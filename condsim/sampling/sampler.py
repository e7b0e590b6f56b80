"""Steps 2 and 3 for one batch of partitions."""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.core.errors import InputError
from condsim.sampling.background.extremal_functions import Progress, add_background
from condsim.sampling.background.screening import build_screen
from condsim.sampling.background.survivors import arrange_stretches
from condsim.sampling.fields.base import FieldGenerator, FieldSupply
from condsim.sampling.fields.generators import field_generator
from condsim.sampling.fields.layout import Layout
from condsim.sampling.precision import sum_precision
from condsim.sampling.storms.extension import StormExtender, raise_maxima

# A batch makes about one proposal for each target and draw, times 1/z where the event is low.
_MOST_PROPOSALS = 10**9
_TRIAL_SHARE = 1 / 100


class Maxima(NamedTuple):
    """(draw, site) working-scale maxima, and the label of the storm that made each."""

    top: Floats
    source: Integers


class Sampler:
    """Everything that the draws share. `targets` are the sites to settle, and `y` is the event."""

    def __init__(
        self, layout: Layout, targets: Integers, y: Floats, generator: FieldGenerator | None = None
    ) -> None:
        self.layout, self.y = layout, y
        self.generator = generator or field_generator(layout)
        dtype = sum_precision(layout, self.generator.finest)
        self.screen = build_screen(layout, targets, self.generator.seconds, dtype)
        self._stretches = arrange_stretches(layout, dtype)
        self.extender = StormExtender(layout) if layout.stations else None

    def draw(self, labels: Integers, storms: Floats | None, rng: np.random.Generator) -> Maxima:
        supply = FieldSupply(self.generator, rng)
        maxima = self.station_storms(labels, storms, supply, rng)
        self.add_background(maxima, storm_counts(labels), supply, rng)
        return maxima

    def check_pace(self, labels: Integers, storms: Floats | None, draws: int) -> None:
        """Raise TooLow within a second or so if `draws` draws like this one would raise it in the end."""
        rng = np.random.default_rng(0)
        supply, most = FieldSupply(self.generator, rng), int(_TRIAL_SHARE * _MOST_PROPOSALS)
        maxima, progress = (
            self.station_storms(labels, storms, supply, rng),
            self.start_background(storm_counts(labels)),
        )
        while not progress.cursor[0] and progress.cursor[2] < most:
            supply.consume(self._propose(maxima, progress, supply.peek(32), most, rng))
        finished, position, proposals = progress.cursor
        share = 1.0 if finished else max(position / len(self.screen.order), _TRIAL_SHARE)
        if proposals * draws / share >= _MOST_PROPOSALS:
            raise TooLow

    def station_storms(
        self, labels: Integers, storms: Floats | None, supply: FieldSupply, rng: np.random.Generator
    ) -> Maxima:
        shape, y = (len(labels), len(self.layout.sites)), self.y
        maxima = Maxima(np.full(shape, -np.inf), np.full(shape, -1, np.int16))
        if self.extender and storms is not None:
            counts, done = storm_counts(labels), 0
            draws = np.repeat(np.arange(len(labels)), counts)
            own_labels = np.arange(len(draws)) - (counts.cumsum() - counts)[draws]
            for extended in self.extender.extend(storms, supply, rng):
                raise_maxima(*maxima, extended, draws[done:], own_labels[done:])
                done += len(extended)
            y = np.maximum.reduceat(storms, counts.cumsum() - counts)  # a bounded station's differs by draw
        maxima.top[:, : len(self.y)], maxima.source[:, : len(self.y)] = y, labels
        return maxima

    def add_background(
        self, maxima: Maxima, first_labels: Integers, supply: FieldSupply, rng: np.random.Generator
    ) -> None:
        progress, count, before = self.start_background(first_labels), len(first_labels), supply.used
        while progress.cursor[0] < count:
            done, used = progress.cursor[0], supply.used - before
            expected = (count - done) * used / done if done else max(used // 2, count)
            supply.consume(self.continue_background(maxima, progress, supply.peek(expected + 1), rng))

    def start_background(self, first_labels: Integers) -> Progress:
        return Progress(
            np.zeros(3, np.int64), np.zeros(1), np.empty(len(self.layout.sites)), first_labels.copy()
        )

    def continue_background(
        self, maxima: Maxima, progress: Progress, fields: Floats, rng: np.random.Generator
    ) -> int:
        used = self._propose(maxima, progress, fields, _MOST_PROPOSALS, rng)
        if progress.cursor[2] >= _MOST_PROPOSALS:
            raise TooLow
        return used

    def _propose(
        self, maxima: Maxima, progress: Progress, fields: Floats, most: int, rng: np.random.Generator
    ) -> int:
        plans = self.screen, self.layout.gamma, self._stretches, self.layout.model.nu
        return int(add_background(*maxima, progress, len(self.y), fields, *plans, most, rng))


class TooLow(InputError):
    """Step 3 would need more proposals than any useful run: the event is far below what the margins expect."""


def storm_counts(labels: Integers) -> Integers:
    return labels.max(axis=1, initial=-1).astype(np.int64) + 1
