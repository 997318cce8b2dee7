"""What a new process costs, beside one that only imports Pyomo."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from reporting import print_machine, print_table

SCRIPT = """
import pyomo.environ as pyo, evominlp
pyo.SolverFactory("evominlp").solve(evominlp.problems.build("process09"))
"""
SOLVE = ["-m", "evominlp", "solve", "process09"]


def measure(python, arguments, cache, repeats=5):
    runs = []
    for _ in range(repeats):
        began = time.perf_counter()
        process = subprocess.Popen(
            [python, *arguments],
            env={**os.environ, "NUMBA_CACHE_DIR": cache},
            stdout=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"{arguments} failed")
        runs.append((time.perf_counter() - began, usage.ru_maxrss / 1024))
    seconds, memory = map(statistics.median, zip(*runs, strict=True))
    return f"{seconds:.2f} s", f"{memory:.0f} MB"


def column(python):
    with tempfile.TemporaryDirectory() as cache:
        runs = [(SOLVE, 1), (SOLVE, 5), (["-c", SCRIPT], 5), (["-m", "evominlp", "--help"], 5)]
        return [
            ", ".join(measure(python, arguments, cache, repeats)) for arguments, repeats in runs
        ]


def main() -> None:
    """Each argument is the Python of another installation, to be measured beside this one."""
    print_machine()
    labels = ["The first solve ever, which compiles", "`evominlp solve process09`"]
    labels += ["A script that solves process09 through Pyomo", "`evominlp --help`"]
    pythons = [sys.executable, *sys.argv[1:]]
    print_table(["Process", "This", *sys.argv[1:]], zip(labels, *map(column, pythons), strict=True))


if __name__ == "__main__":
    main()
