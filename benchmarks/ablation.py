"""What each part of the search is worth: the models again, with one part left out at a time.

The budget is counted work, so the table does not depend on the machine's load.
"""

import argparse
import functools
import multiprocessing

import numpy as np
from counted import solve_within
from guard import WORK, has_lost
from instances import add_set_arguments, read_sets
from reporting import print_table

from evominlp.metaheur._search.island import Island

EVOLUTION = ("de", "pso", "breed", "recombine", "cross")
VARIANTS = {
    "evolution": EVOLUTION,
    "linear core": ("skeleton", "subplant", "foothold", "alternate"),
    **{kind.name: (kind.name,) for kind in Island.kinds if kind.name != "start"},
    "adaptation": ("adaptation",),
}


def measure(task, names, seeds, work):
    """Gaps, shaped (variant, seed). What never had a turn need not be left out."""
    instance, close = task
    model, found = instance.build(), []
    for seed in range(seeds):
        solve = functools.partial(solve_within, work, model, instance, close, seed)
        whole = solve()
        used = {*whole.statistics, "adaptation"}
        results = [solve(VARIANTS[n]) if used & set(VARIANTS[n]) else whole for n in names]
        found.append([instance.gap(result.objective) for result in (whole, *results)])
    return np.transpose(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_set_arguments(parser)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--work", type=float, default=WORK)
    parser.add_argument("--only", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    arguments = parser.parse_args()
    names, seeds = arguments.only, arguments.seeds
    models = [(each, *group.gaps) for group in read_sets(arguments) for each in group.instances]
    with multiprocessing.Pool() as pool:
        task = functools.partial(measure, names=names, seeds=seeds, work=arguments.work)
        gaps = np.array(pool.map(task, [each[:2] for each in models], 1))
    limits = np.array([(close, near, 1e300) for _, close, near in models])
    rows = []
    for k, name in enumerate(["nothing", *names]):
        counts = (gaps[:, k, :, None] <= limits[:, None]).sum(axis=(0, 1)) / seeds
        lost = [
            m.name
            for (m, close, _), g in zip(models, gaps, strict=True)
            if has_lost(g[k], g[0], close)
        ]
        rows.append([name, *(f"{count:.1f}" for count in counts), ", ".join(lost)])
    print_table(["Left out", "Solved", "Near", "Feasible", "Lost on every seed"], rows)


if __name__ == "__main__":
    main()
