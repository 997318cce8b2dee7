"""Numbers as a reader wants them."""

import math

_SAME = 1e-6  # values closer than this, relative to their size, are not told apart


def number(value: object, digits: int = 7) -> str:
    """Empty for None. Anything that is not a float or an int is left as it is."""
    if value is None or value != value:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if isinstance(value, int):
        return f"{value:,}"
    if math.isinf(value):
        return "\u221e" if value > 0 else "-\u221e"
    if 10**digits <= abs(value) < 1e10:
        return f"{value:,.0f}"
    mantissa, _, exponent = f"{value + 0.0:,.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def seconds(value: float | None) -> str:
    return "" if value is None else f"{value:.2f} s" if value >= 0.1 else f"{value:.3f} s"


def percent(share: float | None) -> str:
    if share is None:
        return ""
    return "<0.0001%" if 0 < share < 1e-6 else f"{number(100.0 * share, 2)}%"


def same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_SAME, abs_tol=_SAME)


def evenly_spaced(count: int, most: int) -> list[int]:
    """At most so many of the indices below `count`, the first and the last among them."""
    if count <= most:
        return list(range(count))
    return [step * (count - 1) // (most - 1) for step in range(most)]
