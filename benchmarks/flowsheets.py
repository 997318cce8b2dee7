"""IDAES's own test models: with no initialisation, and through theirs with the stand-in."""

import argparse
import logging
import time

import pyomo.environ as pyo
from idaes_models import CASES
from reporting import print_table

import evominlp


def attempt(case, seed):
    """Without a seed, by the model's own initialisation. Seconds, or else what went wrong."""
    model, began = case.build(), time.perf_counter()
    try:
        if seed is None:
            case.initialise(model)
            result = pyo.SolverFactory("ipopt").solve(model).result
        else:
            result = evominlp.solve(model, seed=seed, time_limit=20, threads=1)
        seconds = time.perf_counter() - began
        if result.status != "locally_optimal":
            return f"{result.status} ({seconds:.1f} s)"
        case.check(model)
    except Exception as error:
        return f"{type(error).__name__}: {' '.join(str(error).split())[:70]}"
    return f"{seconds:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(CASES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cold", action="store_true", help="leave the initialisation out")
    arguments = parser.parse_args()
    logging.disable(logging.ERROR)
    evominlp.stand_in_for_ipopt()
    evominlp.solve(evominlp.problems.build("process01"), max_evaluations=100)
    seeds = [*range(arguments.seeds), *[None] * (not arguments.cold)]
    header = ["Model", *("initialize()" if seed is None else f"Seed {seed}" for seed in seeds)]
    rows = ([name, *(attempt(CASES[name], seed) for seed in seeds)] for name in arguments.names)
    print_table(header, rows)


if __name__ == "__main__":
    main()
