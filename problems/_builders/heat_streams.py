"""The stream and utility tables of a heat exchanger network, and what they rule out."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from evominlp.problems._builders.heat_units import require_one_set_of_units
from evominlp.problems._builders.tables import Name, Row, Table, read_table

# Temperatures such as 303.15 and 293.15 must count as exactly 10 apart.
ROUNDING = 1e-9

_SHARED_FIELDS = ("supply_temperature", "target_temperature", "film_coefficient")


@dataclass(frozen=True, eq=False)
class Fluid:
    """One side of an exchanger."""

    name: Name
    is_hot: bool
    supply: float
    target: float
    film_coefficient: float

    @property
    def coldest(self) -> float:
        return min(self.supply, self.target)

    @property
    def hottest(self) -> float:
        return max(self.supply, self.target)


@dataclass(frozen=True, eq=False)
class Stream(Fluid):
    heat_capacity_flow: float

    def heat_between(self, low: float, high: float) -> float:
        """The part of the stream's duty that lies between two temperatures."""
        return self.heat_capacity_flow * max(0, min(high, self.hottest) - max(low, self.coldest))


@dataclass(frozen=True, eq=False)
class Utility(Fluid):
    price: float
    own_costs: dict[str, float]  # fixed_cost and area_cost, where they differ from the network's


def read_fluids(
    streams: Table, utilities: Table, film_coefficient: float | None = None
) -> tuple[list[Stream], list[Utility]]:
    """A stream needs no `film_coefficient` of its own if one is given here."""
    process = read_table(streams, "streams")
    services = read_table(utilities, "utilities", may_be_empty=True)
    require_one_set_of_units([*process.values(), *services.values()])
    return (
        [_stream(name, row, film_coefficient) for name, row in process.items()],
        [_utility(name, row) for name, row in services.items()],
    )


def can_finish(stream: Stream, partner: Fluid, min_approach: float) -> bool:
    """Whether the partner's supply is hot or cold enough to take the stream to its target."""
    gap = stream.target - partner.supply if stream.is_hot else partner.supply - stream.target
    return gap >= min_approach - ROUNDING


def require_reachable_target(
    stream: Stream, partners: Collection[Fluid], min_approach: float
) -> None:
    if not any(can_finish(stream, partner, min_approach) for partner in partners):
        needed = (
            f"a cold utility at {stream.target - min_approach:g} or below"
            if stream.is_hot
            else f"a hot utility at {stream.target + min_approach:g} or above"
        )
        raise ValueError(
            f"streams, row {stream.name!r}: nothing that it may be matched with can take it to its "
            f"target_temperature {stream.target:g} with min_approach {min_approach:g}. "
            f"Add {needed}, or lower min_approach."
        )


def heat_cascade(streams: list[Stream], min_approach: float) -> list[tuple[float, float]]:
    """The least heat that passes each shifted temperature, hottest first, with that temperature."""
    shifts = [min_approach / 2 * (1 if stream.is_hot else -1) for stream in streams]
    pairs = list(zip(streams, shifts, strict=True))
    levels = sorted({end - s for f, s in pairs for end in (f.supply, f.target)}, reverse=True)
    flows = [0.0]
    for high, low in pairwise(levels):
        gains = ((1 if f.is_hot else -1) * f.heat_between(low + s, high + s) for f, s in pairs)
        flows.append(flows[-1] + sum(gains))
    least = min(flows)
    return [(flow - least, level) for flow, level in zip(flows, levels, strict=True)]


def require_needed_utilities(
    streams: list[Stream], utilities: list[Utility], min_approach: float
) -> None:
    """Refuse a table whose heat cascade calls for a kind of utility that is not on offer."""
    cascade = heat_cascade(streams, min_approach)
    turnover = sum(stream.heat_between(stream.coldest, stream.hottest) for stream in streams)
    for kind, least in [("hot", cascade[0][0]), ("cold", cascade[-1][0])]:
        offered = any(utility.is_hot == (kind == "hot") for utility in utilities)
        if least > ROUNDING * turnover and not offered:
            raise ValueError(
                f"utilities: with min_approach {min_approach:g} the streams need a duty of at "
                f"least {least:g} from a {kind} utility. Add a row with kind {kind!r}."
            )


def _stream(name: Name, row: Row, film_coefficient: float | None) -> Stream:
    row.allow_only((*_SHARED_FIELDS, "heat_capacity_flow"))
    supply, target = row.number("supply_temperature"), row.number("target_temperature")
    if supply == target:
        raise ValueError(
            f"{row.place}: supply_temperature equals target_temperature. Give a stream that boils "
            "or condenses a range of one degree, with its duty as heat_capacity_flow."
        )
    return Stream(
        name,
        is_hot=supply > target,
        supply=supply,
        target=target,
        film_coefficient=row.number("film_coefficient", "positive", film_coefficient),
        heat_capacity_flow=row.number("heat_capacity_flow", "positive"),
    )


def _utility(name: Name, row: Row) -> Utility:
    costs = ("fixed_cost", "area_cost")
    row.allow_only(("kind", *_SHARED_FIELDS, "price", *costs))
    kind = row.choice("kind", ("hot", "cold"))
    supply = row.number("supply_temperature")
    target = row.number("target_temperature", default=supply)
    if target > supply if kind == "hot" else target < supply:
        raise ValueError(
            f"{row.place}: a {kind} utility cannot go from supply_temperature {supply:g} to "
            f"target_temperature {target:g}. Swap them, or change its kind."
        )
    return Utility(
        name,
        is_hot=kind == "hot",
        supply=supply,
        target=target,
        film_coefficient=row.number("film_coefficient", "positive"),
        price=row.number("price"),
        own_costs={cost: row.number(cost, "non-negative") for cost in costs if cost in row.cells},
    )
