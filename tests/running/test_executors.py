import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest

import sfem
from tests.running.studies import (
    FAULTS,
    VARIABLES,
    assert_marked,
    expects_failures,
    faulty,
    inputs_of,
    margin,
    posix_only,
)

pytestmark = [posix_only, expects_failures]


def test_on_threads_a_crash_or_a_hang_still_costs_one_sample():
    plan = dict(zip([2, 40, 41, 99], FAULTS, strict=True))
    before = psutil.Process().children()
    with ThreadPoolExecutor(2) as threads:
        run = sfem.simulate(VARIABLES, faulty(plan), n=100, seed=1, executor=threads, timeout=2)
        assert set(psutil.Process().children()) <= set(before)
        assert threads.submit(abs, -1).result() == 1
    assert_marked(run, plan)


def test_a_process_pool_takes_a_lambda():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        options = {"n": 500, "seed": 1, "vectorized": True, "executor": pool}
        assert sfem.simulate(VARIABLES, lambda x: margin(x), **options).table.equals(inputs_of(500))


def test_a_closed_executor_is_named():
    with ThreadPoolExecutor(1) as threads:
        pass
    with pytest.raises(sfem.AnalysisError, match="executor has failed"):
        sfem.simulate(VARIABLES, margin, n=5, executor=threads)


def test_dask_gives_the_same_table_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    midway, killed = inputs_of(300).R[150], tmp_path / "killed"

    def function(x):
        if midway == x.R and not killed.exists():
            ours = next(p for p in psutil.Process().parents() if p.pid in dask_workers)
            killed.write_text(str(ours.pid))
            ours.kill()
            time.sleep(600)
        return margin(x)

    def listening(*pids):
        sockets = [each for pid in pids for each in psutil.Process(pid).net_connections()]
        return {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}

    before = listening(os.getpid())  # OpenSeesPy has a port of its own, if another test loaded it
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    # With no dashboard the scheduler still serves HTTP: keep that on loopback too.
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        dask_workers = list(client.run(os.getpid).values())
        assert {port.ip for port in listening(os.getpid(), *dask_workers) - before} == {"127.0.0.1"}
        run = sfem.simulate(VARIABLES, function, n=300, seed=1, executor=client, store=tmp_path)
    assert int(killed.read_text()) in dask_workers
    assert run.table.equals(inputs_of(300))
    assert sfem.Run.load(tmp_path).table.equals(run.table)
