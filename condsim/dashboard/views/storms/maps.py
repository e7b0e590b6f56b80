"""Maps whose stations are coloured by storm: a grouping, one station's companions, and one draw."""

import numpy as np
import pandas as pd

from condsim.core.wording import counted, percent
from condsim.dashboard import theme, ui
from condsim.dashboard.glossary import HELP
from condsim.dashboard.map import Map
from condsim.dashboard.state import State
from condsim.dashboard.views.phrases import station_labels
from condsim.geo.maps import Scale
from condsim.geo.maps.scales import CHANCE
from condsim.study.study import Study
from condsim.summaries.storm_digest import StormDigest
from condsim.summaries.storms import UNKNOWN, largest_first

OTHER = "other storm"
COLOURS = (*theme.CATEGORIES, "#f1e4c9")  # by rank: a repeated colour would suggest one storm
UNSEEN_GREYS = ("#9aa0a6", "#c4c7cc", "#7b8087", "#dadce0", "#aeb2b8")


def show_storms(base: Map, study: Study, rank: np.ndarray) -> str:
    """`rank` numbers each station's storm from 0, the largest first, or is UNKNOWN. Returns a note on colours."""
    base.show_area(study.bounds, study.crs, study.region, study.mask_sea)
    # The number is written too, so that colour is not the only cue.
    marked = study.event.assign(shown=["?" if storm == UNKNOWN else str(storm + 1) for storm in rank])
    colours = np.where(rank == UNKNOWN, "#ffffff", np.take(COLOURS, rank, mode="clip")).tolist()
    base.show_stations(
        marked.assign(named=False, size=np.interp(len(rank), [25, 400], [13, 6])), colours=colours
    )
    return f"Past the {len(theme.CATEGORIES)} largest, all storms are cream." * bool(
        rank.max() >= len(theme.CATEGORIES)
    )


class Grouping:
    def __init__(self, state: State) -> None:
        self._map, self._note, self._members = Map(state, "partition-map"), ui.Text(kind="note"), ui.Table()
        self._choice = ui.Select("Grouping", action=self._draw, hint=HELP["partition"])
        listing = ui.Fold("List the stations of each storm", self._members)
        self.parts = [self._choice, self._map, self._note, listing]

    def show(self, study: Study, digest: StormDigest) -> None:
        self._study, self._digest = study, digest
        options = {f"A typical grouping into {counted(digest.size, 'storm')}": -1}
        for place, (labels, chance) in enumerate(digest.partitions):
            if chance.value >= 0.01 and place != digest.typical:
                options[f"Alternative {len(options)}: {counted(int(labels.max()) + 1, 'storm')}"] = place
        self._choice.offer(options)
        self._draw()

    def _draw(self) -> None:
        digest, event = self._digest, self._study.event
        labels, chance = digest.partitions[digest.typical if self._choice.value < 0 else self._choice.value]
        storm = largest_first(labels)[labels]
        note = (
            f"This exact grouping has a chance of {percent(chance.value)}; many others have as many storms."
        )
        if chance.value < 1.5 * chance.error:
            note = "It is one of very many: no single grouping is likely."
        elif chance.value >= digest.sizes[int(storm.max()) + 1].value - 1e-9:
            note = f"This exact grouping has a chance of {percent(chance.value)}."
        self._note.set(f"Numbers are storms. {note} {show_storms(self._map, self._study, storm)}")
        rows = [(n, len(ids), ", ".join(ids)) for n, ids in sorted(event.index.groupby(storm + 1).items())]
        self._members.set(pd.DataFrame(rows, columns=["Storm", "Stations", "Which"]))


class Companions:
    def __init__(self, state: State) -> None:
        self._map = Map(state, "companions-map", 480)
        self._map.on_click(self._choose_near)
        self._choice = ui.Select("Station", action=self._draw)
        note = ui.Text("Choose the station here, or click near it on the map.", "note")
        self.parts = [ui.row(self._choice, note), self._map]

    def show(self, study: Study, digest: StormDigest) -> None:
        self._study, self._digest = study, digest
        event = study.event.sort_values("value", ascending=study.margins.minima)
        self._choice.offer(dict(zip(station_labels(event), event.index, strict=True)))
        self._draw()

    def _choose_near(self, x: float, y: float) -> None:
        event = self._study.event
        self._choice.value = np.hypot(event["x"] - x, event["y"] - y).idxmin()
        self._draw()

    def _draw(self) -> None:
        study, station = self._study, self._choice.value
        shares = self._digest.shared.loc[station, study.event.index].to_numpy()
        self._map.show_area(study.bounds, study.crs, study.region)
        marked = study.event.assign(value=100 * shares, shown=[f"{share:.0%}" for share in shares])
        self._map.show_stations(marked, CHANCE._replace(label="Chance of sharing its storm (%)"))
        self._map.mark([marked.at[station, "x"]], [marked.at[station, "y"]])


class OneDraw:
    def __init__(self, state: State) -> None:
        self.state, self._map, self._finding = state, Map(state, "source-map", 480), ui.Text(kind="note")
        self._number = ui.NumberField("Draw number", 1, self._draw)
        key = ui.Text("Colours are storms that gave a station its extreme; greys gave none.", "note")
        controls = ui.row(self._number, ui.Button("Another draw", self._advance), key)
        self.parts = [controls, self._map, self._finding]

    def show(self, study: Study, digest: StormDigest) -> None:
        self._draw()

    def _advance(self) -> None:
        self._number.value = max(self._number.value or 1, 1) % self.state.run.done + 1
        self._draw()

    def _draw(self) -> None:
        draws = self.state.run.draws()
        index = int(np.clip(self._number.value or 1, 1, draws.sizes["draw"])) - 1
        draw = draws.isel(draw=index)
        labels, source = draw["storm"].values, draw["source"].values.astype(int)
        ranks = largest_first(labels)
        seen, simulated = source < len(ranks), source >= 0
        coloured = np.take(ranks, source, mode="clip").clip(0, len(COLOURS) - 1)
        shade = np.where(seen, coloured, len(COLOURS) + source % len(UNSEEN_GREYS))
        note = show_storms(self._map, self.state.run_study, ranks[labels])
        field = draw["source"].copy(data=np.where(simulated, shade, np.nan))
        self._map.show_field(field, Scale((), (*COLOURS, *UNSEEN_GREYS), ""), fade=False)
        others = len(np.unique(source[~seen]))
        self._finding.set(
            f"In draw {index + 1:,} of {draws.sizes['draw']:,}, the stations' "
            f"{counted(len(ranks), 'storm')} made {percent(float(seen[simulated].mean()))} of the map"
            f"{f', and {counted(others, OTHER)} the rest' if others else ''}. {note}"
        )
