from types import SimpleNamespace

import pytest

from condsim.dashboard.strip import progress_text


@pytest.mark.parametrize(
    ("state", "done", "text"),
    [
        ("waiting", 0, "0 of 2,000 draws · waiting, number 3 in the queue"),
        ("running", 0, "0 of 2,000 draws · starting"),
        ("running", 1500, "1,500 of 2,000 draws · about 5 min left"),
        ("stopped", 1500, "1,500 of 2,000 draws · stopped"),
        ("finished", 2000, "2,000 of 2,000 draws"),
    ],
)
def test_progress_tells_the_place_in_the_queue_and_the_time_left(state, done, text):
    assert (
        progress_text(SimpleNamespace(state=state, done=done, total=2000, place=3, seconds_left=290), done)
        == text
    )
