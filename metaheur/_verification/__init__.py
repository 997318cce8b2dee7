"""What follows a search, on the unreduced model: the last digits of one point, and its status.

Nothing here has an absolute tolerance. A row is measured by its own terms, and a variable by its
own size, so the verdicts are the same in any units.
"""
