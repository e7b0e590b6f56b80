"""Fill numba's cache, so that neither the first page nor each test process has to compile."""

from condsim.dashboard.app import opening_study
from condsim.study.warming import warm_up, warm_up_with

if __name__ == "__main__":
    warm_up_with(opening_study())
    warm_up()
