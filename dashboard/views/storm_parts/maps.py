"""Maps whose stations are coloured by storm: a partition, the real dates, and one draw."""

import numpy as np
import pandas as pd
import panel_material_ui as pmui
import xarray as xr
from bokeh import models

from condsim.storm_digest import StormDigest
from condsim.storm_summaries import UNKNOWN, largest_first
from condsim.study import Study

from ... import theme
from ...base_map import BaseMap
from ...glossary import HELP
from ...state import State
from ...widgets import Table, Text, card, folded, on_change
from ..phrases import chance, counted, percent

HEIGHT = 340
UNSEEN_GREYS = ("#9aa0a6", "#c4c7cc", "#7b8087", "#dadce0", "#aeb2b8")
NUMBERED_STATIONS = 80


class StormMap(BaseMap):
    """Each station carries its storm's number as well as its colour, since colours repeat after eight."""

    def __init__(self, state: State, name: str) -> None:
        super().__init__(state, height=HEIGHT)
        self.figure.name = name
        self._numbers = models.ColumnDataSource({"x": [], "y": [], "storm": []}, name=f"{name}-numbers")
        self._labels = self.figure.text(
            "x", "y", "storm", source=self._numbers, level="annotation", text_align="center",
            text_baseline="middle", text_font_size="10px", text_font_style="bold", text_color="#111111",
        )  # fmt: skip

    def show_storms(self, study: Study, storm: np.ndarray) -> None:
        event = study.event
        self.show_study(study, ["white" if label == UNKNOWN else theme.category(label) for label in storm])
        numbers = ["?" if label == UNKNOWN else str(label + 1) for label in storm]
        self._numbers.data = {"x": event["x"].to_numpy(), "y": event["y"].to_numpy(), "storm": numbers}
        self._labels.visible = len(event) <= NUMBERED_STATIONS
        self.stations.glyph.size = 16 if self._labels.visible else 8


class PartitionCard:
    def __init__(self, state: State) -> None:
        self.map = StormMap(state, "partition-map")
        self.choice = pmui.Select(
            label="Grouping",
            options={"": 0},
            size="small",
            sizing_mode="stretch_width",
            description=HELP["partition"],
        )
        self.note = Text(kind="note")
        self.members = Table(max_height=260, styles={"overflow-y": "auto"})
        listing = folded("List the stations of each storm", self.members)
        self.layout = card("Which stations shared a storm?", self.choice, self.map, self.note, listing)
        self._study: Study | None = None
        self._follows_typical = True
        self._filling = False
        on_change(state, [self.choice], self._choose)

    def show(self, study: Study, digest: StormDigest) -> None:
        self._follows_typical |= study is not self._study
        self._study, self._digest = study, digest
        options = {
            f"{'Most typical' if i == digest.typical else f'Likeliest no. {i + 1}'}: "
            f"{counted(int(entry.labels.max()) + 1, 'storm')}, {percent(entry.probability.value)} of draws": i
            for i, entry in enumerate(digest.partitions)
        }
        keep = not self._follows_typical and self.choice.value < len(options)
        self._filling = True
        self.choice.param.update(options=options, value=self.choice.value if keep else digest.typical)
        self._filling = False
        self._draw()

    def _choose(self) -> None:
        if not self._filling:
            self._follows_typical = False
            self._draw()

    def _draw(self) -> None:
        assert self._study is not None
        labels, probability = self._digest.partitions[self.choice.value]
        storm = largest_first(labels)[labels]
        self.map.show_storms(self._study, storm)
        note = f"This exact grouping (partition) has a chance of {chance(probability)}."
        if self._digest.partitions[0].probability.value < 0.05:
            note += " With this many stations no single grouping is likely; the pairs below say more."
        self.note.set(note)
        groups = self._study.event.index.groupby(storm + 1)
        rows = [(number, len(members), ", ".join(members)) for number, members in sorted(groups.items())]
        self.members.set(pd.DataFrame(rows, columns=["Storm", "Stations", "Which"]))


class DatesCard:
    def __init__(self, state: State) -> None:
        self.map = StormMap(state, "dates-map")
        self.verdict = Text(kind="note")
        self.dates = Table(max_height=260, styles={"overflow-y": "auto"})
        self.layout = card(
            "What do the real dates say?",
            self.map,
            self.verdict,
            folded("List the dates", self.dates),
            note="The simulation never sees the dates of the maxima, so they are a fair check. "
            "Consecutive days count as one storm.",
            visible=False,
        )

    def show(self, study: Study, digest: StormDigest) -> None:
        self.layout.visible = digest.dates is not None
        if digest.dates is None:
            return
        storm = digest.dates["storm"].to_numpy().copy()
        known = storm != UNKNOWN
        storm[known] = largest_first(storm[known])[storm[known]]
        self.map.show_storms(study, storm)
        groups = digest.dates["date"][known].groupby(storm[known] + 1)
        rows = [(number, _days(dates), len(dates)) for number, dates in groups]
        self.dates.set(pd.DataFrame(rows, columns=["Storm", "Date", "Stations"]))
        sentences = [
            f"The dates show {counted(len(rows), 'storm')} at {counted(int(known.sum()), 'station')}."
        ]
        agreement = digest.agreement
        if agreement and agreement.same_date:
            sentences.append(f"Pairs with one date share a storm in {chance(agreement.same_date)} of draws.")
        if agreement and agreement.different_dates:
            sentences.append(f"Pairs with different dates share one in {chance(agreement.different_dates)}.")
        self.verdict.set(" ".join(sentences))


class DrawCard:
    def __init__(self, state: State) -> None:
        self.state = state
        self.map = StormMap(state, "source-map")
        self.number = pmui.IntInput(label="Draw number", value=1, start=1, size="small", width=140)
        self.finding = Text(kind="note", align="center")
        self.layout = card(
            "Which storm made each cell?",
            pmui.Row(self.number, self.finding, sizing_mode="stretch_width"),
            self.map,
            note="One draw. Colours are storms that gave a station its maximum; greys gave none.",
        )
        on_change(state, [self.number], self.show)

    def show(self) -> None:
        if not self.state.has_draws:
            return
        draws = self.state.run.draws()
        index = int(np.clip(self.number.value or 1, 1, draws.sizes["draw"])) - 1
        draw = draws.isel(draw=index)
        labels, source = draw["storm"].values, draw["source"].values.astype(int)
        ranks, colours = largest_first(labels), len(theme.CATEGORIES)
        seen, simulated = source < len(ranks), source >= 0
        shade = np.where(
            seen, ranks[source.clip(0, len(ranks) - 1)] % colours, colours + source % len(UNSEEN_GREYS)
        )
        palette = (*theme.CATEGORIES, *UNSEEN_GREYS)
        self.map.show_storms(self.state.run_study, ranks[labels])
        field = xr.DataArray(np.where(simulated, shade, np.nan), draw["source"].coords, draw["source"].dims)
        self.map.show_field(field, palette, (-0.5, len(palette) - 0.5))
        self.finding.set(
            f"In draw {index + 1:,} of {draws.sizes['draw']:,}, the stations' "
            f"{counted(len(ranks), 'storm')} made {percent(float(seen[simulated].mean()))} of the map. "
            f"Other storms in it: {len(np.unique(source[~seen])):,}."
        )


def _days(dates: pd.Series) -> str:
    first, last = (f"{day.day} {day:%b %Y}" for day in (dates.min(), dates.max()))
    return first if first == last else f"{first} to {last}"
