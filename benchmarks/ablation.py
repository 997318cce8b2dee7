"""For each part of the search, a model that loses on every seed when that part is left out.

The budget is counted work, so the table does not depend on the machine's load.
"""

import argparse
import functools
import multiprocessing
import statistics

from counted import solve_within
from guard import SEEDS, WORK, has_lost
from instances import Instance, add_set_arguments, read_sets
from reporting import print_table
from variants import LEFT_OUT


def look_for_losses(task: tuple[Instance, float], shown: dict, names: list[str], work: float):
    """Adds to `shown`, which all the processes share."""
    (instance, close), wanted = task, [name for name in names if name not in shown]
    if not wanted:
        return
    solve = functools.partial(solve_within, work, instance.build(), instance, close)
    results = [solve(seed) for seed in SEEDS]
    usual = [instance.gap(result.objective) for result in results]
    used = {"adaptation"}.union(*(result.statistics for result in results))
    for name in (name for name in wanted if used.intersection(LEFT_OUT[name].tactics)):
        gaps: list[float] = []
        with LEFT_OUT[name].applied():
            while len(gaps) < len(SEEDS) and (not gaps or has_lost(gaps, usual, close)):
                gaps.append(instance.gap(solve(SEEDS[len(gaps)]).objective))
        if has_lost(gaps, usual, close):
            medians = (f"{max(statistics.median(each), 0):.2g}" for each in (usual, gaps))
            shown.setdefault(name, [instance.name, *medians])
            print(name, *shown[name], flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_set_arguments(parser)
    parser.add_argument("--work", type=float, default=WORK)
    parser.add_argument("--only", nargs="+", choices=LEFT_OUT, default=list(LEFT_OUT))
    arguments = parser.parse_args()
    models = [(each, group.gaps[0]) for group in read_sets(arguments) for each in group.instances]
    with multiprocessing.Manager() as manager, multiprocessing.Pool() as pool:
        shown, names = manager.dict(), arguments.only
        task = functools.partial(look_for_losses, shown=shown, names=names, work=arguments.work)
        pool.map(task, models, 1)
        rows = [[name, *shown.get(name, ["none", "", ""])] for name in names]
    print_table(["Left out", "A model that loses", "Its gap", "Without"], rows)


if __name__ == "__main__":
    main()
