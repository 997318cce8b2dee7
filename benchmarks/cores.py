"""The work that a second core adds, and what an exchange with a Dask worker costs.

Give it a folder of MINLPLib's .nl files, on a machine that is otherwise idle.
"""

import argparse
import pickle
import statistics
import time
from pathlib import Path

import numpy as np
from distributed import Client, LocalCluster
from reporting import geometric_mean, print_machine, print_table

import evominlp
from evominlp._options import Options
from evominlp._solving.preparing import formulate_one_objective, prepare
from evominlp._solving.process import one_blas_thread, warm_up
from evominlp._solving.searching import search_settings
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._parallel.cluster import Cluster, pack
from evominlp.metaheur._parallel.driver import search
from evominlp.metaheur._parallel.epochs import Orders
from evominlp.metaheur._parallel.sizing import Resources
from evominlp.metaheur._search.island import Island
from evominlp.translate import load_kernels

MEDIUM = ("batch_nc", "ex8_3_4", "heatexch_gen1", "nous1", "synheat", "waterund14")
LARGE = ("ibs2", "lop97ic", "nuclear25b", "slay10h", "waste", "pooling_sppa9pq")
SMALL = ("alkyl", "chem", "ex1221", "ex5_4_4", "ex6_2_7", "ghg_1veh", "nvs24", "trig")
EXCHANGED = ("alkyl", "synheat", "hda")
EXCHANGES = 30
ENDLESS = search_settings(Options({"max_evaluations": 10**15}))  # only the clock ends it


def translated(path: Path):
    return prepare(formulate_one_objective(evominlp.load_model(path))).problem


def rates(problem, threads: int, seconds: float, client: Client | None = None) -> np.ndarray:
    """Counted work, evaluations and processor seconds, each per second."""
    monitor, began = Monitor(seconds), time.process_time()
    outcome = search(problem, ENDLESS, monitor, None, Resources(threads, client))
    totals = [outcome.work, outcome.evaluations, time.process_time() - began]
    return np.array(totals) / monitor.seconds()


def work_of_a_process(path: Path, seconds: float) -> float:
    with one_blas_thread(), np.errstate(all="ignore"):
        load_kernels(deferred=True)
        return rates(translated(path), 1, seconds)[0]


def print_gains(paths: list[Path], threads: int, seconds: float, client: Client) -> None:
    """Separate processes, each the same search as the lone one, show what the machine allows."""
    rows, gains = [], []
    client.run(work_of_a_process, paths[0], 1.0)  # imports and kernels
    for path in paths:
        problem = translated(path)
        alone, together = rates(problem, 1, seconds), rates(problem, threads, seconds)
        on_dask = rates(problem, threads, seconds, client)[0]
        apart = sum(client.run(work_of_a_process, path, seconds).values())
        gains.append([together[2], *np.array([together[0], on_dask, apart]) / alone[0]])
        rows.append([path.stem, problem.variables, *(f"{gain:.2f}" for gain in gains[-1])])
    means = [f"{geometric_mean(column):.2f}" for column in zip(*gains, strict=True)]
    header = [
        "Instance",
        "Variables",
        "Cores busy",
        "Threads",
        "Dask workers",
        "Separate processes",
    ]
    print_table(header, [*rows, ["Geometric mean", "", *means]])


def print_small_models(folder: Path, threads: int) -> None:
    seconds = [
        [
            evominlp.solve(evominlp.load_model(folder / f"{name}.nl"), threads=count).seconds
            for count in (1, threads)
        ]
        for name in SMALL
    ]
    alone, together = map(geometric_mean, zip(*seconds, strict=True))
    print(f"Small models: {alone:.2f} s on one thread, {together:.2f} s with {threads}.\n")


def exchange_costs(problem, client: Client) -> list[str]:
    """Epochs in which the island does nothing cost their exchange alone."""
    island = Island(Context(problem, ENDLESS, Monitor(None)), None)
    while island.context.accounts.work < 0.5:
        island.step()
    runner, seconds = Cluster(island.context, [island], client), []
    orders = Orders(0, 0.0, island.context.budget, [])
    for turn in range(EXCHANGES + 2):
        if turn == 2:  # by now the worker has loaded its kernels and built its workspaces
            seconds, processor = [], time.process_time()
        began = time.perf_counter()
        runner.submit(orders)
        report = runner.inbox.get()
        seconds.append(time.perf_counter() - began)
    # A LocalCluster's scheduler runs in this process, so this is the part that cannot be spread.
    serial = (time.process_time() - processor) / EXCHANGES
    runner.shut_down(wait=False)
    return [
        f"{len(pack(problem, ENDLESS)) / 1e3:,.0f} kB",
        f"{len(pickle.dumps(report)) / 1e3:,.0f} kB",
        f"{1e3 * statistics.median(seconds):.1f} ms",
        f"{1e3 * serial:.1f} ms",
    ]


def print_exchanges(folder: Path, client: Client) -> None:
    problems = {name: translated(folder / f"{name}.nl") for name in EXCHANGED}
    rows = [[name, p.variables, *exchange_costs(p, client)] for name, p in problems.items()]
    header = ["Instance", "Variables", "Program, once", "Each way", "Round trip"]
    print_table([*header, "Client and scheduler"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--large", type=Path, help="a folder with the large instances")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=5.0, help="of each medium run")
    arguments = parser.parse_args()
    print_machine("distributed")
    load_kernels(deferred=True)
    warm_up()
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=arguments.threads, **local) as workers,
        Client(workers) as client,
        one_blas_thread(),
        np.errstate(all="ignore"),
    ):
        for folder, names, length in (arguments.folder, MEDIUM, 1), (arguments.large, LARGE, 2):
            if folder:
                paths = [folder / f"{name}.nl" for name in names]
                print_gains(paths, arguments.threads, length * arguments.seconds, client)
        print_small_models(arguments.folder, arguments.threads)
        print_exchanges(arguments.folder, client)


if __name__ == "__main__":
    main()
