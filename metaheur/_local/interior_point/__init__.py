"""An elastic interior-point method: Newton steps to a local optimum, LANES points at once.

It is a primal-dual barrier method on the elastic problem

    minimise f(x) + sum(rho * over + rho_under * under)   with   c(x) = over - under,

where `over` and `under` are positive, and `rho_under` is rho for an equality and 0 for an
inequality. Both fold into the diagonal of the repair's own matrix. The elastic form needs no
restoration phase, and where the rows cannot be met it ends at a least violation, which ranks
integer choices. Each lane has its own job, bounds and pace, and takes the next job when it ends.
"""
