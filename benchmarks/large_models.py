"""Process models for the benchmarks: two that can be built at any size, and a published one."""

import random

import pyomo.environ as pyo
from pyomo.dae import ContinuousSet, DerivativeVar

from evominlp.problems import heat_exchanger_network


def reactor(variables: int) -> pyo.ConcreteModel:
    """A -> B -> C in a batch: the temperature profile that leaves the most B."""
    model = pyo.ConcreteModel()
    model.time = ContinuousSet(bounds=(0, 1))
    model.a = pyo.Var(model.time, bounds=(0, 1))
    model.b = pyo.Var(model.time, bounds=(0, 1))
    model.temperature = pyo.Var(model.time, bounds=(298, 398))
    model.da, model.db = DerivativeVar(model.a), DerivativeVar(model.b)

    @model.Expression(model.time)
    def formation(model, t):
        return 4000 * pyo.exp(-2500 / model.temperature[t]) * model.a[t] ** 2

    @model.Constraint(model.time)
    def balance_of_a(model, t):
        return model.da[t] == -model.formation[t]

    @model.Constraint(model.time)
    def balance_of_b(model, t):
        decay = 620_000 * pyo.exp(-5000 / model.temperature[t]) * model.b[t]
        return model.db[t] == model.formation[t] - decay

    model.a[0].fix(1)
    model.b[0].fix(0)
    model.final_yield = pyo.Objective(expr=model.b[1], sense=pyo.maximize)
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=variables // 5)
    return model


def heat_network(streams: int, stages: int) -> pyo.ConcreteModel:
    """So many hot streams, and as many cold ones, with made-up data."""
    rng, table = random.Random(1), {}
    for index in range(streams):
        ends = {"H": (rng.uniform(500, 650), rng.uniform(350, 450))}
        ends["C"] = rng.uniform(320, 420), rng.uniform(450, 620)
        for kind, (supply, target) in ends.items():
            table[f"{kind}{index}"] = {
                "supply_temperature": round(supply),
                "target_temperature": round(target),
                "heat_capacity_flow": round(rng.uniform(5, 25)),
                "film_coefficient": 1,
            }
    utilities = {
        "steam": {"kind": "hot", "supply_temperature": 680, "film_coefficient": 5, "price": 80},
        "water": {
            "kind": "cold",
            "supply_temperature": 300,
            "target_temperature": 320,
            "film_coefficient": 1,
            "price": 15,
        },
    }
    return heat_exchanger_network(table, utilities, fixed_cost=5500, area_cost=150, stages=stages)


def fifteen_streams() -> pyo.ConcreteModel:
    """The data are those of Bjork and Pettersson's eight hot and seven cold streams."""
    columns = {
        "supply_temperature": "180 280 180 140 220 180 200 120 40 100 40 50 50 90 160",
        "target_temperature": "75 120 75 40 120 55 60 40 230 220 190 190 250 190 250",
        "heat_capacity_flow": "30 60 30 30 50 35 30 100 20 60 35 30 60 50 60",
        "film_coefficient": "2 1 2 1 1 2 0.4 0.5 1 1 2 2 2 1 3",
    }
    names = [f"H{k}" for k in range(1, 9)] + [f"C{k}" for k in range(1, 8)]
    table = {
        name: {field: float(values.split()[k]) for field, values in columns.items()}
        for k, name in enumerate(names)
    }
    steam = {"kind": "hot", "supply_temperature": 325, "film_coefficient": 1, "price": 80}
    water = {"kind": "cold", "supply_temperature": 25, "target_temperature": 40}
    utilities = {"HU": steam, "CU": water | {"film_coefficient": 2, "price": 10}}
    costs = {"fixed_cost": 8000, "area_cost": 500, "area_exponent": 0.75}
    return heat_exchanger_network(table, utilities, min_approach=1, **costs)
