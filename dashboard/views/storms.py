"""Storms: how many there were, which stations and cells each one hit, and whether the sampler settled."""

from functools import partial
from typing import Any

import panel as pn

from condsim.storm_digest import StormDigest, digest_storms, event_dates
from condsim.study import Study

from ..view import View
from ..widgets import Text
from .phrases import chance, counted
from .run_status import RunResults
from .storm_parts.charts import ChainsCard, PairsCard, SizesCard
from .storm_parts.maps import DatesCard, DrawCard, PartitionCard


class StormsView(View):
    watches = (*RunResults.WATCHES, "tiles")

    def build(self) -> Any:
        state = self.state
        self.headline = Text(kind="heading")
        self.caution = Text(kind="warning")
        self.sizes, self.pairs, self.chains = SizesCard(), PairsCard(), ChainsCard()
        self.partition, self.dates, self.draw = PartitionCard(state), DatesCard(state), DrawCard(state)
        rows = ((self.sizes, self.partition, self.dates), (self.pairs, self.draw), (self.chains,))
        for row in rows:
            for part in row:
                part.layout.styles = {**part.layout.styles, "align-self": "stretch"}
        self.results = RunResults(
            state,
            "No storms yet",
            "A year's maxima may come from one storm or from many. Simulate to see how many there probably "
            "were, and which stations shared one.",
            self.headline,
            self.caution,
            *(pn.Row(*(part.layout for part in row), sizing_mode="stretch_width") for row in rows),
        )
        return self.results.__panel__()

    def refresh(self, changed: set[str]) -> None:
        self.results.refresh()
        state = self.state
        if state.has_draws and changed != {"stale"}:
            work = partial(_digest, state.run.summary, state.run_study)
            state.jobs.compute("storms", work, partial(self._present, state.run_study))

    def _present(self, study: Study, digest: StormDigest) -> None:
        if study is not self.state.run_study:
            return
        with pn.io.hold():
            self.headline.set(_headline(digest, len(study.event)))
            settled = digest.diagnostics["converged"] or self.state.running
            self.caution.set("" if settled else digest.diagnostics["verdict"])
            for chart in (self.sizes, self.pairs, self.chains):
                chart.show(digest)
            self.partition.show(study, digest)
            self.dates.show(study, digest)
            self.draw.show()


def _digest(summary: Any, study: Study) -> StormDigest:
    event = study.event
    return digest_storms(summary.partitions(), event.index, event_dates(study.records, study.year, event))


def _headline(digest: StormDigest, stations: int) -> str:
    if stations == 1:
        return "One station has one storm. Add more stations to see which of them shared one."
    size, probability = max(digest.sizes.items(), key=lambda item: item[1].value)
    return (
        f"The maxima at the {stations:,} stations most likely came from {counted(size, 'storm')} "
        f"(a chance of {chance(probability)}, from {counted(digest.draws, 'draw')})."
    )
