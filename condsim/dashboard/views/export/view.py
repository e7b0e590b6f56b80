"""Export: the results as files."""

import re
from dataclasses import replace
from functools import partial

from condsim.core.errors import InputError
from condsim.core.wording import counted
from condsim.dashboard import ui
from condsim.dashboard.charts import units_of
from condsim.dashboard.ui.controls import parse_number
from condsim.dashboard.view import View
from condsim.study.study import THRESHOLD
from condsim.writing.exports import formats
from condsim.writing.exports.formats import RESULTS, Format, Snapshot

MOST_LEVELS = 12
OPTIONS_NOTE = (
    "Give a value or a return period, and the GeoTIFF, the CSV and the NetCDF also map the chance of passing it. "
    "The report keeps to the usual three quantiles, and to the threshold set under Catchment."
)


class ExportView(View):
    watches = ("run", "running", "stale", "study")

    def build(self) -> list[ui.Element]:
        state, keep = self.state, self.state.remember
        self._busy: set[Format] = set()
        self._buttons = {kind: ui.Button(kind.label, partial(self._export, kind)) for kind in RESULTS}
        self._buttons[formats.REPORT].kind = "main"
        self._table = keep("export.table", ui.Select("Table", list(formats.TABLES)))
        self._keep_draws = keep("export.draws", ui.Checkbox("With every draw", True))
        self._levels = keep("export.levels", ui.TextField("Quantiles (%)", "2.5, 50, 97.5"))
        self._levels.actions.insert(0, lambda: parse_levels(self._levels.value))
        self._threshold = keep("export.threshold", ui.NumberField("Value"))
        self._years = keep("export.years", ui.NumberField("Return period (years)"))
        self._status, self._start = (
            ui.Text(kind="info"),
            ui.Button("Run the simulation", state.simulate, "main"),
        )
        extras = {formats.CSV: self._table, formats.NETCDF: self._keep_draws}
        rows = (
            ui.Box("div.row.inline.download", button, ui.Text(kind.contents), extras.get(kind))
            for kind, button in self._buttons.items()
        )
        results = ui.card("Download the results", ui.row(self._status, self._start), *rows)
        fields = ui.Box("div.fields", self._levels, self._threshold, self._years)
        side = ui.card("Choose the maps", fields, note=OPTIONS_NOTE)
        return [ui.Box("div.beside", results, side)]

    def refresh(self, changed: set[str]) -> None:
        state = self.state
        self._threshold.label = f"Value ({units_of((state.run_study or state.study).margins)})"
        self._table.offer(formats.tables_for(state.study))
        self._start.visible = not state.has_draws and not state.running
        self._status.set(self._status_words())
        self._enable()

    def _status_words(self) -> str:
        state = self.state
        if state.running:
            return "The simulation is running. Let it finish, or stop it to export the draws so far."
        if not state.has_draws:
            return "There are no results yet. The script and the return levels need none."
        draws = counted(state.run.done, "draw")
        if state.stale:
            return f"The files describe the last run ({draws}) and its inputs, without your changes since."
        return f"The files show {state.run_study.shows}, from {draws} with seed {state.run_study.seed}."

    def _enable(self, done: Format | None = None) -> None:
        self._busy -= {done}
        ready = self.state.has_draws and not self.state.running
        for kind, button in self._buttons.items():
            button.disabled = kind in self._busy or not (
                ready or kind in (formats.SCRIPT, formats.RETURN_LEVELS)
            )
            button.label = "Writing…" if kind in self._busy else kind.label

    def _snapshot(self) -> Snapshot:
        state = self.state
        study, run = state.study, state.run
        if state.running or not state.has_draws:
            return Snapshot(study)
        if state.stale:
            catchments = study.catchments if study.crs == state.run_study.crs else {}
            settings = {**state.run_study.settings, THRESHOLD: study.settings.get(THRESHOLD)}
            study = replace(state.run_study, title=study.title, catchments=catchments, settings=settings)
        return Snapshot(
            *(study, run.simulation, run.summary, run.draws(), parse_levels(self._levels.value)),
            threshold=self._threshold.value,
            years=self._years.value,
            keep_draws=self._keep_draws.value,
            table=self._table.value,
        )

    def _export(self, kind: Format) -> None:
        snapshot = self._snapshot()
        part = {formats.CSV: snapshot.table, formats.RETURN_LEVELS: kind.label}.get(kind)
        ending = f"_{formats.file_name(part)}" if part else ""
        self._busy.add(kind)
        self._enable()
        self.state.download(ending + kind.suffix, partial(kind.write, snapshot), partial(self._enable, kind))


def parse_levels(text: str) -> tuple[float, ...]:
    """Shares from a list of percentages. Between semicolons or spaces, a comma may be a decimal comma."""
    text = text.replace("%", "").strip()
    words = re.split(r",?\s+|\s*;\s*" if re.search(r"[\s;]", text) and "." not in text else r"[,;\s]+", text)
    percents = sorted({parse_number(word, "Quantiles") for word in words if word})
    if not (0 < len(percents) <= MOST_LEVELS and percents[0] > 0 and percents[-1] < 100):
        raise InputError(f"Quantiles: give 1 to {MOST_LEVELS} levels between 0 and 100, such as 5, 50, 95.")
    return tuple(percent / 100 for percent in percents)
