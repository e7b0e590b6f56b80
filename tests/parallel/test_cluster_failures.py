"""A scheduler and a worker of our own, on loopback, which go away in mid-run."""

import logging
import socket
import threading

import pytest

from condsim.parallel import cluster
from condsim.parallel.cluster import ClusterLost
from condsim.parallel.executors import open_executor
from condsim.parallel.workers import WorkerPool

distributed = pytest.importorskip("distributed")


def local_cluster(port=0):
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    return distributed.LocalCluster(n_workers=1, threads_per_worker=1, scheduler_port=port, **options)


def test_a_lost_scheduler_is_named_and_the_pool_connects_again():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with local_cluster(port) as first:
        pool = WorkerPool(1, first.scheduler_address)
        executor = pool.executor(threading.Event())
        assert executor.result(executor.submit(abs, -1)) == 1
    with pytest.raises(ClusterLost, match="was lost"):
        executor.result(executor.submit(abs, -2))
    with local_cluster(port):
        executor = pool.executor(threading.Event())
        assert executor.result(executor.submit(abs, -3)) == 3
        pool.close()


def test_a_run_without_workers_says_so_and_goes_on_or_gives_up(monkeypatch, caplog):
    monkeypatch.setattr(cluster, "_CENSUS_SECONDS", 0.05)
    with local_cluster() as local, open_executor(None, local.scheduler_address) as executor:

        def dismiss_workers():
            local.scale(0)
            local.sync(local._correct_state)

        def send_a_worker(record):
            local.scale(1)
            return True

        dismiss_workers()
        monkeypatch.setattr(cluster.log, "filters", [send_a_worker])
        with caplog.at_level(logging.WARNING, "condsim"):
            assert executor.result(executor.submit(abs, -1)) == 1
        assert caplog.text.count("has no worker") == 1

        monkeypatch.setattr(cluster.log, "filters", [])
        monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 0.1)
        dismiss_workers()
        with pytest.raises(ClusterLost, match="lost its last worker"):
            executor.result(executor.submit(abs, -2))
