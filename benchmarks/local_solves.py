"""method="local" beside POUNCE on Pyomo's .nl file, in one process and from the same starts."""

import argparse
import logging
import tempfile
import time
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from instances import read_instances
from large_models import reactor
from reporting import geometric_mean, print_table

import evominlp
from evominlp.metaheur._local.pounce_solver import _import_pounce

LIMIT = 5.0  # seconds


def ours(model):
    return evominlp.solve(model, method="local", time_limit=LIMIT).status == "locally_optimal"


def theirs(model):
    pounce = _import_pounce()
    with tempfile.TemporaryDirectory() as folder:
        model.write(path := str(Path(folder) / "model.nl"))
        options = {"print_level": 0, "sb": "yes", "max_wall_time": LIMIT}
        [(_, report)] = pounce.solve_nlp_batch([pounce.read_nl(path)], options=options)
    return report["status"] in (0, 1)


def timed(solver, model):
    began = time.perf_counter()
    return solver(model), time.perf_counter() - began


def started(instance):
    """A variable without a value starts at zero, or at its nearer bound, as in Ipopt."""
    model = evominlp.load_model(instance.path)
    variables = list(model.component_data_objects(pyo.Var))
    for each in variables:
        each.set_value(float(np.clip(each.value or 0.0, each.lb, each.ub)), skip_validation=True)
    return model if all(each.is_continuous() for each in variables) else None


def resolves(solver):
    model, seconds = reactor(2500), []
    for k in range(8):
        model.a[0].fix(1 - 0.01 * k)
        seconds.append(timed(solver, model)[1])
    return np.median(seconds[3:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--each", action="store_true")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    ours(reactor(50)), theirs(reactor(50))
    runs = []
    for instance in (each for folder in arguments.folders for each in read_instances(folder)):
        if model := started(instance):
            runs.append([*timed(theirs, model), *timed(ours, model)])
            if arguments.each:
                print(instance.name, *(f"{each:.3g}" for each in runs[-1]), flush=True)
    peer, peer_seconds, own, own_seconds = np.transpose(runs)
    ratio = geometric_mean((peer_seconds / own_seconds)[peer * own > 0])
    row = [len(runs), int(own.sum()), int(peer.sum()), f"{ratio:.2f}"]
    row.append(f"{resolves(theirs) / resolves(ours):.1f}")
    print_table(["Instances", "We converge", "POUNCE", "Speed ratio", "Of a re-solve"], [row])


if __name__ == "__main__":
    main()
