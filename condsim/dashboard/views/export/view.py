"""Export: the results as files, and the study as a file that opens again."""

import re
import tempfile
from dataclasses import replace
from functools import partial
from typing import IO, Any

import panel as pn
import panel_material_ui as pmui

from condsim.core.errors import InputError
from condsim.core.wording import counted
from condsim.dashboard.fields import Files, UploadButton, select
from condsim.dashboard.jobs import ACTIVE
from condsim.dashboard.view import View
from condsim.dashboard.views.export.downloads import Downloads
from condsim.dashboard.views.export.map_options import MapOptions
from condsim.dashboard.widgets import LINE, Text, button, card, on_change, units_of
from condsim.study.study import Study
from condsim.writing.exports import formats
from condsim.writing.exports.formats import RESULTS, Format, Snapshot
from condsim.writing.study_file import SUFFIX, study_from_bytes


class ExportView(View):
    watches = ("run", "running", "stale", "title", "margins", "opened")

    def build(self) -> Any:
        state = self.state
        self.downloads, self.options = Downloads(), MapOptions(state)
        self._busy: set[Format] = set()
        self.buttons = {
            kind: button(state, kind.label, partial(self._export, kind), icon="download", width=160)
            for kind in (*RESULTS, formats.STUDY)
        }
        self.table = state.remember("export.table", select("Table", list(formats.TABLES), width=190))
        self.keep_draws = state.remember("export.draws", pmui.Checkbox(label="With every draw", value=True))
        self.status, self.progress = Text(kind="info", align="center"), Text(kind="note")
        self.start = button(state, "Run the simulation", state.simulate, variant="contained", align="center")
        extras = {formats.CSV: [self.table], formats.NETCDF: [self.keep_draws]}
        results = card(
            "Download the results",
            pn.Row(self.status, self.start, sizing_mode="stretch_width", margin=(0, 0, 8, 0)),
            *(self._row(kind, *extras.get(kind, [])) for kind in RESULTS),
            self.progress,
        )
        side = pn.Column(self._study_card(), self.options.layout, self.downloads, width=420)
        return pn.Row(results, side, sizing_mode="stretch_width")

    def refresh(self, changed: set[str]) -> None:
        state = self.state
        if changed & {"title", "opened"}:
            self.title.value = state.study.title
        self.options.show_units(units_of((state.run_study or state.study).margins))
        self.start.visible = not state.has_draws and not state.running
        self.status.set(self._status())
        self._enable_buttons()

    def _row(self, kind: Format, *extras: Any) -> pn.Row:
        parts = self.buttons[kind], Text(kind.contents).pane, *extras
        for part in parts:
            part.align = "center"
        return pn.Row(
            *parts, sizing_mode="stretch_width", styles={"border-top": LINE}, height=66, margin=(0, 6)
        )

    def _study_card(self) -> pn.Column:
        state = self.state
        self.title = pmui.TextInput(label="Study title", size="small", sizing_mode="stretch_width", margin=10)
        on_change(
            state, [self.title], lambda: state.update(title=self.title.value.strip() or state.study.title)
        )
        self.buttons[formats.STUDY].variant = "contained"
        self.problem = Text(kind="error")
        opener = UploadButton(state, "Open study", self._open, multiple=False, margin=(5, 10), width=160)
        return card(
            "Save or reopen the study",
            self.title,
            pn.Row(self.buttons[formats.STUDY], opener),
            self.problem,
            note=f"A {SUFFIX} file holds everything that you entered and fitted. It leaves out the draws: "
            "Simulate makes the same ones again.",
        )

    def _status(self) -> str:
        state = self.state
        if state.running:
            return "The simulation is running. Let it finish, or stop it to export the draws so far."
        if not state.has_draws:
            return "There are no results yet. The script and the study need none."
        draws = counted(state.run.done, "draw")
        if state.stale:
            return f"The files describe the last run ({draws}) and its inputs, without your changes since."
        return f"From {draws} with seed {state.run_study.seed}."

    def _enable_buttons(self) -> None:
        ready = self.state.has_draws and not self.state.running
        for kind, control in self.buttons.items():
            possible = ready or kind in (formats.SCRIPT, formats.STUDY)
            control.param.update(disabled=not possible, loading=kind in self._busy)

    def _snapshot(self, kind: Format) -> Snapshot:
        state = self.state
        if kind is formats.STUDY or state.running or not state.has_draws:
            return Snapshot(state.study)
        study, run = state.study, state.run
        if state.stale:
            catchments = study.catchments if study.crs == state.run_study.crs else {}
            study = replace(
                state.run_study, title=study.title, catchments=catchments, settings=study.settings
            )
        return Snapshot(
            study,
            run.simulation,
            run.summary,
            run.draws(),
            **self.options.read(),
            keep_draws=self.keep_draws.value,
            table=self.table.value,
        )

    def _export(self, kind: Format) -> None:
        if kind in self._busy:
            return
        snapshot = self._snapshot(kind)
        name = file_name(snapshot.study.title, snapshot.table if kind is formats.CSV else "") + kind.suffix

        def release() -> None:
            self._busy.discard(kind)
            self._enable_buttons()

        def follow(job: Any) -> None:
            waiting = job.state == "waiting"
            self.progress.set(f"Waiting for a free worker: number {job.place} in the queue." * waiting)
            if job.state not in (*ACTIVE, "finished"):
                release()

        self._busy.add(kind)
        self._enable_buttons()
        self.state.jobs.start(
            lambda _: _written(kind, snapshot), lambda file: self.downloads.send(name, file, release), follow
        )

    def _open(self, files: Files) -> None:
        [(name, data)] = files

        def read() -> Study | InputError:
            try:
                return study_from_bytes(data)
            except InputError as error:
                return error

        def adopt(study: Study | InputError) -> None:
            if isinstance(study, InputError):
                self.problem.set(f"{name} was not opened, and nothing has changed. {study}")
                return
            self.problem.set("")
            self.state.open(study)
            self.state.tell(f"Opened “{study.title}”. To go back, use Undo under Data.", "success")

        self.state.jobs.compute("open-study", read, adopt)


def file_name(*words: str) -> str:
    """A name that every file system takes, and that Python could import."""
    return "_".join(re.findall(r"[^\W_]+", " ".join([words[0][:60], *words[1:]]).lower())) or "study"


def _written(kind: Format, snapshot: Snapshot) -> IO[bytes]:
    file = tempfile.TemporaryFile()  # noqa: SIM115 (closed once it is sent, or with the tab)
    kind.write(snapshot, file)
    return file
