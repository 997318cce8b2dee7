"""Several islands give a repeatable answer within the budget, and leave the process as it was."""

import os
import threading

import pytest
from scaling.long_runs import BUDGET, after, black_box, bowl, course, network
from threadpoolctl import threadpool_info

import evominlp
from evominlp._solving.process import one_blas_thread
from evominlp.metaheur._parallel import machine, sizing, threads


@pytest.fixture
def epochs(monkeypatch):
    """The orders and the report of each epoch that runs on a thread."""
    seen, run_epoch = [], threads.run_epoch

    def spy(island, orders, with_snapshot):
        seen.append((orders, report := run_epoch(island, orders, with_snapshot)))
        return report

    monkeypatch.setattr(threads, "run_epoch", spy)
    return seen


def our_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("evominlp")]


def test_two_islands_share_the_budget_and_reach_the_optimum(epochs, on_two_threads):
    epochs.clear()
    result = evominlp.solve(network(), threads=2, max_evaluations=BUDGET)
    assert course(result) == course(on_two_threads)
    assert result.objective == pytest.approx(evominlp.problems.describe("process14").optimum, 1e-4)
    spent = {report.island: report.accounts.evaluations for _, report in epochs}
    assert len(spent) == 2 and min(spent.values()) > BUDGET / 4
    assert 0.99 * BUDGET < sum(spent.values()) <= result.evaluations <= BUDGET
    first = next(orders for orders, _ in epochs if orders.island == 1)
    assert first.migrants and not our_threads()


def test_timing_does_not_change_the_answer(on_two_threads, monkeypatch):
    run_epoch = threads.run_epoch

    def hobbled(island, orders, with_snapshot):
        threading.Event().wait(0.08 * orders.island)
        return run_epoch(island, orders, with_snapshot)

    monkeypatch.setattr(threads, "run_epoch", hobbled)
    result = evominlp.solve(network(), threads=2, max_evaluations=BUDGET)
    assert course(result) == course(on_two_threads)


def test_what_one_island_finds_reaches_the_others(epochs, monkeypatch):
    monkeypatch.setattr(sizing, "ALONE_FOR", 1e-9)
    monkeypatch.setattr(sizing, "_PYTHON_IN_STEP", 0.0)
    result = evominlp.solve(evominlp.problems.build("g02"), threads=3, max_evaluations=900_000)
    later = [(orders, report) for orders, report in epochs[6:] if orders.migrants]
    assert {orders.island for orders, _ in later} == {0, 1, 2}
    for orders, report in later:
        assert report.best.objective <= orders.migrants[0].objective + 1e-4
    assert result.feasible and result.evaluations <= 900_000


def test_solves_from_several_threads_do_not_disturb_each_other(on_two_threads):
    results = []

    def solve(model):
        results.append(evominlp.solve(model, threads=2, max_evaluations=BUDGET))

    callers = [threading.Thread(target=solve, args=[network()]) for _ in range(2)]
    for caller in callers:
        caller.start()
    for caller in callers:
        caller.join()
    assert [course(result) for result in results] == [course(on_two_threads)] * 2


def test_a_stall_is_judged_over_all_islands_and_repeats(epochs, monkeypatch):
    monkeypatch.setattr(sizing, "ALONE_FOR", 0.05)
    first, second = (evominlp.solve(network(), threads=2) for _ in range(2))
    assert epochs and first.stop == "stalled" and course(first) == course(second)


def test_a_small_model_is_solved_as_on_one_thread(epochs):
    assert course(evominlp.solve(bowl(), threads=64)) == course(evominlp.solve(bowl(), threads=1))
    assert not epochs


def test_a_python_function_is_called_in_the_callers_thread_alone():
    callers = set()

    def unit(x, y):
        callers.add(threading.get_ident())
        return (x - 1) ** 2 + y**2

    result = evominlp.solve(black_box(unit), threads=4, max_evaluations=10_000)
    assert result.objective == pytest.approx(0, abs=1e-8) and callers == {threading.get_ident()}


def test_a_callback_sees_the_progress_and_stops_the_islands(epochs):
    seen, blas = [], set()

    def watch(progress):
        seen.append((threading.get_ident(), progress.evaluations))
        if len(epochs) < 4:
            return False
        blas.update(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")
        return True

    result = evominlp.solve(network(), threads=2, max_evaluations=10**12, callback=watch)
    callers, counts = zip(*seen, strict=True)
    assert result.stop == "interrupted" and result.feasible and blas <= {1}
    assert set(callers) == {threading.get_ident()} and list(counts) == sorted(counts)
    assert "callback" not in result.options and not our_threads()


@pytest.mark.parametrize("options", [{}, {"preset": "lampinen"}])
def test_a_callback_stops_one_search_in_the_models_own_sense(options):
    seen = []

    def watch(progress):
        seen.append(progress.objective)
        return after(500)(progress)

    result = evominlp.solve(bowl(sense=-1), max_evaluations=10**9, callback=watch, **options)
    assert result.stop == "interrupted" and max(seen) < 0


def test_an_exception_in_a_callback_or_a_leg_ends_all_threads(epochs, monkeypatch):
    with pytest.raises(ZeroDivisionError):
        evominlp.solve(
            network(), threads=2, max_evaluations=10**12, callback=lambda _: 0 / (not epochs)
        )
    monkeypatch.setattr(threads, "run_epoch", lambda *_: [][0])
    with pytest.raises(IndexError):
        evominlp.solve(network(), threads=2, max_evaluations=10**12)
    assert not our_threads()


def test_blas_stays_limited_until_the_last_of_several_solves_has_ended():
    def sizes():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    before, first, second = sizes(), one_blas_thread(), one_blas_thread()
    first.__enter__()
    with second:
        first.__exit__(None, None, None)
        assert sizes() <= {1}
    assert sizes() == before


def test_the_time_limit_ends_the_islands(monkeypatch):
    monkeypatch.setattr(sizing, "ALONE_FOR", 0.02)
    result = evominlp.solve(network(), threads=2, time_limit=0.6, max_evaluations=10**12)
    assert result.stop == "time_limit" and not our_threads()


def test_islands_are_limited_by_the_gil_and_by_memory(epochs, monkeypatch):
    def islands():
        epochs.clear()
        evominlp.solve(network(), threads=4096, max_evaluations=10**12, callback=after(120_000))
        return len({orders.island for orders, _ in epochs})

    assert 2 <= islands() <= 25
    monkeypatch.setattr(sizing, "usable_memory", lambda: 1000)
    assert islands() == 0


@pytest.mark.parametrize(("quota", "cores"), [("150000 100000", 2), ("max 100000", 64)])
def test_the_default_respects_a_containers_quota(tmp_path, monkeypatch, quota, cores):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    assert evominlp.solve(bowl()).options["threads"] == cores
