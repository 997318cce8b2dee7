import math

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr.calculus.derivatives import differentiate
from scipy.constants import R
from scipy.optimize import minimize

from evominlp.problems import chemical_equilibrium


def solve(model):
    """The model is convex, so a local solver is an oracle."""
    free = [amount for amount in model.amount.values() if not amount.fixed]

    def as_functions(expression):
        def value(x):
            for amount, share in zip(free, x, strict=True):
                amount.set_value(share * amount.ub, skip_validation=True)
            return pyo.value(expression)

        def slope(x):
            value(x)
            return np.multiply(differentiate(expression, wrt_list=free), [a.ub for a in free])

        return {"fun": value, "jac": slope}

    objective = as_functions(model.gibbs_energy.expr)
    result = minimize(
        **objective,
        x0=np.full(len(free), 0.2),
        bounds=[(amount.lb / amount.ub, 1) for amount in free],
        constraints=[
            {"type": "eq", **as_functions(row.body - row.upper)}
            for row in model.element_balance.values()
        ],
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 500},
    )
    assert result.success
    return objective["fun"](result.x)


def at_1000_kelvin(species, pressure=1, **options):
    return chemical_equilibrium(species, temperature=1000, pressure=pressure, **options)


def test_hydrazine_combustion_has_the_minlplib_value():
    names = ["H", "H2", "H2O", "N", "N2", "NH", "NO", "O", "O2", "OH"]
    reduced = [10.021, 21.096, 37.986, 9.846, 28.653, 18.918, 28.032, 14.64, 30.594, 26.11]
    species = [
        {"name": name, "gibbs_energy": -g * R * 3500, "feed": {"H2O": 1, "N": 1}.get(name)}
        for name, g in zip(names, reduced, strict=True)
    ]
    model = chemical_equilibrium(species, temperature=3500, pressure=750 * 0.07031)
    assert solve(model) < -47.70651483
    model.amount["NH"].setlb(0.001)  # MINLPLib's floor on every amount binds for this one
    assert solve(model) == pytest.approx(-47.70651483, rel=1e-8)


@pytest.mark.parametrize(("pressure", "standard"), [(1, 1), (20, 1), (2e6, 1e5)])
def test_dissociation_obeys_the_law_of_mass_action(pressure, standard):
    species = {"N2O4": {"gibbs_energy": 9000, "feed": 1}, "NO2": {"gibbs_energy": 2000}}
    model = at_1000_kelvin(species, pressure, standard_pressure=standard)
    assert len(model.element_balance) == 1  # nitrogen's balance implies oxygen's
    solve(model)
    constant = math.exp(5000 / (R * 1000))
    extent = math.sqrt(constant / (constant + 4 * pressure / standard))
    assert model.amount["NO2"].value == pytest.approx(2 * extent, rel=1e-5)


@pytest.mark.parametrize(("feed", "deposits"), [({"CO": 1}, True), ({"CO": 1, "CO2": 3}, False)])
def test_carbon_deposits_only_where_it_is_stable(feed, deposits):
    species = {
        "CO": {"gibbs_energy": -200e3},
        "CO2": {"gibbs_energy": -396e3},
        "graphite": {"gibbs_energy": 0, "formula": "C", "phase": "condensed"},
        "CH4": {"gibbs_energy": 19e3},
    }
    model = at_1000_kelvin({name: row | {"feed": feed.get(name)} for name, row in species.items()})
    solve(model)
    quotient = pyo.value(model.mole_fraction["CO"] ** 2 / model.mole_fraction["CO2"])
    assert quotient == pytest.approx(math.exp(4000 / (R * 1000)) if deposits else 1 / 12, rel=1e-4)
    assert (model.amount["graphite"].value > 1e-6) == deposits
    assert model.amount["CH4"].value == 0  # no hydrogen is fed


def test_scip_takes_the_model(scip):
    species = {
        "normal": {"formula": "C4H10", "gibbs_energy": 0, "feed": 1},
        "iso": {"formula": {"C": 4, "H": 10}, "gibbs_energy": -R * 1000 * math.log(3)},
    }
    assert scip(at_1000_kelvin(species), gap=1e-3) == pytest.approx(-math.log(4), rel=1e-3)


@pytest.mark.parametrize(
    ("formula", "atoms"),
    [
        ("CH3(CH2)2OH", {"C": 3, "H": 8, "O": 1}),
        ("Ca3(PO4)2", {"Ca": 3, "P": 2, "O": 8}),
        ("((CH3)3C)2O", {"C": 8, "H": 18, "O": 1}),
        ("CH1.8O0.5", {"C": 1, "H": 1.8, "O": 0.5}),
        ("CoCO", {"Co": 1, "C": 1, "O": 1}),
    ],
)
def test_formulas_bound_the_atoms_that_can_be_freed(formula, atoms):
    species = {formula: {"gibbs_energy": 0, "feed": 1}} | {a: {"gibbs_energy": 0} for a in atoms}
    model = at_1000_kelvin(species)
    assert {atom: model.amount[atom].ub / 1.1 for atom in atoms} == pytest.approx(atoms)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({}, "row 'steam': 'steam' is not a chemical formula.*field 'formula'"),
        ({"formula": "MEOH"}, "M is no element"),
        ({"formula": "C02"}, "cannot be read from '02'"),
        ({"formula": "Ca(OH"}, "never closed"),
        ({"formula": "OH)2"}, "never opened"),
        ({"formula": {"H": 0}}, "no atoms"),
        ({"formula": {"H": -1}}, "field 'formula', entry 'H'"),
        ({"formula": "H2O", "feed": 0}, "nothing is fed"),
        ({"formula": "H2O", "phase": "liquid"}, "'gas' or 'condensed'"),
        ({"formula": "H2O", "gibbs_energy": None}, "'gibbs_energy' is missing"),
    ],
)
def test_bad_species_are_explained(row, message):
    with pytest.raises(ValueError, match=message):
        at_1000_kelvin({"steam": {"gibbs_energy": 0, "feed": 1} | row})


def test_temperature_is_absolute():
    with pytest.raises(ValueError, match="kelvin"):
        chemical_equilibrium({"O2": {"gibbs_energy": 0, "feed": 1}}, temperature=-5, pressure=1)
