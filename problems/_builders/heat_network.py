"""Heat exchanger network synthesis on the stage-wise superstructure of Yee and Grossmann.

Stages run from 1 at the hot end. Stage k lies between the boundaries k - 1 and k; the heaters
count as stage 0, and the coolers as the stage after the last.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

from evominlp.problems._builders.heat_streams import (
    ROUNDING,
    Fluid,
    Stream,
    Utility,
    can_finish,
    read_fluids,
    require_needed_utilities,
    require_reachable_target,
)
from evominlp.problems._builders.tables import (
    Name,
    Table,
    read_count,
    read_number,
    read_pairs,
    require_distinct_names,
    require_known,
)

# A power below 1 has no slope at zero area, which is where most candidates end.
_AREA_OFFSET = 1e-6

_Key = tuple[Name, Name, int]


class _Match(NamedTuple):
    hot: Fluid
    cold: Fluid
    max_duty: float


def heat_exchanger_network(
    streams: Table,
    utilities: Table,
    *,
    fixed_cost: float,
    area_cost: float,
    area_exponent: float = 1,
    min_approach: float = 10,
    stages: int | None = None,
    forbidden_matches: Iterable[tuple[Name, Name]] = (),
    allow_splits: bool = True,
) -> pyo.ConcreteModel:
    """Choose the exchangers, and their duties, with the least annual cost.

    Each row of `streams` has `supply_temperature`, `target_temperature`, `heat_capacity_flow` and
    `film_coefficient`. Each row of `utilities` has `kind` ("hot" or "cold"), `supply_temperature`,
    `film_coefficient` and `price` (per duty and year), and may have `target_temperature` and its
    own `fixed_cost` and `area_cost`. An exchanger costs
    `fixed_cost + area_cost * area**area_exponent` a year. `stages` defaults to the number of hot or
    of cold streams, whichever is larger.

    `exists`, `duty` and `area` are indexed by `exchangers`, a set of (hot, cold, stage); the
    objective is `annual_cost`. `grid_diagram` draws the answer.
    """
    process, services = read_fluids(streams, utilities)
    require_distinct_names(streams=[s.name for s in process], utilities=[u.name for u in services])
    fixed_cost = read_number(fixed_cost, "fixed_cost", "non-negative")
    area_cost = read_number(area_cost, "area_cost", "non-negative")
    area_exponent = read_number(area_exponent, "area_exponent", "positive")
    min_approach = read_number(min_approach, "min_approach", "positive")
    hot_count = sum(stream.is_hot for stream in process)
    if stages is None:
        stages = max(hot_count, len(process) - hot_count)
    stages = read_count(stages, "stages")
    if allow_splits not in (True, False):
        raise ValueError(f"allow_splits: got {allow_splits!r}. Give True or False.")
    forbidden = _read_forbidden(forbidden_matches, [*process, *services])
    candidates = _candidates(process, services, forbidden, stages, min_approach)
    require_needed_utilities(process, services, min_approach)

    m = pyo.ConcreteModel("heat exchanger network")
    _add_data(m, process, services, stages)
    m.fixed_cost = pyo.Param(initialize=fixed_cost, mutable=True)
    m.area_cost = pyo.Param(initialize=area_cost, mutable=True)
    m.exchangers = pyo.Set(initialize=list(candidates), dimen=3)
    m.exists = pyo.Var(m.exchangers, domain=pyo.Binary)
    m.duty = pyo.Var(m.exchangers, bounds=lambda m, *key: (0, candidates[key].max_duty))
    m.duty_needs_exchanger = pyo.Constraint(
        m.exchangers, rule=lambda m, *key: m.duty[key] <= candidates[key].max_duty * m.exists[key]
    )
    _add_balances(m, process, allow_splits)
    _add_areas(m, candidates, min_approach)
    _add_costs(m, candidates, area_exponent)
    return m


def _read_forbidden(pairs: object, fluids: list[Fluid]) -> set[frozenset[Name]]:
    is_hot = {fluid.name: fluid.is_hot for fluid in fluids}
    forbidden = set()
    for pair in read_pairs(pairs, "forbidden_matches"):
        place = f"forbidden_matches, pair {pair!r}"
        for name in pair:
            require_known(name, is_hot, place, "stream or utility")
        if is_hot[pair[0]] == is_hot[pair[1]]:
            kind = "hot" if is_hot[pair[0]] else "cold"
            raise ValueError(f"{place}: both are {kind}. Name one hot side and one cold side.")
        forbidden.add(frozenset(pair))
    return forbidden


def _candidates(
    streams: list[Stream],
    utilities: list[Utility],
    forbidden: set[frozenset[Name]],
    stages: int,
    min_approach: float,
) -> dict[_Key, _Match]:
    """Every exchanger that could carry heat, from the hot end of the network to the cold end."""
    matches = []
    for stream in streams:
        allowed = {}
        for partner in [*streams, *utilities]:
            if partner.is_hot != stream.is_hot and {stream.name, partner.name} not in forbidden:
                hot, cold = (stream, partner) if stream.is_hot else (partner, stream)
                if max_duty := _max_duty(hot, cold, min_approach):
                    allowed[partner] = _Match(hot, cold, max_duty)
        require_reachable_target(stream, allowed, min_approach)
        # Utilities come last on a stream, so none is of use unless one of them can finish it.
        served = any(
            isinstance(partner, Utility) and can_finish(stream, partner, min_approach)
            for partner in allowed
        )
        matches += [
            match
            for partner, match in allowed.items()
            if (served if isinstance(partner, Utility) else stream.is_hot)
        ]

    heaters = [match for match in matches if isinstance(match.hot, Utility)]
    coolers = [match for match in matches if isinstance(match.cold, Utility)]
    recovery = [match for match in matches if match not in heaters and match not in coolers]
    by_stage = [
        sorted(heaters, key=lambda match: -match.hot.supply),
        *[recovery] * stages,
        sorted(coolers, key=lambda match: -match.cold.supply),
    ]
    return {
        (match.hot.name, match.cold.name, stage): match
        for stage, group in enumerate(by_stage)
        for match in group
    }


def _max_duty(hot: Fluid, cold: Fluid, min_approach: float) -> float:
    limits = []
    for side in (hot, cold):
        if isinstance(side, Stream) and side.is_hot:
            limits.append(side.heat_between(cold.supply + min_approach, math.inf))
        elif isinstance(side, Stream):
            limits.append(side.heat_between(-math.inf, hot.supply - min_approach))
        else:
            # A utility always leaves at its target, which faces the other side's inlet.
            gap = side.target - cold.supply if side.is_hot else hot.supply - side.target
            limits.append(math.inf if gap >= min_approach - ROUNDING else 0)
    return min(limits) if hot.supply - cold.supply > min_approach + ROUNDING else 0


def _add_data(
    m: pyo.ConcreteModel, streams: list[Stream], utilities: list[Utility], stages: int
) -> None:
    m.streams = pyo.Set(initialize=[s.name for s in streams])
    m.hot_streams = pyo.Set(initialize=[s.name for s in streams if s.is_hot], dimen=1)
    m.cold_streams = pyo.Set(initialize=[s.name for s in streams if not s.is_hot], dimen=1)
    m.utilities = pyo.Set(initialize=[u.name for u in utilities], dimen=1)
    m.stages = pyo.RangeSet(stages)
    m.boundaries = pyo.RangeSet(0, stages)
    m.supply_temperature = pyo.Param(m.streams, initialize={s.name: s.supply for s in streams})
    m.heat_capacity_flow = pyo.Param(
        m.streams, initialize={s.name: s.heat_capacity_flow for s in streams}
    )
    m.price = pyo.Param(m.utilities, initialize={u.name: u.price for u in utilities}, mutable=True)


def _add_balances(m: pyo.ConcreteModel, streams: list[Stream], allow_splits: bool) -> None:
    """The branches of a split stream leave a stage equally hot, which keeps these rows linear."""
    by_name = {stream.name: stream for stream in streams}
    last = len(m.stages)
    m.temperature = pyo.Var(
        m.streams, m.boundaries, bounds=lambda m, s, _: (by_name[s].coldest, by_name[s].hottest)
    )
    for stream in streams:
        m.temperature[stream.name, 0 if stream.is_hot else last].fix(stream.supply)

    def stage_balance(m: pyo.ConcreteModel, name: Name, stage: int) -> Any:
        change = m.temperature[name, stage - 1] - m.temperature[name, stage]
        duty = sum(m.duty[key] for key in _exchangers_on(m, name, stage))
        return m.heat_capacity_flow[name] * change == duty

    def utility_balance(m: pyo.ConcreteModel, name: Name) -> Any:
        stream = by_name[name]
        if stream.is_hot:
            remaining, stage = m.temperature[name, last] - stream.target, last + 1
        else:
            remaining, stage = stream.target - m.temperature[name, 0], 0
        duty = sum(m.duty[key] for key in _exchangers_on(m, name, stage))
        return m.heat_capacity_flow[name] * remaining == duty

    def one_match(m: pyo.ConcreteModel, name: Name, stage: int) -> Any:
        keys = _exchangers_on(m, name, stage)
        return sum(m.exists[key] for key in keys) <= 1 if len(keys) > 1 else pyo.Constraint.Skip

    m.stage_balance = pyo.Constraint(m.streams, m.stages, rule=stage_balance)
    m.utility_balance = pyo.Constraint(m.streams, rule=utility_balance)
    if not allow_splits:
        m.no_split = pyo.Constraint(m.streams, m.stages, rule=one_match)


def _exchangers_on(m: pyo.ConcreteModel, name: Name, stage: int) -> list[_Key]:
    partners = [*m.streams, *m.utilities]
    keys = [key for other in partners for key in [(name, other, stage), (other, name, stage)]]
    return sorted((key for key in keys if key in m.exchangers), key=m.exchangers.ord)


def _terminals(m: pyo.ConcreteModel, fluid: Fluid, key: _Key) -> dict[str, Any]:
    """The fluid's temperature at the hot and at the cold end of an exchanger."""
    stage = key[2]
    if not isinstance(fluid, Stream):
        return {"hot": fluid.hottest, "cold": fluid.coldest}
    if stage in m.stages:
        return {
            "hot": m.temperature[fluid.name, stage - 1],
            "cold": m.temperature[fluid.name, stage],
        }

    # A stream passes its utilities in series, the mildest first. Counting back from the target
    # makes the last outlet a constant.
    in_series = _exchangers_on(m, fluid.name, stage)[:: 1 if fluid.is_hot else -1]
    position = in_series.index(key)
    slope = (1 if fluid.is_hot else -1) / fluid.heat_capacity_flow
    inlet, outlet = (
        fluid.target + slope * sum(m.duty[later] for later in in_series[start:])
        for start in (position, position + 1)
    )
    if position == 0:
        inlet = m.temperature[fluid.name, stage - 1 if fluid.is_hot else 0]
    return {"hot": inlet, "cold": outlet} if fluid.is_hot else {"hot": outlet, "cold": inlet}


def _add_areas(m: pyo.ConcreteModel, candidates: dict[_Key, _Match], min_approach: float) -> None:
    m.ends = pyo.Set(initialize=["hot", "cold"])
    m.approach = pyo.Var(m.exchangers, m.ends)
    m.driving_force = pyo.Constraint(m.exchangers, m.ends)
    for key, (hot, cold, _) in candidates.items():
        hot_side, cold_side = _terminals(m, hot, key), _terminals(m, cold, key)
        for end in m.ends:
            approach, difference = m.approach[key, end], hot_side[end] - cold_side[end]
            least, most = compute_bounds_on_expr(difference)
            approach.bounds = (min_approach, max(min_approach, most))
            if least == most and most >= min_approach - ROUNDING:
                approach.fix(approach.ub)
                continue
            # Just enough to let an absent exchanger rest at the smallest approach.
            relief = max(0, min_approach - least)
            m.driving_force[key, end] = approach <= difference + relief * (1 - m.exists[key])

    def area(m: pyo.ConcreteModel, *key: Any) -> Any:
        hot, cold, _ = candidates[key]
        first, second = m.approach[key, "hot"], m.approach[key, "cold"]
        # Chen's mean, unlike the logarithmic one, is defined when both ends are equal.
        mean = (first * second * (first + second) / 2) ** (1 / 3)
        return (1 / hot.film_coefficient + 1 / cold.film_coefficient) * m.duty[key] / mean

    m.area = pyo.Expression(m.exchangers, rule=area)


def _add_costs(m: pyo.ConcreteModel, candidates: dict[_Key, _Match], exponent: float) -> None:
    utility_of = {
        key: side
        for key, match in candidates.items()
        for side in (match.hot, match.cold)
        if isinstance(side, Utility)
    }

    def exchanger_cost(m: pyo.ConcreteModel, *key: Any) -> Any:
        own = utility_of[key].own_costs if key in utility_of else {}
        size = m.area[key]
        if exponent != 1:
            size = (size + _AREA_OFFSET) ** exponent - _AREA_OFFSET**exponent * (1 - m.exists[key])
        return (
            own.get("fixed_cost", m.fixed_cost) * m.exists[key]
            + own.get("area_cost", m.area_cost) * size
        )

    m.exchanger_cost = pyo.Expression(m.exchangers, rule=exchanger_cost)
    m.utility_duty = pyo.Expression(
        m.utilities,
        rule=lambda m, name: sum(m.duty[key] for key in utility_of if utility_of[key].name == name),
    )
    m.capital_cost = pyo.Expression(expr=sum(m.exchanger_cost.values()))
    m.utility_cost = pyo.Expression(expr=sum(m.price[u] * m.utility_duty[u] for u in m.utilities))
    m.annual_cost = pyo.Objective(expr=m.capital_cost + m.utility_cost)
