"""What the uploaded files were read as, to be corrected and accepted before it replaces anything."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.dashboard import ui
from condsim.dashboard.opening.findings import Findings, describe_upload
from condsim.dashboard.opening.read_options import LABELS, OptionsForm
from condsim.dashboard.state import State
from condsim.dashboard.ui import Button, Checklist, Dialog, Files, Select, Switch, Text, TextField, row
from condsim.dashboard.views.phrases import KINDS_OF_EVENT
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.study.files import FRECHET, GUESS, KEEP, Upload, read_upload
from condsim.study.study import Study

STARTS = {
    "Start anew, in real units": GUESS,
    "Start anew, unit Fréchet": FRECHET,
    "Keep the present model": KEEP,
}
OUTLINES = {"A catchment to ask about": True, "The region to map": False}
ANSWERS_SHOWN = 8


@dataclass
class Outcome:
    """As much as could be made of the files: a `study`, or else an `error`."""

    upload: Upload
    start: str = GUESS
    study: Study | None = None
    error: Exception | None = None


def try_reading(
    files: Files, options: ReadOptions, present: Study, start: str | None, catchments: bool
) -> Outcome:
    outcome = Outcome(Upload())
    try:
        outcome.upload = replace(read_upload(files, options), as_catchments=catchments)
        outcome.start = start or outcome.upload.likely_start(present)
        outcome.study = outcome.upload.study(present, "", outcome.start)
    except Exception as error:  # the preview must stop saying that it is reading
        outcome.error = error
    return outcome


class Preview:
    def __init__(self, state: State) -> None:
        self.state = state
        self._findings: Findings | None = None
        self.dialog = Dialog("Your files", wide=True, on_close=self.close)
        self._request = 0
        self._files: dict[str, bytes] = {}
        self.close()

    def add(self, files: Files, as_region: bool = False) -> None:
        if not self._files:
            self._build()
            self.outlines.value = not as_region
        kept = {name: self._files[name] for name in self.chosen.value} | dict(files)
        size = sum(map(len, kept.values()))
        limits.check_limit(size, limits.UPLOAD_BYTES, "bytes of files", "Remove some, or zip them.")
        self._files, self.dialog.visible = kept, True
        self.chosen.offer(list(kept), list(kept))
        self._read()

    def close(self) -> None:
        self._files = {}
        self._outcome: Outcome | None = None
        self._chosen_start: str | None = None
        self._request += 1
        self.dialog.visible, self.dialog.contents.children = False, []

    def _build(self) -> None:
        self.options = OptionsForm(self._read)
        self.findings = self._findings = self._findings or Findings(self.state)
        self.findings.show(Upload(), None)
        self.chosen = Checklist("Files", action=self._read)
        self.title, self.headline, self._answers = TextField("Title of the study"), Text(), row()
        self.start = Select("Model for this event", STARTS, action=self._on_start)
        self.kind = Switch("The values are", KINDS_OF_EVENT)
        self.outlines = Switch("The outline is", OUTLINES, action=self._read)
        self.start.visible = self.kind.visible = self.outlines.visible = False
        self.accept = Button("Use these data", self._use, "main")
        self.options.more.contents.children.insert(0, self.chosen)
        self.dialog.contents.children = [
            *(self.headline, self._answers),
            row(self.options.front, self.title, self.start, self.kind, self.outlines),
            row(self.accept, ui.Upload("Add files", self.add), Button("Discard", self.close, "quiet")),
            *(self.findings.layout, self.options.more, self.findings.heads),
        ]

    def _on_start(self) -> None:
        self._chosen_start = self.start.value
        self._read()

    def _read(self) -> None:
        self._request += 1
        self._outcome, self._answers.children, self._use_when_read = None, [], False
        self.accept.disabled = True
        if not (files := [(name, self._files[name]) for name in self.chosen.value]):
            self.headline.set("No file is chosen. Add some, or discard this preview.", "info")
            return
        work = partial(
            try_reading, files, self.options.read(), self.state.study, self._chosen_start, self.outlines.value
        )
        self.accept.disabled = False
        self.headline.set("Reading the files…", "info")
        self.state.jobs.compute("preview", work, partial(self._show, self._request))

    def _show(self, request: int, outcome: Outcome) -> None:
        if request != self._request:
            return
        upload, error = outcome.upload, outcome.error
        self._outcome, self.accept.disabled = outcome, outcome.study is None
        if error is not None and not isinstance(error, InputError):
            self.headline.set("These files could not be read. Try saving them as CSV.", "error")
            raise error
        reading = upload.reading
        name = reading.tables[0].name.split("/")[0] if reading and reading.tables else ""
        self.title.visible, self.title.placeholder = reading is not None, PurePath(name).stem
        if self._use_when_read and outcome.study is not None:
            self._use()
            return
        self.options.show(reading, error, layers_only=reading is None and error is None)
        self.findings.show(upload, outcome.study)
        self.start.value = outcome.start
        self.start.visible = self.kind.visible = upload.is_event
        self.outlines.visible = bool(upload.outlines)
        if outcome.study is not None:
            self.headline.set(describe_upload(upload, outcome.study), "success")
        elif isinstance(error, AmbiguityError) and error.option in LABELS:
            how = "Pick an answer, or set" if error.choices else "Set"
            self.headline.set(f"{error.cause} {how} “{LABELS[error.option]}” below.", "warning")
            answer = self.options.controls[error.option].handle
            self._answers.children = [
                Button(one, partial(answer, one)) for one in error.choices[:ANSWERS_SHOWN]
            ]
        else:
            self.headline.set(str(error), "error")

    def _use(self) -> None:
        if (outcome := self._outcome) is None:
            self._use_when_read = True  # leaving a box for this button starts a new reading
            return
        state, upload = self.state, outcome.upload
        # Made anew, as a fit may have finished meanwhile.
        study = upload.study(state.study, self.title.value or self.title.placeholder, outcome.start)
        if upload.reading is None:
            fields = ("stations", "records", "crs", "extent", "region", "rasters", "catchments", "settings")
            state.edit(**{name: getattr(study, name) for name in fields})
        else:
            state.open(replace(study, one_storm=self.kind.value) if upload.is_event else study)
            state.view = "Maps" if study.is_ready else "Data"
        if upload.outlines and upload.as_catchments:
            state.view = "Catchment"
        self.close()
