"""What improves single points: repair, rounding, local solvers, and the optimality test."""
