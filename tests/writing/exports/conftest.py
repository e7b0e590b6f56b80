import pytest

from tests.writing.exports.runs import finished, small_study


@pytest.fixture(scope="session")
def run():
    return finished(small_study())
