import runpy
from pathlib import Path

import pytest

from tests.sampling.reference import CASES, INTEGRATION_ERROR

SCRIPT = Path(__file__).parents[2] / "scripts" / "make_conditional_laws.py"


@pytest.mark.parametrize("family", ["brown-resnick", "schlather"])
def test_the_script_reproduces_a_case(family):
    case = min((case for case in CASES if case["model"] == family), key=lambda case: len(case["values"]))
    case = case | {"all_below": case["all_below"][::7]}
    found = runpy.run_path(SCRIPT)["solved"](case)
    assert found["storm_count_law"] == pytest.approx(case["storm_count_law"], abs=INTEGRATION_ERROR)
    for event, stored in zip(found["all_below"], case["all_below"], strict=True):
        assert event["probability"] == pytest.approx(stored["probability"], abs=INTEGRATION_ERROR)
