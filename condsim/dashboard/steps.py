"""What the page does unasked: it fits new records, simulates, and then validates the fit."""

import threading
from collections.abc import Callable
from typing import Any

from condsim.dashboard.state import State
from condsim.dashboard.task import Progress
from condsim.study.edits import Changes
from condsim.study.recommended import recommended_fit, recommended_validation, storm_refit
from condsim.study.setup import is_guess
from condsim.study.study import VALIDATED


def answer(state: State) -> None:
    """Take the study as far as it can go without the user."""
    study = state.study
    if study.records is not None and is_guess(study):
        if not state.fitting.active:
            _fit_first(state)
    elif study.is_ready and (state.run is None or state.stale):
        simulate(state)


def simulate(state: State, then: Callable[[], Any] = lambda: None) -> None:
    study = state.study

    def go_on(changes: Changes) -> None:
        if state.study.fit is study.fit:
            state.update(**changes)
        state.simulate(then)

    if study.one_storm and study.records is not None and not state.fitting.active:
        state.fitting.start("Fitting to the wettest days", lambda *_: storm_refit(study), go_on)
    else:
        state.simulate(then)


def validate(state: State) -> None:
    """Once for each fit, after its maps, which it would slow down."""
    study = state.study
    if state.running or not state.has_draws or study.is_validated or state.validating.subject is study.fit:
        return
    if study.as_fitted and study.records is not None and not state.validating.active:
        start_validation(
            state, lambda stop, progress: recommended_validation(study, progress=progress, stop=stop)
        )


def start_validation(state: State, work: Callable[[threading.Event, Progress], Changes]) -> None:
    def keep(changes: Changes) -> None:
        state.update(validation=changes["validation"])
        state.set_setting(VALIDATED, changes["settings"][VALIDATED])  # other settings may be newer

    state.validating.subject = state.study.fit
    state.validating.start("Testing the model on hidden stations", work, keep, keep_partial=True)


def _fit_first(state: State) -> None:
    study = state.study

    def go_on(changes: Changes) -> None:
        now = state.study
        if is_guess(now) and now.records is study.records:
            state.update(**changes)
        answer(state)

    state.fitting.start("Fitting a model to the records", lambda stop, _: recommended_fit(study, stop), go_on)
