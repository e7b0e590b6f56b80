import numpy as np
import pandas as pd
import pytest

import condsim

MODEL = condsim.BrownResnick(25, 1)


def test_a_code_for_a_gap_is_doubted_even_under_a_heavy_tail():
    margins = condsim.GEV(40, 14, 0.25, "mm")
    assert condsim.Simulation(MODEL, [0.0], [1.0, 2.0], [50, 990], margins=margins).doubts == []
    with pytest.warns(condsim.DataWarning, match="Station 1: .* 999 "):
        condsim.sample_partitions(MODEL, [1.0, 2.0], [50, 999], n=4, margins=margins)


def test_targets_without_a_covariate_are_counted():
    targets = pd.DataFrame({"x": [0, 1, 2], "y": 0, "height": [1, np.nan, 3]})
    with pytest.warns(condsim.DataWarning, match="1 of 3 targets have no height"):
        condsim.simulate(MODEL, targets, n=2, margins=condsim.GEV({"height": 1}, 1))
