"""Lesson: the Gibbs sampler over partitions, one move at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import models

from condsim.core.wording import percent
from condsim.dashboard import theme
from condsim.dashboard.charts import add_legend, chart, source
from condsim.dashboard.ui import Button, Plot, Slider, column, columns
from condsim.dashboard.views.learn.lesson import (
    Lesson,
    grouping,
    middle_station_slider,
    rain_chart,
    station_data,
)
from condsim.lessons.rain import STATION_NAMES, STATIONS
from condsim.lessons.steps import MOVE_COUNT, Walk, partition_walk

FIRST_RAINFALL = 55


class PartitionSamplerLesson(Lesson):
    label = "The partition sampler"
    title = "Grouping the stations, move by move"
    story = (
        "Five stations can be grouped into storms in 52 ways; 25 stations, in over a billion billion. "
        "Nobody can list those, so the sampler wanders among them.\n\n"
        "Each move lifts out one station and puts it back: in one of the present storms, or in a storm of "
        "its own. Likelier groupings are chosen more often, so in the long run each gets its right share "
        "of visits."
    )
    challenge = (
        "Make a few moves, then slide to the last and watch the bars approach their marks. Now give "
        "station C only 20 mm. Does it take more storms to explain the year, or fewer?"
    )
    terms = (
        "AB | CDE means one storm for A and B, and another for the rest. This is the paper's random-scan "
        "Gibbs sampler. Real runs use a faster one, which visits the groupings in the same proportions."
    )

    @staticmethod
    def warm_up() -> None:
        partition_walk(FIRST_RAINFALL, 1)

    def controls(self) -> list[Any]:
        self.move = Slider("Move", 1, 1, MOVE_COUNT)
        self.middle = middle_station_slider(FIRST_RAINFALL)
        return [self.move, Button("Next move", self._advance), self.middle]

    def plots(self) -> Any:
        line = rain_chart(180, y_range=(0, 100))
        self.rain_range = line.y_range
        self.moved = source("x", "y")
        self.inked(line.scatter("x", "y", source=self.moved, size=26, fill_alpha=0, line_dash="dotted"))
        self.stations = self.add_stations(line)

        self.options = source("y", "chance", "colour", "label", name="lesson-options")
        options = chart("Chance (%)", "", 225, x_range=(0, 104), y_range=(4.6, -0.6), toolbar_location=None)
        options.title = self.question = models.Title(text="")
        options.hbar("y", 0.8, "chance", source=self.options, color="colour", alpha=0.45)
        label = {"x_offset": 6, "text_baseline": "middle", "text_font_size": "13px"}
        self.inked(options.text(0, "y", "label", source=self.options, **label))
        options.yaxis.visible = options.ygrid.visible = False

        self.sizes = source("storms", "visited", "law")
        sizes = chart("Number of storms", "Share of moves (%)", 225, y_range=(0, 104), toolbar_location=None)
        sizes.xaxis.ticker = models.FixedTicker(ticks=list(range(1, len(STATIONS) + 1)))
        visited = sizes.vbar("storms", 0.7, "visited", source=self.sizes, color=theme.ACCENT)
        law = sizes.scatter("storms", "law", source=self.sizes, marker="dash", size=22, line_width=3)
        add_legend(sizes, {"Moves so far": visited, "Long run": self.inked(law)})
        below = columns(Plot(options), Plot(sizes))
        return column(Plot(line), below)

    def work(self) -> Callable[[], tuple[int, float, Walk]]:
        count, middle, seed = self.move.value, self.middle.value, self.seed
        return lambda: (count, middle, partition_walk(middle, seed))

    def draw(self, result: tuple[int, float, Walk]) -> str:
        count, middle, walk = result
        move = walk.moves[count - 1]
        stations = station_data(middle, move.storm)
        self.stations.data = stations
        self.rain_range.end = max(100, 1.5 * middle)
        self.moved.data = {axis: [stations[axis][move.station]] for axis in "xy"}
        self.question.text = f"Where station {STATION_NAMES[move.station]} could go"
        rows = np.arange(len(move.options))
        self.options.data = {
            "y": rows,
            "chance": 100 * np.asarray(move.probabilities),
            "colour": [theme.ORANGE if row == move.chosen else theme.GREY for row in rows],
            "label": [
                f"{grouping(move.options[row])}    {percent(move.probabilities[row])}"
                + ("    ← chosen" if row == move.chosen else "")
                for row in rows
            ],
        }
        self.sizes.data = {
            "storms": np.arange(1, len(STATIONS) + 1),
            "visited": 100 * walk.size_shares(count),
            "law": 100 * walk.size_law,
        }
        return (
            f"Move {count:,} lifts out station {STATION_NAMES[move.station]} and chooses "
            f"{grouping(move.storm)}, whose chance was {percent(move.probabilities[move.chosen])}."
        )

    def _advance(self) -> None:
        self.move.handle(self.move.value % MOVE_COUNT + 1)
