"""Narrows the limits down to a few that cannot be met together, by leaving out the others."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evominlp._diagnosis.limits import Limit, without
from evominlp._diagnosis.trials import Trials, site_of
from evominlp.translate import Formulation, NodeBounds, Operation, SymbolicModel, residual_rows

Test = Callable[[SymbolicModel], bool]  # whether it finds the model infeasible
_INFEASIBLE = 2  # scipy's status


def find_conflict(
    formulation: Formulation, limits: list[Limit], suspects: list[Limit], trials: Trials
) -> tuple[list[Limit], str | None]:
    """The conflict, and what has proved it; None if a search has only failed to meet it."""
    model = formulation.symbolic
    model = replace(model, objectives=[model.graph.zero])
    likely = set(map(id, suspects))

    def fails(test: Test, kept: list[Limit]) -> bool:
        chosen = set(map(id, kept))
        return test(without(model, (limit for limit in limits if id(limit) not in chosen)))

    def narrowed(test: Test, kept: list[Limit]) -> list[Limit]:
        """In ever smaller pieces, since most limits are bystanders."""
        size = max(len(kept) // 2, 1)
        while True:
            first = 0
            while first < len(kept) and not trials.late:
                fewer = kept[:first] + kept[first + size :]
                kept, first = (fewer, first) if fails(test, fewer) else (kept, first + size)
            if size == 1 or trials.late:
                return kept
            size = max(min(size, len(kept)) // 2, 1)

    # What is tried first is what goes, where there is a choice.
    ordered = [limit for limit in limits if id(limit) not in likely] + suspects[::-1]
    for proof, prove in ("propagation", _by_propagation), ("a linear program", _by_linear_rows):

        def test(changed: SymbolicModel, prove: Test = prove) -> bool:
            wider = changed.row_lower - trials.tolerance, changed.row_upper + trials.tolerance
            return prove(replace(changed, row_lower=wider[0], row_upper=wider[1]))

        if fails(test, ordered):
            return narrowed(test, ordered)[::-1], proof

    def by_search(changed: SymbolicModel) -> bool:
        return trials.solve(changed, formulation.start, 0.2) is None and not trials.late

    kept = suspects[::-1] if trials.late or fails(by_search, suspects) else ordered
    kept = narrowed(by_search, kept)[::-1]
    return suspects if trials.late and len(kept) > len(suspects) else kept, None


def _by_propagation(model: SymbolicModel) -> bool:
    return not NodeBounds(model).tighten()


@np.errstate(all="ignore")
def _by_linear_rows(model: SymbolicModel) -> bool:
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    if not model.variables:
        return False
    site = site_of(model)
    at = site.expand(np.zeros(len(model.variables)))
    entries = at.slopes * site.sizes[site.columns]
    norms = np.zeros(len(at.values))
    np.maximum.at(norms, site.rows, np.abs(entries))
    # HiGHS would drop an entry that is tiny beside the others, which could fake a proof.
    doubtful = ~site.problem.constant_entries | (np.abs(entries) < 1e-7 * norms[site.rows])
    used = site.is_row & (site.by_row(doubtful) == 0) & (norms > 0) & np.isfinite(at.values)
    used &= np.append(False, _sides_are_linear(model))
    if not used.any():
        return False
    shape = len(norms), len(site.sizes)
    matrix = csr_array((entries / norms[site.rows], (site.rows, site.columns)), shape=shape)[used]
    rows = LinearConstraint(matrix, -np.inf, (-at.values / norms)[used])
    bounds = Bounds(model.lower / site.sizes, model.upper / site.sizes)
    found = milp(np.zeros(shape[1]), constraints=rows, bounds=bounds, options={"time_limit": 2})
    return bool(found.status == _INFEASIBLE)


def _sides_are_linear(model: SymbolicModel) -> list[bool]:
    """A step has a constant slope of zero, and is not linear."""
    graph, linear = model.graph, set[int]()
    for node in graph.needed(model.rows):
        if graph.operations[node] <= Operation.SUM and linear.issuperset(graph.operands[node]):
            linear.add(node)
    return [model.rows[row] in linear for row, _, _ in residual_rows(model)]
