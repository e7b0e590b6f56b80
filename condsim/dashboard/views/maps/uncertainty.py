"""The background job behind the parameter-uncertainty maps."""

from collections.abc import Callable
from typing import Any

from condsim import inference
from condsim.core.errors import InputError
from condsim.dashboard.jobs import ACTIVE
from condsim.dashboard.state import State
from condsim.dashboard.widgets import Text, button

FEWEST_DRAWS = 200  # with fewer, the ends of a 95% interval are mostly noise


class UncertaintyJob:
    def __init__(self, state: State, on_result: Callable[[], None]) -> None:
        self.state = state
        self.result: Any = None
        self._on_result = on_result
        self.job: Any = None
        self._progress = (0, 0)
        self.button = button(state, "Compute", self.start_or_cancel, align="center")
        self.status = Text(kind="note", width=190, align="center")
        self.controls = [self.button, self.status.pane]

    def clear(self) -> None:
        if self.job is not None:
            self.job.stop()
        self.result = self.job = None

    def start_or_cancel(self) -> None:
        if self.job is not None and self.job.state in ACTIVE:
            self.job.stop()
            return
        run, study = self.state.run, self.state.run_study
        if run is None:
            raise InputError("Press Simulate first: these maps build on a run.")
        fit = study.fit
        if fit is None or (fit.model, fit.margins.to_dict()) != (study.model, study.margins.to_dict()):
            raise InputError(
                "Only a fitted model has known errors. Fit one under Model, and simulate with it."
            )
        event, grid = study.event.drop(columns="included"), run.simulation.targets
        self._progress, draws = (0, 0), max(study.draws, FEWEST_DRAWS)

        def work(stop: Any) -> Any:
            return inference.parameter_uncertainty(
                fit, grid, event, n=draws, seed=study.seed, workers=1, progress=self._note, stop=stop
            )

        def keep(result: Any) -> None:
            if self.state.run is run:
                self.result = result
                self._on_result()

        self.job = self.state.jobs.start(work, keep, self._show)

    def _note(self, done: int, total: int) -> None:
        self._progress = done, total

    def _show(self, job: Any) -> None:
        done, total = self._progress
        self.button.label = "Cancel" if job.state in ACTIVE else "Compute"
        texts = {
            "waiting": f"Number {job.place} in the queue",
            "running": f"{done / max(total, 1):.0%} done",
        }
        self.status.set(texts.get(job.state, ""))
