import pytest

import condsim
from tests.inference.records import simulated


@pytest.fixture(scope="session")
def records():
    return simulated(gaps=0.05)


@pytest.fixture(scope="session")
def fits(records):
    return {kind: condsim.fit(records, margins=kind) for kind in ("trend", "station", "ranks")}
