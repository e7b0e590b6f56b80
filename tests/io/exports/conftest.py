import pytest

from tests.io.exports.runs import finished, small_study


@pytest.fixture(scope="session")
def run():
    return finished(small_study())
