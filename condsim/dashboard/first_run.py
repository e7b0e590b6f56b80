"""Every new tab starts from the same study, so one finished run of it serves them all."""

from condsim.dashboard.state import State
from condsim.study.runs import Run
from condsim.study.study import Study

_finished: tuple[Study, Run] | None = None


def start_from(state: State, study: Study) -> None:
    def offer(_: object) -> None:
        global _finished
        run, drawn = state.run, state.run_study
        if (
            run is not None
            and run.state == "finished"
            and study.same_simulation(drawn)
            and not _run_of(study)
        ):
            run.shared, _finished = True, (study, run)

    state.resume(study, _run_of(study), study)
    state.watch(offer, "running")


def _run_of(study: Study) -> Run | None:
    return _finished[1] if _finished and _finished[0] is study else None
