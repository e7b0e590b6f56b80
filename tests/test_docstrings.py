"""The examples in the public docstrings run, and print what they say."""

import doctest

import numpy as np
import pandas as pd
import pytest

import condsim


@pytest.mark.parametrize("name", condsim.__all__)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    known = {"condsim": condsim, "np": np, "pd": pd}
    for example in doctest.DocTestFinder().find(getattr(condsim, name), name, globs=known):
        runner.run(example)
    assert runner.failures == 0
    assert runner.tries or issubclass(getattr(condsim, name), Warning), "It has no example."
