"""Chemical equilibrium of an ideal gas and pure condensed phases, as the least Gibbs energy."""

from collections import defaultdict
from dataclasses import dataclass

import pyomo.environ as pyo

from evominlp.problems._builders.balances import independent_elements, trace_balances
from evominlp.problems._builders.formulas import count_atoms
from evominlp.problems._builders.tables import (
    Name,
    Row,
    Table,
    read_number,
    read_numbers,
    read_table,
)

_GAS_CONSTANT = 8.31446261815324  # J/(mol K)
_TRACE = 1e-100  # of a gas's largest possible amount; keeps its logarithm defined
_ROOM = 1.1


@dataclass(frozen=True)
class _Species:
    atoms: dict[Name, float]
    gibbs_energy: float
    feed: float
    is_gas: bool


def chemical_equilibrium(
    species: Table, *, temperature: float, pressure: float, standard_pressure: float = 1
) -> pyo.ConcreteModel:
    """Find the amounts at equilibrium. No reactions are needed, only the species that may form.

    A row of `species` has `gibbs_energy`, the standard Gibbs energy of formation at `temperature`
    in J/mol. It may have `feed` (an amount, 0 by default), `formula` (the row's name by default)
    and `phase` ("gas", the default, or "condensed" for a pure solid or liquid). `temperature` is in
    kelvin, and `pressure` in the unit of `standard_pressure`: bar, for data at 1 bar.

    The variables are `amount[species]`; `mole_fraction[gas]` follows from them. The objective
    `gibbs_energy` is G/RT.
    """
    table = {name: _species(name, row) for name, row in read_table(species, "species").items()}
    temperature = read_number(temperature, "temperature (in kelvin)", "positive")
    pressure = read_number(pressure, "pressure (absolute)", "positive")
    standard_pressure = read_number(standard_pressure, "standard_pressure", "positive")
    if not any(entry.feed for entry in table.values()):
        raise ValueError("species: nothing is fed. Give at least one row a positive 'feed'.")

    fed: defaultdict[Name, float] = defaultdict(float)
    for entry in table.values():
        for element, count in entry.atoms.items():
            fed[element] += count * entry.feed
    most = {
        name: min(fed[element] / count for element, count in entry.atoms.items())
        for name, entry in table.items()
    }
    possible = {name: entry for name, entry in table.items() if most[name] > 0}
    atoms = {name: entry.atoms for name, entry in possible.items()}
    energies = {
        name: entry.gibbs_energy / (_GAS_CONSTANT * temperature) for name, entry in possible.items()
    }
    traces = list(trace_balances(atoms, {name: table[name].feed for name in possible}, energies))

    m = pyo.ConcreteModel("chemical equilibrium")
    m.species = pyo.Set(initialize=list(table))
    m.gases = pyo.Set(initialize=[name for name in table if table[name].is_gas], dimen=1)
    m.pressure = pyo.Param(initialize=pressure, mutable=True, domain=pyo.PositiveReals)
    # The balances imply a bound. Right on it, a bulk species would leave the traces to chance.
    m.amount = pyo.Var(
        m.species, bounds=lambda m, s: (_TRACE * most[s] if s in m.gases else 0, _ROOM * most[s])
    )
    for name in table.keys() - possible.keys():
        m.amount[name].fix(0)  # one of its elements is not in the feed
    m.total_gas = pyo.Expression(expr=sum(m.amount[gas] for gas in m.gases))
    m.mole_fraction = pyo.Expression(m.gases, rule=lambda m, gas: m.amount[gas] / m.total_gas)

    # As shares of the feed, so that an absolute tolerance means the same for any size of feed.
    m.element_balance = pyo.Constraint(
        independent_elements(atoms, fed, (counts for counts, _ in traces)),
        rule=lambda m, element: (
            sum(
                entry.atoms[element] / fed[element] * m.amount[name]
                for name, entry in possible.items()
                if element in entry.atoms
            )
            == 1
        ),
    )

    m.trace_balance = pyo.ConstraintList()
    for counts, total in traces:
        m.trace_balance.add(sum(float(n) * m.amount[name] for name, n in counts.items()) == total)

    formation = sum(energy * m.amount[name] for name, energy in energies.items())
    mixing = sum(
        m.amount[gas] * pyo.log(m.mole_fraction[gas]) for gas in m.gases if gas in possible
    )
    compression = m.total_gas * pyo.log(m.pressure / standard_pressure)
    m.gibbs_energy = pyo.Objective(expr=formation + mixing + compression)
    return m


def _species(name: Name, row: Row) -> _Species:
    row.allow_only(("gibbs_energy", "feed", "formula", "phase"))
    formula = row.cells.get("formula", name)
    if hasattr(formula, "items"):
        counts = read_numbers(formula, f"{row.place}, field 'formula'", "non-negative")
    else:
        counts = count_atoms(str(formula).strip(), row.place)
    atoms = {element: count for element, count in counts.items() if count}
    if not atoms:
        raise ValueError(f"{row.place}: field 'formula' has no atoms. Give at least one.")
    return _Species(
        atoms,
        gibbs_energy=row.number("gibbs_energy"),
        feed=row.number("feed", "non-negative", default=0),
        is_gas=row.choice("phase", ("gas", "condensed"), default="gas") == "gas",
    )
