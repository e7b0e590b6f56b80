import base64

import pytest

from condsim import InputError
from condsim.core import limits
from condsim.dashboard.ui import Checklist, NumberField, Select, Upload


@pytest.mark.parametrize(("typed", "value"), [("12,5", 12.5), ("−3", -3), (" 1e3 ", 1000), ("", None)])
def test_numbers_as_people_type_them(typed, value):
    field = NumberField("Depth", 1)
    field.handle(typed)
    assert (field.value, field.problem) == (value, "")


@pytest.mark.parametrize("typed", ["1,500", "wet", "inf"])
def test_a_mistake_stays_on_show_and_changes_nothing(typed):
    field = NumberField("Depth", 1, pytest.fail)
    field.handle(typed)
    assert (field.value, field.text()) == (1, typed)
    assert field.problem.startswith("Depth: ")


def test_only_the_user_sets_off_a_lists_action():
    calls = []
    menu = Select("Year", {"1990": 1990, "1991": 1991}, action=lambda: calls.append(menu.value))
    menu.offer({"1991": 1991, "1992": 1992}, 1992)
    menu.handle("1991")
    assert calls == [1991]


def test_a_checklist_keeps_the_other_ticks():
    boxes = Checklist("Varies with", {"east": "x", "north": "y"}, ["y"])
    boxes.handle(True, "east")
    assert boxes.value == ["x", "y"]
    boxes.handle(False, "north")
    assert boxes.value == ["x"]


def test_an_upload_is_put_together_and_limited(monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 6)
    received = []
    upload = Upload("Files", received.append)
    for name, piece in (("a", b"12"), ("a", b"3"), ("b", b"4")):
        upload.handle(base64.b64encode(piece), name)
    upload.handle(4)
    with pytest.raises(InputError, match="at most"):
        upload.handle(base64.b64encode(b"1234567"), "large")
    with pytest.raises(InputError, match="empty"):
        upload.handle(0)
    assert received == [[("a", b"123"), ("b", b"4")]]
