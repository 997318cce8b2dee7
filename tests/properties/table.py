"""Each property gives the fault that it finds for a seed, or None."""

from properties import choices, designs, planted_points

# name: (function, seeds in the tests, seeds in benchmarks/property_runs.py)
PROPERTIES = {
    "presolve": (planted_points.fault, 600, 100_000),
    "units": (designs.fault_of_units, 28, 1000),
    "duals": (designs.fault_of_duals, 8, 200),
    "choices": (choices.fault, 40, 1000),
}
