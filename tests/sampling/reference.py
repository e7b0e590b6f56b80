"""Nine small cases with exact conditional laws, from full enumeration."""

import json
from pathlib import Path

import numpy as np
import pytest

import condsim
from tests.tolerance import assert_shares

CASES = json.loads(Path(__file__).with_name("conditional_laws.json").read_text())
INTEGRATION_ERROR = 0.002
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['model']}, {case['name']}")


def model_of(case):
    family = {"brown-resnick": condsim.BrownResnick, "schlather": condsim.Schlather}[case["model"]]
    return family(case["range"], case["smooth"])


def assert_storm_counts(counts, case, effective):
    law = case["storm_count_law"]
    shares = np.bincount(counts, minlength=len(law) + 1)[1:] / len(counts)
    assert_shares(shares, law, effective, INTEGRATION_ERROR)
