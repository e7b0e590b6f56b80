from condsim.dashboard import autosave
from condsim.dashboard.autosave import Autosave
from condsim.dashboard.state import State
from tests.study.test_study import small_study


def test_a_closed_tabs_study_is_offered_only_to_the_same_login(tmp_path, monkeypatch):
    monkeypatch.setenv("CONDSIM_AUTOSAVE_DIR", str(tmp_path))
    first = Autosave(State(), "ana", lambda: False, [])
    first.state.resume(small_study())
    first.state.edit(seed=77)
    first.close()
    autosave.save_open_tabs()
    assert Autosave(State(), "ben", lambda: True, first.recent).recent == []

    again = Autosave(State(), "ana", lambda: True, first.recent)
    again.restore(again.recent[0]["token"])
    again.close()
    assert again.state.study.seed == 77
    assert [entry["token"] for entry in again.recent] == [again.token]
