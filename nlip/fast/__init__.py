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
   `_solve` takes two detours from its one λ, to a larger p and to a smaller λ, and has two more starts
   (`_subsets`, `_smoothing`).

For a small least-squares problem the quadratic model is H itself, on all columns. Layer 3 then calls
stepwise regression directly, and certifies its points together at the end (`_least_squares`).
A path with a large A does the same on the few columns that its `_landmarks` use.

A point is *certified* if it passes three tests. With X = diag |x|, they are:

    first order    ‖X∇f‖∞ ≤ ε: Definition 1 of the paper (Bian, Chen and Ye). Near an upper bound, and
                   where g′(0) is finite (its condition (18)), the test is on ∇f itself. The left side is
                   the *residual*.
    second order   X∇²f X has no eigenvalue below −√ε: its Definition 2. This is None, which is no
                   failure, if H has no Hessian or Lanczos' method cannot decide.
    coordinates    no coordinate can lower f by moving alone. For p < 1, x = 0 always passes the other two.

These members of the problem are used throughout:

    loss.linear           the loss, if H(x) = Σ ℓᵢ(aᵢ·x) for the rows aᵢ of `matrix`; else None
    .fitted_to            q, if that is least squares, ‖Ax − q‖²
    .matrix_free          A is an operator, of which only products are known
    terms                 g and the box: 0 ≤ x ≤ upper, or |x| ≤ upper if `signed`; `boxed` if upper < ∞
    .cost, .slopes        g and g′; `part(index)` gives the terms of some coordinates
    .lipschitz            where g′(0) is finite: λ = 0 or p = 1
    .descent_rate(∇H)     how fast H falls as a coordinate leaves zero: |∇H|, or max(−∇H, 0) if x ≥ 0
    penalty.is_power      φ(s) = s. The hard, SCAD and MCP penalties have `knees` instead; see `_scalar`
    inverse_factor(M)     a triangular F with FᵀF = M⁻¹, or None if M is not positive definite

Everything here runs under `np.errstate(all="ignore")`, which the entry points set: a formula is often
evaluated for all coordinates, and then used only where it is valid.
"""

from ._path import PathResult, path
from ._solve import solve

__all__ = ["PathResult", "path", "solve"]
