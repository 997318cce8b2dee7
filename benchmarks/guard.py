"""Names each model on which the search has got worse, and ends with status 1 if there is one.

Every model is solved with three seeds and a fixed amount of counted work. It has lost if every seed
ends clearly further from the best known value than the middle one in guard.csv.
"""

import argparse
import csv
import functools
import multiprocessing
import statistics
import sys
from pathlib import Path

from counted import solve_within
from instances import Instance, add_set_arguments, read_sets
from reporting import print_table

TABLE = Path(__file__).with_name("guard.csv")
WORK, SEEDS = 4.0, (0, 1, 2)
CLEARLY = 1.5  # times the stored gap, on top of the gap that counts as solved


def has_lost(gaps: list[float], stored: list[float], close: float) -> bool:
    usual = statistics.median(stored)
    return min(gaps) > close + (CLEARLY * usual if usual > close else 0.0)


def measure(instance: Instance, close: float) -> list[float]:
    model = instance.build()
    results = (solve_within(WORK, model, instance, close, seed) for seed in SEEDS)
    return [float(f"{max(instance.gap(result.objective), 0.0):.2g}") for result in results]


def read_table() -> dict[tuple[str, str], list[float]]:
    with TABLE.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return {(group, name): list(map(float, gaps)) for group, name, *gaps in rows}


def write_table(table: dict[tuple[str, str], list[float]]) -> None:
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["set", "name", *(f"gap_{seed}" for seed in SEEDS)])
        writer.writerows([*key, *gaps] for key, gaps in sorted(table.items()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_set_arguments(parser)
    parser.add_argument("--store", action="store_true", help="put these gaps into guard.csv")
    arguments = parser.parse_args()
    if not (sets := read_sets(arguments)):
        parser.error("name at least one set of models")
    stored, found, lost, counts = read_table(), {}, [], []
    with multiprocessing.Pool() as pool:
        for models in sets:
            close, keys = models.gaps[0], [(models.name, each.name) for each in models.instances]
            runs = pool.imap(functools.partial(measure, close=close), models.instances)
            for key, gaps in zip(keys, runs, strict=True):
                found[key] = gaps
                if key not in stored:
                    print(f"Not in the table: {'/'.join(key)}", flush=True)
                elif has_lost(gaps, stored[key], close):
                    lost.append(key)
                    print(f"LOST {'/'.join(key)}: gaps {gaps}, were {stored[key]}", flush=True)
            counts.append([models.name])
            for limit in (*models.gaps, 1e300):
                now, before = (
                    sum(gap <= limit for key in keys for gap in table.get(key, ())) / len(SEEDS)
                    for table in (found, stored)
                )
                counts[-1].append(f"{now:.1f} ({before:.1f})")
    print_table(["Set (stored)", "Solved", "Near", "Feasible"], counts)
    if left_out := sorted({group for group, _ in stored.keys() - found.keys()}):
        print(f"Not run: {', '.join(left_out)}")
    print(f"{len(lost)} of {len(found)} models have lost on every seed.")
    if arguments.store:
        write_table(stored | found)
    return 1 if lost else 0


if __name__ == "__main__":
    sys.exit(main())
