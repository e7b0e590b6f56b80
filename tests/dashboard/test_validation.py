from condsim.dashboard.views.validation.results import TOO_NARROW, advice


def test_narrow_intervals_are_warned_of_unless_chance_explains_them():
    assert advice(0.8, 200) == TOO_NARROW
    assert advice(0.8, 10) == ""
    assert advice(0.93, 100_000) == ""
