"""`solve` and `path`: this project's own method, for everyday use. It is not one of the paper's.

They minimise f(x) = H(x) + Σ g(|xᵢ|) in a box, where g(t) = λφ(tᵖ) is concave. The support of x is the
set of its nonzero coordinates. On a fixed support f is smooth, and Newton's method minimises it. The hard
part is to choose the support, as nearly every one holds a local minimum. The method has three layers.

1. Local search (`_descent`). One loop tries a short list of moves until none lowers f:

       `_thresholding`  each coordinate jumps to its own global minimum, from `_scalar`
       `_newton`        Newton's method on the support, along the `_directions`
       `_exchange`      add, drop or swap a coordinate while the others refit. This is `_stepwise`
                        regression on a quadratic model of H, by pivots in a `_tableau`

2. Working sets (`_search`). The local search sees only a `_subproblem`: the support and the most
   promising zeros (`_working_set`, `_blocks`). Then one gradient of the whole H tests every coordinate
   (`_screening`, with a `_curvature` for each; `_line_search` for a logistic loss). Either the point is
   certified (`_tolerance`, `_verdict`), or those that fail join the working set.

3. Continuation (`_continuation`). Each λ of a falling sequence is searched from several starts, mostly
   the minima of its neighbours, and keeps the lowest. `_path` does this for the user's values of λ.
   `_solve` follows a short path below its one λ and back, and has two more starts
   (`_subsets`, `_smoothing`).

For a small least-squares problem the quadratic model is H itself, on all columns. Layer 3 then calls
stepwise regression directly, and certifies its points together at the end (`_least_squares`).

Everything here runs under `np.errstate(all="ignore")`, which the entry points set: a formula is often
evaluated for all coordinates, and then used only where it is valid.
"""

from ._path import PathResult, path
from ._solve import solve

__all__ = ["PathResult", "path", "solve"]
