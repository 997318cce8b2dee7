"""The atom balances of an equilibrium, in forms that rounding does not spoil."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from evominlp.problems._builders.tables import Name

Atoms = Mapping[Name, Mapping[Name, float]]  # by species, then by element

_UNFAVOURABLE = 30.0  # in RT: a reaction that costs this much leaves only traces
_SCARCE, _ROUNDING = 1e-9, 1e-14  # of the feed's terms in a balance


def independent_elements(
    atoms: Atoms, fed: Mapping[Name, float], others: Iterable[Mapping[Name, Fraction]]
) -> list[Name]:
    """Drop balances that follow from the rest, as among isomers: they make the Jacobian singular.

    Scarce elements go first, since a small balance is not accurate as a difference of large ones.
    """
    rows = [(None, [counts.get(name, Fraction(0)) for name in atoms]) for counts in others]
    kept: list[tuple[Name | None, list[Fraction]]] = []
    for element, row in [
        *rows,
        *((each, _row(atoms, each)) for each in sorted(fed, key=fed.__getitem__)),
    ]:
        for _, earlier in kept:
            row = _without(row, earlier, next(j for j, value in enumerate(earlier) if value))
        if any(row):
            kept.append((element, row))
    return [element for element, _ in kept if element is not None]


def trace_balances(
    atoms: Atoms, feeds: Mapping[Name, float], energies: Mapping[Name, float]
) -> Iterator[tuple[dict[Name, Fraction], float]]:
    """Combinations of the balances in which the bulk species cancel, each with its total.

    Pure water holds twice as much hydrogen as oxygen gas, but at 1e-27 that is lost in the last
    digit of each element's balance. `energies` are in RT; with no mixing, they choose the bulk.
    """
    from scipy.optimize import linprog

    names, amounts = list(atoms), [Fraction(feeds[name]) for name in atoms]
    elements = dict.fromkeys(element for counts in atoms.values() for element in counts)
    rows = [_row(atoms, element) for element in elements]
    totals = [float(sum(map(Fraction.__mul__, row, amounts))) for row in rows]
    shares = [[float(count) for count in row] for row in rows]
    bulk = linprog(list(energies.values()), A_eq=shares, b_eq=[t / max(totals) for t in totals])
    if not bulk.success:
        return
    costs = bulk.lower.marginals
    pivots: dict[int, list[Fraction]] = {}
    for j in sorted(range(len(names)), key=lambda j: (-bulk.x[j], costs[j])):
        if chosen := next((row for row in rows if row[j]), None):
            rows = [_without(row, chosen, j) for row in rows if row is not chosen]
            pivots = {k: _without(row, chosen, j) for k, row in pivots.items()}
            pivots[j] = [count / chosen[j] for count in chosen]
    for row in pivots.values():
        terms = list(map(Fraction.__mul__, row, amounts))
        total, size = float(sum(terms)), float(sum(map(abs, terms)))
        opposed = [costs[j] for j, count in enumerate(row) if count < 0]
        if abs(total) <= _SCARCE * size and opposed and min(opposed) > _UNFAVOURABLE:
            counts = {name: count for name, count in zip(names, row, strict=True) if count}
            yield counts, total if abs(total) > _ROUNDING * size else 0.0


def _row(atoms: Atoms, element: Name) -> list[Fraction]:
    return [Fraction(counts.get(element, 0)).limit_denominator(10**12) for counts in atoms.values()]


def _without(row: list[Fraction], other: list[Fraction], column: int) -> list[Fraction]:
    """The row, less the multiple of the other that leaves nothing in this column."""
    factor = row[column] / other[column]
    return [value - factor * part for value, part in zip(row, other, strict=True)]
