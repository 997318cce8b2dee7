"""Seeded disjunctive, multi-period plants of any size, each with an exact MILP twin.

Every nonlinear term is a function of one whole number, so the twin can list its values. The twin
goes through Pyomo's own big-M transformation to HiGHS, and so shares no code with the solver.
"""

import math
import random

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.gdp import Disjunct, Disjunction


class _Plant:
    """Writes a model as an engineer would, or as its twin."""

    def __init__(self, seed, twin):
        self.rng, self.model, self.twin = random.Random(seed), pyo.ConcreteModel(), twin
        m = self.model
        m.rows = pyo.ConstraintList()
        if twin:
            m.pick, m.portion = pyo.VarList(domain=pyo.Binary), pyo.VarList(bounds=(0, None))

    def draw(self, keys, low, high):
        return {key: self.rng.uniform(low, high) for key in keys}

    def distances(self, first, second):
        here, there = (
            {k: (self.rng.random(), self.rng.random()) for k in s} for s in (first, second)
        )
        return {(a, b): math.dist(here[a], there[b]) for a in first for b in second}

    def curve(self, function, count, most):
        """A function of a whole number from 0 to `most`."""
        if not self.twin:
            return function(count)
        return sum(function(k) * pick for k, pick in enumerate(self._picks(count, most)))

    def scaled(self, function, count, most, amount, largest):
        """The same, times an amount from 0 to `largest`."""
        if not self.twin:
            return function(count) * amount
        portions = [self.model.portion.add() for _ in range(most + 1)]
        self.model.rows.add(sum(portions) == amount)
        for portion, pick in zip(portions, self._picks(count, most), strict=True):
            self.model.rows.add(portion <= largest * pick)
        return sum(function(k) * portion for k, portion in enumerate(portions))

    def nothing(self, disjunct, variables):
        """Where the disjunct is selected, all of these are zero."""
        variables = list(variables)
        require(disjunct, sum(variables) == 0)
        for variable in variables if self.twin else ():  # implied, and they let HiGHS finish
            self.model.rows.add(variable <= variable.ub * (1 - on(disjunct)))

    def _picks(self, count, most):
        picks = [self.model.pick.add() for _ in range(most + 1)]
        self.model.rows.add(sum(picks) == 1)
        self.model.rows.add(sum(k * pick for k, pick in enumerate(picks)) == count)
        return picks


def on(disjunct):
    return disjunct.binary_indicator_var


def require(disjunct, *rows):
    if disjunct.component("rows") is None:
        disjunct.rows = pyo.ConstraintList()
    for row in rows:
        disjunct.rows.add(row)


def supply_chain(sites, markets, periods, seed=0, twin=False):
    """Sites with one large train, or with modules that are added as demand grows; paid routes."""
    plant = _Plant(seed, twin)
    m = plant.model
    m.sites, m.markets, m.periods = map(pyo.RangeSet, (sites, markets, periods))
    distance, fee = plant.distances(m.sites, m.markets), plant.draw(m.sites, 150, 400)
    base, growth = plant.draw(m.markets, 3, 12), plant.draw(m.markets, -0.3, 1.5)
    demand = {(k, t): base[k] * (1 + growth[k] * t / periods) for k in m.markets for t in m.periods}
    m.ship = pyo.Var(m.sites, m.markets, m.periods, bounds=lambda m, s, k, t: (0, demand[k, t]))
    m.make = pyo.Var(m.sites, m.periods, bounds=(0, 160))
    m.size = pyo.Var(m.sites, domain=pyo.Integers, bounds=(0, 8))
    m.added = pyo.Var(m.sites, m.periods, domain=pyo.Integers, bounds=(0, 4))
    m.open, m.closed = Disjunct(m.sites), Disjunct(m.sites)
    m.site = Disjunction(m.sites, rule=lambda m, s: [m.open[s], m.closed[s]])
    m.linked, m.unlinked = Disjunct(m.sites, m.markets), Disjunct(m.sites, m.markets)
    m.route = Disjunction(m.sites, m.markets, rule=lambda m, *r: [m.linked[r], m.unlinked[r]])
    cost = 0
    for s in m.sites:
        site = m.open[s]
        site.train, site.modules = Disjunct(), Disjunct()
        site.kind = Disjunction(expr=[site.train, site.modules])
        plant.nothing(m.closed[s], m.make[s, :])
        for t in m.periods:
            m.rows.add(m.make[s, t] == sum(m.ship[s, :, t]))
            installed = sum(m.added[s, u] for u in range(1, t + 1))
            require(site.train, m.make[s, t] <= 20 * m.size[s])
            require(site.modules, m.make[s, t] <= 12 * installed)
            cost += 120 * 0.4 ** (t / periods) * plant.curve(lambda n: n**0.85, m.added[s, t], 4)
            if twin:
                m.rows.add(m.make[s, t] <= 20 * m.size[s] + 12 * installed)
        cost += fee[s] * on(site) + 260 * plant.curve(lambda n: n**0.6, m.size[s], 8)
        for k in m.markets:
            plant.nothing(m.unlinked[s, k], m.ship[s, k, :])
            cost += (15 + 60 * distance[s, k]) * on(m.linked[s, k])
            cost += 45 / periods * distance[s, k] * sum(m.ship[s, k, :])
            for t in m.periods if twin else ():
                m.rows.add(m.ship[s, k, t] <= demand[k, t] * on(site))
    for k, t in demand:
        m.rows.add(sum(m.ship[:, k, t]) == demand[k, t])
    m.cost = pyo.Objective(expr=cost)
    return m


def campaigns(products, lines, periods, seed=0, twin=False):
    """In each period a line makes batches of one product, or stands. Long runs cost less each."""
    plant = _Plant(seed, twin)
    m = plant.model
    m.products, m.lines, m.periods = map(pyo.RangeSet, (products, lines, periods))
    batch, holding = plant.draw(m.lines, 8, 16), plant.draw(m.products, 0.8, 2)
    price = plant.draw(m.products * m.lines, 15, 40)
    setup = plant.draw(m.products * m.lines, 10, 40)
    demand = plant.draw(m.products * m.periods, 0, 50 * lines / products)
    m.batches = pyo.Var(m.products, m.lines, m.periods, domain=pyo.Integers, bounds=(0, 4))
    m.output = pyo.Var(m.products, m.lines, m.periods, bounds=(0, 64))
    m.stock = pyo.Var(m.products, m.periods, bounds=(0, 40))
    m.bought = pyo.Var(m.products, m.periods, bounds=lambda m, p, t: (0, demand[p, t]))
    m.runs, m.stands = Disjunct(m.products, m.lines, m.periods), Disjunct(m.lines, m.periods)
    m.task = Disjunction(
        m.lines, m.periods, rule=lambda m, u, t: [*m.runs[:, u, t], m.stands[u, t]]
    )
    cost = 0
    for u, t in m.lines * m.periods:
        require(m.stands[u, t], sum(m.batches[:, u, t]) == 0)
        for p in m.products:
            count, runs = m.batches[p, u, t], m.runs[p, u, t]
            require(runs, sum(m.batches[:, u, t]) <= count)
            m.rows.add(m.output[p, u, t] <= batch[u] * count)
            cost += setup[p, u] * on(runs) + price[p, u] * plant.curve(lambda n: n**0.7, count, 4)
            if twin:
                m.rows.add(count <= 4 * on(runs))
    for p, t in demand:
        before = m.stock[p, t - 1] if t > 1 else 0
        m.rows.add(before + sum(m.output[p, :, t]) + m.bought[p, t] == demand[p, t] + m.stock[p, t])
        cost += holding[p] * m.stock[p, t] + 6 * m.bought[p, t]
    m.cost = pyo.Objective(expr=cost)
    return m


def process_network(processes, chemicals, periods, seed=0, twin=False):
    """Processes turn one chemical into a dearer one. Each may be built, expanded and shut."""
    plant = _Plant(seed, twin)
    m, rng = plant.model, plant.rng
    m.processes, m.chemicals, m.periods = map(pyo.RangeSet, (processes, chemicals, periods))
    feed = {i: rng.randint(1, chemicals - 1) for i in m.processes}
    product = {i: rng.randint(feed[i] + 1, min(feed[i] + 4, chemicals)) for i in m.processes}
    usage, fee = plant.draw(m.processes, 1.02, 1.2), plant.draw(m.processes, 20, 60)
    step, capital = plant.draw(m.processes, 6, 14), plant.draw(m.processes, 25, 60)
    price = {c: 4 * (1 + 2.5 * c / chemicals) * rng.uniform(0.85, 1.15) for c in m.chemicals}
    market = plant.draw(m.chemicals * m.periods, 0.7, 1.3)
    m.flow = pyo.Var(m.processes, m.periods, bounds=(0, 100))
    m.capacity = pyo.Var(m.processes, m.periods, bounds=(0, 100))
    m.steps = pyo.Var(m.processes, m.periods, domain=pyo.Integers, bounds=(0, 5))
    m.buy = pyo.Var(m.chemicals, m.periods, bounds=lambda m, c, t: (0, 90 * (3 * c <= chemicals)))
    m.sell = pyo.Var(
        m.chemicals, m.periods, bounds=lambda m, c, t: (0, 15 * market[c, t] * (1 + t / periods))
    )
    m.built, m.absent = Disjunct(m.processes), Disjunct(m.processes)
    m.exists = Disjunction(m.processes, rule=lambda m, i: [m.built[i], m.absent[i]])
    profit = 0
    for i in m.processes:
        unit = m.built[i]
        unit.runs, unit.shut = Disjunct(m.periods), Disjunct(m.periods)
        unit.state = Disjunction(m.periods, rule=lambda d, t: [d.runs[t], d.shut[t]])
        plant.nothing(m.absent[i], m.flow[i, :])
        profit -= fee[i] * on(unit)
        for t in m.periods:
            before = m.capacity[i, t - 1] if t > 1 else 0
            m.rows.add(m.capacity[i, t] == before + step[i] * m.steps[i, t])
            m.rows.add(m.flow[i, t] <= m.capacity[i, t])
            require(unit.runs[t], m.flow[i, t] >= 4)
            plant.nothing(unit.shut[t], [m.flow[i, t]])
            outlay = capital[i] * plant.curve(lambda n: n**0.6, m.steps[i, t], 5)
            profit -= 0.5 ** (t / periods) * outlay + 60 / periods * on(unit.runs[t])
    for c, t in market:
        made = sum(m.flow[i, t] for i in m.processes if product[i] == c)
        used = sum(usage[i] * m.flow[i, t] for i in m.processes if feed[i] == c)
        m.rows.add(m.buy[c, t] + made == m.sell[c, t] + used)
        profit += 10 / periods * price[c] * (0.95 * m.sell[c, t] - m.buy[c, t])
    m.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    return m


def gathering(wells, sites, periods, seed=0, twin=False):
    """Gas from declining wells is piped to skids, which get cheaper the more are ordered."""
    plant = _Plant(seed, twin)
    m, most = plant.model, wells
    m.wells, m.sites, m.periods = map(pyo.RangeSet, (wells, sites, periods))
    distance, peak = plant.distances(m.wells, m.sites), plant.draw(m.wells, 5, 25)
    begins = plant.draw(m.wells, -0.2 * periods, 0.6 * periods)
    supply = {
        (w, t): peak[w] * 0.3 ** ((t - begins[w]) / periods) * (t >= begins[w])
        for w in m.wells
        for t in m.periods
    }
    m.gas = pyo.Var(m.wells, m.sites, m.periods, bounds=lambda m, w, s, t: (0, supply[w, t]))
    m.ordered = pyo.Var(m.sites, m.periods, domain=pyo.Integers, bounds=(0, 3))
    m.skids = pyo.Var(m.sites, m.periods, bounds=(0, most))
    m.piped, m.unpiped = Disjunct(m.wells, m.sites), Disjunct(m.wells, m.sites)
    m.pipe = Disjunction(m.wells, m.sites, rule=lambda m, *p: [m.piped[p], m.unpiped[p]])
    m.used, m.unused = Disjunct(m.sites), Disjunct(m.sites)
    m.site = Disjunction(m.sites, rule=lambda m, s: [m.used[s], m.unused[s]])
    profit = 0
    for s in m.sites:
        plant.nothing(m.unused[s], m.ordered[s, :])
        profit -= plant.rng.uniform(40, 120) * on(m.used[s])
        for t in m.periods:
            m.rows.add(m.skids[s, t] == (m.skids[s, t - 1] if t > 1 else 0) + m.ordered[s, t])
            m.rows.add(sum(m.gas[:, s, t]) <= 14 * m.skids[s, t])
        for w in m.wells:
            plant.nothing(m.unpiped[w, s], m.gas[w, s, :])
            profit += 30 / periods * sum(m.gas[w, s, :]) - 350 * distance[w, s] * on(m.piped[w, s])
            if twin:
                m.rows.add(on(m.piped[w, s]) <= on(m.used[s]))
    for w, t in supply:
        m.rows.add(sum(m.gas[w, :, t]) <= supply[w, t])
    total = sum(m.ordered.values())
    m.rows.add(total <= most)
    spending = sum(0.6 ** (t / periods) * m.ordered[s, t] for s, t in m.ordered)
    profit -= 330 * plant.scaled(lambda n: (1 + n) ** -0.25, total, most, spending, most)
    m.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    return m


FAMILIES = {each.__name__: each for each in (supply_chain, campaigns, process_network, gathering)}


def solve_twin(family, sizes, seed, seconds=None):
    """The best objective that HiGHS finds, and its bound on the optimum."""
    twin = FAMILIES[family](*sizes, seed=seed, twin=True)
    pyo.TransformationFactory("gdp.bigm").apply_to(twin)
    found = Highs().solve(
        twin, time_limit=seconds, rel_gap=1e-7, raise_exception_on_nonoptimal_result=False
    )
    return found.incumbent_objective, found.objective_bound
