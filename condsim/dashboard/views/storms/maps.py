"""Maps whose stations are coloured by storm: a partition, the real dates, and one draw."""

import numpy as np
import pandas as pd
import panel as pn
import xarray as xr

from condsim.core.wording import counted, percent
from condsim.dashboard.fields import select
from condsim.dashboard.glossary import HELP
from condsim.dashboard.state import State
from condsim.dashboard.views.phrases import chance
from condsim.dashboard.views.storms.storm_map import STORM_COLOURS, StormMap, colour_index, colour_note
from condsim.dashboard.widgets import Table, Text, button, card, folded, number_input, on_change
from condsim.study.study import Study
from condsim.summaries.storm_digest import StormDigest
from condsim.summaries.storms import UNKNOWN, largest_first

UNSEEN_GREYS = ("#9aa0a6", "#c4c7cc", "#7b8087", "#dadce0", "#aeb2b8")


def _listing() -> Table:
    return Table(max_height=260, styles={"overflow-y": "auto"})


class PartitionCard:
    def __init__(self, state: State) -> None:
        self.map = StormMap(state, "partition-map")
        self.choice = select("Grouping", [""], description=HELP["partition"])
        self.note = Text(kind="note")
        self.members = _listing()
        listing = folded("List the stations of each storm", self.members)
        self.layout = card("Which stations shared a storm?", self.choice, self.map, self.note, listing)
        self._study: Study | None = None
        self._follows_typical = True
        self._filling = False
        on_change(state, [self.choice], self._choose)

    def show(self, study: Study, digest: StormDigest) -> None:
        self._follows_typical |= study is not self._study
        self._study, self._digest = study, digest
        options = [
            f"{'Most typical' if i == digest.typical else f'Likeliest no. {i + 1}'}: "
            f"{counted(int(entry.labels.max()) + 1, 'storm')}, {percent(entry.probability.value)}"
            for i, entry in enumerate(digest.partitions)
        ]
        keep = not self._follows_typical and self._position < len(options)
        self._filling = True
        self.choice.param.update(options=options, value=options[self._position if keep else digest.typical])
        self._filling = False
        self._draw()

    @property
    def _position(self) -> int:
        return self.choice.options.index(self.choice.value)

    def _choose(self) -> None:
        if not self._filling:
            self._follows_typical = False
            self._draw()

    def _draw(self) -> None:
        assert self._study is not None
        labels, probability = self._digest.partitions[self._position]
        storm = largest_first(labels)[labels]
        self.map.show_storms(self._study, storm)
        note = f"This exact grouping (partition) has a chance of {chance(probability)}."
        if probability.value < 1.5 * probability.error:
            note = "This exact grouping (partition) came up too seldom to tell its chance."
        if self._digest.partitions[0].probability.value < 0.05:
            note += " No single grouping is likely; the pairs below say more."
        self.note.set(f"{note} {colour_note(storm.max() + 1)}".strip())
        groups = self._study.event.index.groupby(storm + 1)
        rows = [(number, len(members), ", ".join(members)) for number, members in sorted(groups.items())]
        self.members.set(pd.DataFrame(rows, columns=["Storm", "Stations", "Which"]))


class DatesCard:
    def __init__(self, state: State) -> None:
        self.map = StormMap(state, "dates-map")
        self.verdict = Text(kind="note")
        self.dates = _listing()
        self.layout = card(
            "What do the real dates say?",
            self.map,
            self.verdict,
            folded("List the dates", self.dates),
            note="The simulation never sees the dates, so they are a fair check. Consecutive days count "
            "as one storm.",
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
            sentences.append(f"Same-date pairs share one in {chance(agreement.same_date)} of draws.")
        if agreement and agreement.different_dates:
            sentences.append(f"Other pairs do in {chance(agreement.different_dates)}.")
        self.verdict.set(" ".join([*sentences, colour_note(len(rows))]).strip())


class DrawCard:
    def __init__(self, state: State) -> None:
        self.state = state
        self.map = StormMap(state, "source-map", 380)
        self.number = number_input("Draw number", 1, 120, margin=(8, 0, 8, 10))
        self.finding = Text(kind="note")
        self.layout = card(
            "Which storm made each cell?",
            pn.Row(self.number, button(state, "Another draw", self._advance, align="center")),
            self.map,
            self.finding,
            note="Colours are storms that gave a station its maximum; greys gave none.",
        )
        on_change(state, [self.number], self.show)

    def show(self) -> None:
        if not self.state.has_draws:
            return
        draws = self.state.run.draws()
        index = int(np.clip(self.number.value or 1, 1, draws.sizes["draw"])) - 1
        draw = draws.isel(draw=index)
        labels, source = draw["storm"].values, draw["source"].values.astype(int)
        ranks = largest_first(labels)
        seen, simulated = source < len(ranks), source >= 0
        coloured = colour_index(ranks[source.clip(0, len(ranks) - 1)])
        shade = np.where(seen, coloured, len(STORM_COLOURS) + source % len(UNSEEN_GREYS))
        palette = (*STORM_COLOURS, *UNSEEN_GREYS)
        self.map.show_storms(self.state.run_study, ranks[labels])
        field = xr.DataArray(np.where(simulated, shade, np.nan), draw["source"].coords, draw["source"].dims)
        self.map.show_field(field, palette, (-0.5, len(palette) - 0.5))
        others = len(np.unique(source[~seen]))
        self.finding.set(
            f"In draw {index + 1:,} of {draws.sizes['draw']:,}, the stations' "
            f"{counted(len(ranks), 'storm')} made {percent(float(seen[simulated].mean()))} of the map"
            + (f", and {counted(others, 'other storm')} the rest. " if others else ". ")
            + colour_note(len(ranks))
        )

    def _advance(self) -> None:
        self.number.value = max(self.number.value or 1, 1) % self.state.run.done + 1


def _days(dates: pd.Series) -> str:
    first, last = (f"{day.day} {day:%b %Y}" for day in (dates.min(), dates.max()))
    return first if first == last else f"{first} to {last}"
