"""The least utilities that a set of streams can do with, by the problem table of pinch analysis."""

from dataclasses import dataclass
from typing import Any

from evominlp.problems._builders.heat_streams import ROUNDING, Stream, heat_cascade, read_fluids
from evominlp.problems._builders.tables import Table, read_number

Curve = list[tuple[float, float]]  # heat and temperature, coldest first


@dataclass(frozen=True)
class PinchTargets:
    """In the table's own units. The pinch is None where one utility is enough."""

    hot_utility: float
    cold_utility: float
    pinch: float | None  # the shifted temperature, midway between the next two
    hot_pinch: float | None
    cold_pinch: float | None
    hot_composite: Curve
    cold_composite: Curve
    grand_composite: Curve  # against the shifted temperature

    def curves(self, kind: str) -> dict[str, Curve]:
        if kind not in ("composite", "grand"):
            raise ValueError(f"kind must be 'composite' or 'grand', not {kind!r:.60}.")
        if kind == "grand":
            return {"net heat": self.grand_composite}
        return {"cold streams": self.cold_composite, "hot streams": self.hot_composite}

    def plot(self, ax: Any = None, *, kind: str = "composite") -> Any:
        """Draw the "composite" curves or the "grand" one, and return the matplotlib axes."""
        curves = self.curves(kind)
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        for label, curve in curves.items():
            if curve:
                ax.plot(*zip(*curve, strict=True), marker="o", label=label)
        ax.set(xlabel="heat", ylabel="shifted temperature" if kind == "grand" else "temperature")
        ax.legend(frameon=False)
        return ax


def pinch_targets(streams: Table, min_approach: float = 10) -> PinchTargets:
    """`streams` is as for `heat_exchanger_network`, and needs no `film_coefficient`."""
    process, _ = read_fluids(streams, {}, film_coefficient=1.0)
    min_approach = read_number(min_approach, "min_approach", "non-negative")
    cascade = heat_cascade(process, min_approach)
    noise = ROUNDING * max(heat for heat, _ in cascade)
    pinch = next((level for heat, level in cascade[1:-1] if heat <= noise), None)
    return PinchTargets(
        hot_utility=cascade[0][0],
        cold_utility=cascade[-1][0],
        pinch=pinch,
        hot_pinch=None if pinch is None else pinch + min_approach / 2,
        cold_pinch=None if pinch is None else pinch - min_approach / 2,
        hot_composite=_composite([s for s in process if s.is_hot], 0.0),
        cold_composite=_composite([s for s in process if not s.is_hot], cascade[-1][0]),
        grand_composite=cascade[::-1],
    )


def _composite(streams: list[Stream], start: float) -> Curve:
    levels = sorted({end for stream in streams for end in (stream.supply, stream.target)})
    return [
        (start + sum(s.heat_between(s.coldest, level) for s in streams), level) for level in levels
    ]
