"""What the sampler's benchmarks share."""

import multiprocessing
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor


def in_fresh_process(cores, function, *arguments):
    """The function's result, and the peak memory in MB of a process that did nothing else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_warm_call, cores, function, *arguments).result()


def _warm_call(cores, function, *arguments):
    from condsim.study.warming import warm_up

    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    warm_up()
    return function(*arguments), peak_bytes() / 1e6


def peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def print_header(*columns):
    print()
    print_row(*columns)
    print("|" + "---|" * len(columns))


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
