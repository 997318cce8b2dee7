"""The kernel decorators, their cache, and vector values: the only code that touches numba."""
