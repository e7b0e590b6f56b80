from tests.inference.conftest import fits as fits
from tests.inference.conftest import records as records
