"""Several catchments side by side, and the chance that one storm is extreme in two of them."""

from dataclasses import replace
from typing import Any

from condsim.core.errors import InputError
from condsim.dashboard import ui
from condsim.dashboard.state import State
from condsim.dashboard.task import Task, TaskBar
from condsim.study import climate
from condsim.study.catchments import OWN_GRIDS, answers
from condsim.study.study import Study
from condsim.writing.readable import catchments_table, joint_table

JOINT_NOTE = (
    "When a storm passes the design level of one catchment, the chance that it passes the other's too."
)


class Comparison:
    """Worked out only while its fold is open, as every catchment takes a simulation."""

    def __init__(self, state: State) -> None:
        self._task = Task(state.jobs)
        self._due: Study | None = None
        self._table, self._joint, self._note = ui.Table(), ui.Table(), ui.Text(kind="note")
        parts = TaskBar(self._task), self._table, self._note, self._joint
        self.fold = ui.Fold("The catchments side by side, and two at once", *parts, on_open=self._start)

    def show(self, study: Study) -> None:
        self._due, self.fold.visible = study, len(study.catchments) > 1
        if self.fold.open and self.fold.visible:
            self._start()

    def _start(self) -> None:
        if (study := self._due) is None:
            return
        self._due, first = None, replace(study, catchments=dict(list(study.catchments.items())[:OWN_GRIDS]))
        rest = f"The first {OWN_GRIDS} are listed; Export has them all. " * (
            len(study.catchments) > OWN_GRIDS
        )

        def work(*_: Any) -> tuple[Any, Any, str]:
            found = answers(first)
            good = {name: first.catchments[name] for name in found if not isinstance(found[name], str)}
            try:
                joint, note = joint_table(climate.joint_chances(replace(first, catchments=good))), JOINT_NOTE
            except InputError as error:
                joint, note = None, str(error)
            return catchments_table(found, study.margins.minima), joint, rest + note

        self._keep((None, None, ""))
        self._task.start("Simulating each catchment", work, self._keep)

    def _keep(self, result: tuple[Any, Any, str]) -> None:
        self._table.set(result[0])
        self._joint.set(result[1])
        self._note.set(result[2])
