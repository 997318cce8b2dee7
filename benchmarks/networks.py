"""Heat exchanger networks of 15 and of 40 streams, with the builder's default number of stages.

Each solve has a process of its own, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import resource
import time

from large_models import fifteen_streams, heat_network
from reporting import print_machine, print_table

import evominlp

NETWORKS = {15: fifteen_streams, 40: lambda: heat_network(20, 20)}


def solve(streams: int, seed: int, limit: float) -> list[object]:
    evominlp.solve(heat_network(3, 3), time_limit=0.1, threads=1)  # imports and compilation
    model = NETWORKS[streams]()
    began = time.perf_counter()
    result = evominlp.solve(model, seed=seed, time_limit=limit, threads=1)
    seconds, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    cost = f"{result.objective:,.0f}" if result.feasible else "none"
    return [streams, f"{limit:g} s", seed, cost, f"{seconds:.1f} s", f"{peak / 1024:.0f} MB"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--longer", type=float, nargs="*", default=[30.0, 300.0], help="limits for 40"
    )
    arguments = parser.parse_args()
    runs = [(streams, seed, 10.0) for streams in NETWORKS for seed in range(arguments.seeds)]
    runs += [(40, 0, limit) for limit in arguments.longer]
    print_machine()
    with multiprocessing.Pool(1, maxtasksperchild=1) as pool:
        rows = (pool.apply(solve, run) for run in runs)
        print_table(["Streams", "Limit", "Seed", "Annual cost", "Time", "Peak memory"], rows)


if __name__ == "__main__":
    main()
