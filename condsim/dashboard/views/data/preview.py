"""What the uploaded files were read as, to be corrected and accepted before it replaces anything."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import PurePath

import panel as pn
import panel_material_ui as pmui

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.dashboard.fields import Choice, Files, multi_select
from condsim.dashboard.state import State
from condsim.dashboard.views.data.findings import Findings, describe_upload
from condsim.dashboard.views.data.read_options import LABELS, OptionsForm
from condsim.dashboard.widgets import Text, button, card, even_row, on_change
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.study.files import FRECHET, GUESS, KEEP, Upload, read_upload
from condsim.study.study import Study

STARTS = {
    "Start anew, in real units": GUESS,
    "Start anew, unit Fréchet": FRECHET,
    "Keep the present model": KEEP,
}
ANSWERS_SHOWN = 8
ADVICE = "Leave a setting alone unless it was misread. Upload again to add files."
WIDE = {"sizing_mode": "stretch_width"}


@dataclass
class Outcome:
    """As much as could be made of the files: a `study`, or else an `error`."""

    upload: Upload
    start: str = GUESS
    study: Study | None = None
    error: Exception | None = None


def try_reading(files: Files, options: ReadOptions, present: Study, start: str | None) -> Outcome:
    outcome = Outcome(Upload())
    try:
        outcome.upload = read_upload(files, options)
        outcome.start = start or outcome.upload.likely_start(present)
        outcome.study = outcome.upload.study(present, "", outcome.start)
    except Exception as error:  # the preview must stop saying that it is reading
        outcome.error = error
    return outcome


class Preview:
    def __init__(self, state: State, on_close: Callable[[], None]) -> None:
        self.state, self._on_close = state, on_close
        self._files: dict[str, bytes] = {}
        self._outcome: Outcome | None = None
        self._chosen_start: str | None = None
        self._request, self._reading, self._use_when_read = 0, False, False
        self.options, self.findings = OptionsForm(state, self._read), Findings(state)
        self._chosen = multi_select("Files", margin=(8, 6))
        on_change(state, [self._chosen], self._read)
        self._title = pmui.TextInput(label="Title of the study", size="small", margin=(7, 6), **WIDE)
        self._headline = Text(align="center", margin=(4, 6))
        self._answers = pn.FlexBox(margin=(0, 2), **WIDE)
        self._start = Choice(state, "Model for this event", self._on_start, width=220, visible=False)
        spaced = {"align": "center", "margin": (5, 6)}
        self._accept = button(state, "Use these data", self._use, variant="contained", **spaced)
        discard = button(state, "Discard", self.close, **spaced)
        form = card(
            "How to read the files", self._chosen, self._title, self.options.layout, note=ADVICE, width=520
        )
        self.layout = pn.Column(
            pn.Row(self._headline, self._start.widget, self._accept, discard, **WIDE),
            self._answers,
            even_row(form, self.findings.layout),
            self.findings.heads,
            **WIDE,
        )

    def add(self, files: Files) -> None:
        kept = {name: self._files[name] for name in self._chosen.value} | dict(files)
        size = sum(map(len, kept.values()))
        limits.check_limit(size, limits.UPLOAD_BYTES, "bytes of files", "Remove some, or zip them.")
        self._files, unchanged = kept, self._chosen.value == list(kept)
        self._chosen.param.update(options=list(kept), value=list(kept))
        if unchanged:
            self._read()

    def close(self) -> None:
        self._files, self._chosen_start = {}, None
        self._title.value = ""
        self._chosen.param.update(options=[], value=[])
        self.options.reset()
        self._on_close()

    def _file_title(self) -> str:
        """After the file that holds the records."""
        reading = self._outcome and self._outcome.upload.reading
        return PurePath(reading.tables[0].name.split("/")[0]).stem if reading and reading.tables else ""

    def _on_start(self) -> None:
        self._chosen_start = self._start.value
        self._read()

    def _read(self) -> None:
        self._request += 1
        self._outcome, self._answers.objects = None, []
        self._reading = self._use_when_read = False
        files = [(name, self._files[name]) for name in self._chosen.value]
        if not files:
            self._headline.set("No file is chosen. Upload some, or discard this preview.", "info")
            self._accept.disabled = True
            self.findings.show(None, None)
            return
        try:
            options = self.options.read()
        except InputError as error:
            self._headline.set(str(error), "error")
            self._accept.disabled = True
            return
        self._reading = True
        self._headline.set("Reading the files…", "info")
        work = partial(try_reading, files, options, self.state.study, self._chosen_start)
        self.state.jobs.compute("preview", work, partial(self._show, self._request))

    def _show(self, request: int, outcome: Outcome) -> None:
        if request != self._request:
            return
        upload, error, self._reading = outcome.upload, outcome.error, False
        self._accept.disabled = outcome.study is None
        if error is not None and not isinstance(error, InputError):
            self._headline.set("These files could not be read. Try saving them as CSV.", "error")
            raise error
        self._outcome = outcome
        if self._use_when_read and outcome.study is not None:
            self._use()
            return
        with pn.io.hold():
            self.options.show(upload.reading, error, layers_only=upload.reading is None and error is None)
            self.findings.show(upload.reading, outcome.study)
            self._title.param.update(visible=upload.reading is not None, placeholder=self._file_title())
            self._start.offer(STARTS, outcome.start)
            self._start.widget.visible = upload.is_event
            if outcome.study is not None:
                self._headline.set(describe_upload(upload, outcome.study), "success")
            elif isinstance(error, AmbiguityError) and error.option in LABELS:
                self._ask(error)
            else:
                self._headline.set(str(error), "error")

    def _ask(self, error: AmbiguityError) -> None:
        how = "Pick an answer, or set" if error.choices else "Set"
        self._headline.set(f"{error.cause} {how} “{LABELS[error.option]}” below.", "warning")
        self._answers.objects = [
            button(
                self.state, choice, partial(self.options.answer, error.option, choice), size="small", margin=4
            )
            for choice in error.choices[:ANSWERS_SHOWN]
        ]

    def _use(self) -> None:
        if (outcome := self._outcome) is None:
            self._use_when_read = self._reading  # leaving a box for this button starts a new reading
            return
        title = self._title.value.strip() or self._file_title()
        # Made anew, as the present study may have changed under another view.
        study = outcome.upload.study(self.state.study, title, outcome.start)
        self.close()
        if outcome.upload.reading is None:
            fields = ("stations", "records", "crs", "extent", "region", "rasters")
            self.state.edit(**{name: getattr(study, name) for name in fields})
        else:
            self.state.open(study)
