from concurrent.futures import ThreadPoolExecutor

import pytest
import scipy.linalg  # noqa: F401  (loads both BLAS libraries)
from threadpoolctl import threadpool_info

from condsim.parallel.blas import single_threaded_blas


def blas_threads():
    return [library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"]


def test_the_limit_holds_and_lifts_whichever_worker_starts_or_ends_the_work():
    before = blas_threads()
    if max(before, default=1) == 1:
        pytest.skip("BLAS has one thread anyway")
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        for first, last in (one, other), (other, one), (other, other):
            first.submit(single_threaded_blas.__enter__).result()
            last.submit(single_threaded_blas.__enter__).result()
            first.submit(single_threaded_blas.__exit__).result()
            assert set(blas_threads()) == {1}
            last.submit(single_threaded_blas.__exit__).result()
            assert blas_threads() == before
