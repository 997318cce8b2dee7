"""Evaluation beside CasADi and Pyomo, and a repair step beside numpy's pseudoinverse."""

import argparse
import contextlib
import logging
import tempfile
from pathlib import Path

import casadi
import numpy as np
import pyomo.environ as pyo
from instances import read_instances
from reporting import geometric_mean, print_machine, print_table, seconds_per_call
from threadpoolctl import threadpool_limits

import evominlp
from evominlp import problems
from evominlp.metaheur._core.points import sample_uniformly
from evominlp.metaheur._core.population import Measure
from evominlp.metaheur._evolution.generations import Variation
from evominlp.metaheur._evolution.run import advance, new_evolution
from evominlp.metaheur._linalg.ordering import analyse
from evominlp.metaheur._local.repair import new_repair
from evominlp.translate._jit.arrays import lane_matrix
from evominlp.translate._reading.formulation import formulate
from evominlp.translate._runtime.problem import row_of
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._symbolic.lowering import lower

POINTS = 128


def our_seconds(program, x):
    evaluator = Evaluator(program)
    inputs, outputs = lane_matrix(x.shape[1], POINTS), lane_matrix(len(program.outputs), POINTS)
    inputs[:] = x.T
    return seconds_per_call(lambda: evaluator.columns(inputs, outputs))


def casadi_seconds(path, x):
    """Through CasADi's buffers, its fastest way in from Python."""
    nlp = casadi.NlpBuilder()
    nlp.import_nl(str(path))
    variables, outputs = casadi.vertcat(*nlp.x), casadi.vertcat(nlp.f, *nlp.g)
    symbols = casadi.SX.sym("x", variables.numel())
    values = casadi.Function("values", [variables], [outputs]).expand()(symbols)
    both = [values, casadi.jacobian(values, symbols)]
    mapped = casadi.Function("both", [symbols], both, {"cse": True}).map(POINTS)
    buffer, call = mapped.buffer()
    arrays = [x.ravel(), *(np.zeros(mapped.nnz_out(k)) for k in range(2))]
    buffer.set_arg(0, memoryview(arrays[0]))
    for k in range(2):
        buffer.set_res(k, memoryview(arrays[k + 1]))
    return seconds_per_call(call)


def pyomo_seconds(formulation, x):
    expressions = [*formulation.objectives, *(row.body for row in formulation.constraints)]

    def evaluate():
        for variable, value in zip(formulation.variables, x[0].tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        for expression in expressions:
            with contextlib.suppress(ArithmeticError, TypeError, ValueError):
                pyo.value(expression)

    return POINTS * seconds_per_call(evaluate, 0.005)


def repair_ratio(problem, x):
    """Our time is a whole first generation with one plain step; numpy's is `pinv` and a product."""
    outputs = Evaluator(problem.first_order).columns(x.T).T
    values, slopes = np.hsplit(outputs, [problem.outputs])
    violated = np.where(problem.rows.equality, np.abs(values), values) > 0
    violated[:, 0] = False
    usable = np.flatnonzero(violated.any(axis=1) & np.isfinite(outputs).all(axis=1))
    if not len(usable) or problem.space.integer.all():
        return None
    systems = []
    for point in usable[:4]:
        jacobian = np.zeros((problem.outputs, problem.variables))
        jacobian[row_of(problem.rows.jacobian), problem.rows.jacobian.columns] = slopes[point]
        rows = violated[point]
        systems.append((jacobian[rows][:, ~problem.space.integer], values[point, rows]))
    theirs = seconds_per_call(lambda: [np.linalg.pinv(a) @ b for a, b in systems]) / len(systems)

    count, halt = 2048, np.zeros(1, bool)
    measure = Measure(1, problem.rows.equality, np.zeros(problem.outputs), np.ones(problem.outputs))
    start, generator = x[np.resize(usable, count)], np.random.default_rng(0)
    run = new_evolution(problem, Variation.DIFFERENTIAL, measure, start, generator, halt)
    repair = new_repair(problem, analyse(problem, False), halt, steps=1, damped=False)
    genes = run.trials.x.copy()

    def generation():
        run.counts[:], run.trials.x[:] = 0, genes
        advance(run, repair, 1, 2 * count)

    return theirs / (seconds_per_call(generation) / count)


def ratios(path):
    formulation = formulate(evominlp.load_model(path))
    problem = lower(formulation.symbolic, hessian=False)
    x = sample_uniformly(problem.space, POINTS, np.random.default_rng(0))
    # CasADi takes the file's order of variables, and any that no row uses.
    in_file = list(formulation.block.component_data_objects(pyo.Var))
    columns = {id(variable): j for j, variable in enumerate(formulation.variables)}
    reordered = np.ascontiguousarray(x[:, [columns.get(id(variable), 0) for variable in in_file]])
    try:
        against_casadi = casadi_seconds(path, reordered) / our_seconds(problem.first_order, x)
    except RuntimeError:  # its reader lacks an operator
        against_casadi = None
    against_pyomo = pyomo_seconds(formulation, x) / our_seconds(problem.values, x)
    return against_casadi, against_pyomo, repair_ratio(problem, x)


def summary(paths):
    found = [ratios(path) for path in paths]
    columns = [[ratio for ratio in column if ratio] for column in zip(*found, strict=True)]
    return [
        f"{geometric_mean(column):,.{digits}f} "
        f"(least {min(column):,.{digits}f}; {len(column)} models)"
        for column, digits in zip(columns, (1, 0, 0), strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="of MINLPLib instances")
    folder = parser.parse_args().folder
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)
    print_machine("casadi", "numpy")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        groups = {"Built-in": [Path(scratch, f"{name}.nl") for name in problems.names()]}
        for path in groups["Built-in"]:
            problems.build(path.stem).write(str(path))
        if folder:
            groups["MINLPLib"] = [instance.path for instance in read_instances(folder)]
        print_table(
            ["Models", "Values and Jacobian : CasADi", "Values : Pyomo", "Repair step : pinv"],
            [[name, *summary(paths)] for name, paths in groups.items()],
        )


if __name__ == "__main__":
    main()
