"""What a second core gains, and what an exchange with a Dask worker costs.

Give it a folder of MINLPLib's .nl files, on a machine that is otherwise idle. It takes about 90 s.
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


def rates(problem, threads: int, seconds: float) -> np.ndarray:
    """Counted work, evaluations and processor seconds, each per second."""
    monitor, began = Monitor(seconds), time.process_time()
    outcome = search(problem, ENDLESS, monitor, None, Resources(threads))
    totals = [outcome.work, outcome.evaluations, time.process_time() - began]
    return np.array(totals) / monitor.seconds()


def print_gains(folder: Path, names: tuple[str, ...], threads: int, seconds: float) -> None:
    rows, gains = [], []
    for name in names:
        problem = translated(folder / f"{name}.nl")
        alone, together = rates(problem, 1, seconds), rates(problem, threads, seconds)
        gains.append([*together[:2] / alone[:2], together[2]])
        rows.append([name, problem.variables, *(f"{gain:.2f}" for gain in gains[-1])])
    means = [f"{geometric_mean(column):.2f}" for column in zip(*gains, strict=True)]
    header = ["Instance", "Variables", "Work per second", "Evaluations per second", "Cores busy"]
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


def print_exchanges(folder: Path) -> None:
    local = {"host": "127.0.0.1", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as workers, Client(workers) as to:
        problems = {name: translated(folder / f"{name}.nl") for name in EXCHANGED}
        rows = [[name, p.variables, *exchange_costs(p, to)] for name, p in problems.items()]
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
    with one_blas_thread(), np.errstate(all="ignore"):
        print_gains(arguments.folder, MEDIUM, arguments.threads, arguments.seconds)
        if arguments.large:
            print_gains(arguments.large, LARGE, arguments.threads, 2 * arguments.seconds)
        print_small_models(arguments.folder, arguments.threads)
        print_exchanges(arguments.folder)


if __name__ == "__main__":
    main()
