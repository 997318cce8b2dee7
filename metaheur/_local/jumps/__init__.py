"""A search that changes a few variables at a time, and evaluates only what they touch.

After one variable has changed, others jump to the values that mend the rows which it broke. The
whole chain is then kept or undone, as in simulated annealing. Rows that stay violated gain weight,
as in Feasibility Jump.
"""
