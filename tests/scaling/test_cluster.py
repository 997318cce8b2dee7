"""Islands and studies on a real cluster of two worker processes, on the loopback interface."""

import dataclasses
import json
import os
import socket
import sys
import threading
import types

import psutil
import pytest
from scaling.long_runs import BUDGET, black_box, course, network

import evominlp
from evominlp._cli import main
from evominlp._solving import resources
from evominlp._studies.cells import Cell
from evominlp.metaheur._parallel import cluster

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as workers,
        distributed.Client(workers, set_as_default=False) as client,
    ):
        yield client


def test_killing_a_worker_changes_nothing_and_none_sees_pyomo(client, on_two_threads):
    processes, killed = client.run(os.getpid), []

    def kill(progress):
        if progress.evaluations > BUDGET / 3 and not killed:
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            for worker in busy[:1]:
                killed.append(processes[worker])
                psutil.Process(processes[worker]).kill()

    result = evominlp.solve(network(), client=client, max_evaluations=BUDGET, callback=kill)
    assert killed and course(result) == course(on_two_threads)
    client.wait_for_workers(2)
    loaded = client.run(lambda: {"evominlp.metaheur", "pyomo", "sympy"} & sys.modules.keys())
    assert set().union(*loaded.values()) == {"evominlp.metaheur"}


def test_the_command_line_names_a_scheduler_and_the_clock_ends_the_search(client, tmp_path):
    words = ["solve", "process14", "-q", "--scheduler", client.scheduler.address]
    words += ["--time-limit", "2", "--max-evaluations", "1e12", "--json", str(tmp_path / "r.json")]
    assert main(words) == 0
    result = evominlp.load_result(tmp_path / "r.json")
    assert result.stop == "time_limit" and result.options["threads"] == 2
    assert json.dumps(result.options) and client.status == "running"


def test_a_python_function_goes_to_the_workers_or_is_refused(client):
    calls = []
    model = black_box(lambda x, y: calls.append(1) or (x - 1) ** 2 + y**2)
    result = evominlp.solve(model, client=client, max_evaluations=8000)
    assert result.objective == pytest.approx(0, abs=1e-8)
    assert len(calls) < result.evaluations / 2
    lock = threading.Lock()
    with pytest.raises(evominlp.ModelError, match="cannot be sent to the cluster"):
        evominlp.solve(
            black_box(lambda x, y: x + lock.locked()), client=client, max_evaluations=1e5
        )


def test_workers_of_another_version_are_refused(client, monkeypatch):
    monkeypatch.setattr(cluster, "code_digest", lambda: "other")
    with pytest.raises(ConnectionError, match="another version of evominlp"):
        evominlp.solve(network(), client=client, max_evaluations=BUDGET)


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(resources, "_CONNECTING", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for port in (deaf.getsockname()[1], "port"):
            with pytest.raises(ValueError, match="No Dask scheduler answers"):
                evominlp.solve(network(), scheduler=f"tcp://127.0.0.1:{port}")


def test_a_lost_connection_ends_the_search_with_its_best_point(client):
    own = distributed.Client(client.scheduler.address, set_as_default=False)

    def disconnect(progress):
        if progress.evaluations > BUDGET / 3:
            own.close()

    with pytest.warns(UserWarning, match="The Dask cluster failed"):
        result = evominlp.solve(network(), client=own, max_evaluations=1e12, callback=disconnect)
    assert result.stop == "interrupted" and result.feasible


def test_a_result_that_never_arrives_does_not_block_the_callback_thread():
    def result(timeout):
        future.client.status = "closed"
        raise TimeoutError

    client = types.SimpleNamespace(status="running")
    future = types.SimpleNamespace(client=client, status="finished", result=result)
    with pytest.raises(ConnectionError, match="closed"):
        cluster.unpack_result(future)


def test_a_study_loses_no_run_to_a_killed_worker(client, monkeypatch):
    def runs(**placement):
        found = evominlp.study(
            "g06", ["de", "lampinen"], seeds=6, samples=0, max_evaluations=20_000, **placement
        )
        return [dataclasses.replace(run, seconds=0, cpu_seconds=0) for run in found.runs]

    expected, judge, victims = runs(threads=1), Cell.judge, list(client.run(os.getpid).values())[:1]

    def killing(*arguments):
        while victims:
            psutil.Process(victims.pop()).kill()
        return judge(*arguments)

    monkeypatch.setattr(Cell, "judge", killing)
    assert runs(client=client) == expected
