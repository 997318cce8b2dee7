"""Nothing is converted, so the units that a table's headings give have to agree."""

import re
from collections.abc import Iterable

from evominlp.problems._builders.tables import Row


def require_one_set_of_units(rows: Iterable[Row]) -> None:
    seen: dict[str, tuple[str, str]] = {}
    for row in rows:
        for field, written in row.units.items():
            for quantity, unit in _parts(str(field), written):
                first, where = seen.setdefault(quantity, (unit, f"{field!r} in {written}"))
                if unit != first:
                    raise ValueError(
                        f"{row.place}: the units are mixed: {field!r} is in {written}, but there "
                        f"is also {where}. Convert one of them."
                    )


def _parts(field: str, written: str) -> Iterable[tuple[str, str]]:
    if field.endswith("temperature") and written:
        yield "temperature", re.sub(r"degrees?|deg|[\W\u00ba]", "", written.lower())[:1]
    power = re.match(r"[kMG]?W|[kMG]?J/[sh]|(MM)?Btu", written.replace("KW", "kW"))
    if power and field in ("heat_capacity_flow", "film_coefficient"):
        yield "power", power[0].replace("J/s", "W")
