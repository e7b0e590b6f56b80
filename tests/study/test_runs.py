import threading
import time

import numpy as np
import pytest

from condsim import BrownResnick, Simulation, simulate
from condsim.parallel.executors import ThreadExecutor, Threads
from condsim.parallel.workers import WorkerPool
from condsim.simulation import store
from condsim.study.runs import Run

PROBLEM = BrownResnick(30, 1), np.linspace(0, 50, 20), [0.0, 10.0, 40.0], [1.0, 2.0, 0.7]
PATIENCE = 300


@pytest.fixture
def pool():
    pool = WorkerPool(1)
    yield pool
    pool.close()


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize("on_disk", [False, True])
def test_a_run_gives_the_librarys_draws(pool, on_disk, monkeypatch):
    monkeypatch.setattr(store, "_SPILL_BYTES", 0 if on_disk else 10**9)
    run = Run(Simulation(*PROBLEM, n=500, seed=1), pool)
    assert run.wait(PATIENCE)
    assert (run.state, run.done, run.summary.n) == ("finished", 500, 500)
    assert isinstance(run._store._field, np.memmap) == on_disk
    assert np.array_equal(run.draws().field, simulate(*PROBLEM, n=500, seed=1).field)


def test_stopping_keeps_the_draws_so_far(pool):
    run = Run(Simulation(*PROBLEM, n=1_000_000, seed=1), pool)
    until(lambda: run.done)
    run.stop()
    assert run.wait(PATIENCE)
    assert run.state == "stopped"
    assert 0 < run.draws().sizes["draw"] == run.done < run.total
    assert (run.draws().field > 0).all()


def test_jobs_beyond_the_pools_room_queue_and_know_their_place(pool):
    jobs = [pool.submit(lambda stop: stop.wait(PATIENCE)) for _ in range(4)]
    assert [job.place for job in jobs] == [0, 0, 1, 2]
    jobs[0].stop()
    until(lambda: jobs[2].state == "running")
    assert (jobs[3].state, jobs[3].place) == ("waiting", 1)


def test_a_failed_job_keeps_its_error(pool):
    job = pool.submit(lambda stop: 1 / 0)
    assert job.wait(PATIENCE)
    assert (job.state, type(job.error)) == ("failed", ZeroDivisionError)


def test_runs_take_turns_on_the_workers():
    threads, gate, served = Threads(1), threading.Event(), []
    ThreadExecutor(threads).submit(gate.wait)
    executors = {name: ThreadExecutor(threads) for name in "ab"}
    tasks = [executors[name].submit(served.append, name) for name in "aaabbb"]
    gate.set()
    for task in tasks:
        task.result(PATIENCE)
    threads.close()
    assert "".join(served) == "ababab"
