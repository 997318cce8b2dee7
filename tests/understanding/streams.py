"""Yee and Grossmann's four streams."""

FIELDS = ("supply_temperature", "target_temperature", "heat_capacity_flow", "film_coefficient")
ROWS = {
    "H1": (650, 370, 10, 1),
    "H2": (590, 370, 20, 1),
    "C1": (410, 650, 15, 1),
    "C2": (350, 500, 13, 1),
}
UTILITIES = {
    "steam": {"kind": "hot", "supply_temperature": 680, "film_coefficient": 5, "price": 80},
    "water": {"kind": "cold", "supply_temperature": 300, "film_coefficient": 1, "price": 15},
}


def table(rows=ROWS):
    return {name: dict(zip(FIELDS, row, strict=False)) for name, row in rows.items()}


def network():
    from evominlp.problems import heat_exchanger_network

    return heat_exchanger_network(table(), UTILITIES, fixed_cost=5500, area_cost=150)
