"""Keeps plants.csv: each generated plant's best known value, and a proved bound on its optimum.

HiGHS solves the plant's exact MILP twin. It cannot finish one of this size, so a long search of
our own has a say too. A stored value is only ever replaced by a better one.
"""

import argparse
import csv

from instances import PLANTS, plant_named
from plants.families import FAMILIES, solve_twin

import evominlp


def improved(row: dict[str, str], highs: float, search: float, seed: int) -> dict[str, str]:
    family, sizes, plant_seed = plant_named(row["name"])
    values, bounds = [float(row["best_known"])], [float(row["bound"])]
    if highs:
        value, bound = solve_twin(family, sizes, plant_seed, highs)
        values.append(value)
        bounds.append(bound)
    if search:
        model = FAMILIES[family](*sizes, seed=plant_seed)
        values.append(evominlp.solve(model, seed=seed, threads=1, time_limit=search).objective)
    best, tightest = (max, min) if row["sense"] == "max" else (min, max)
    values = [each for each in values if each is not None]
    return row | {"best_known": f"{best(values):.6g}", "bound": f"{tightest(bounds):.6g}"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--highs", type=float, default=90.0, help="seconds for each twin")
    parser.add_argument("--search", type=float, default=60.0, help="seconds for each plant")
    parser.add_argument("--seed", type=int, default=100, help="of the search")
    arguments = parser.parse_args()
    with PLANTS.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    rows = [improved(row, arguments.highs, arguments.search, arguments.seed) for row in rows]
    with PLANTS.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main()
