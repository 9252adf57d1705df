"""The data of the paper's three examples."""

from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from .. import _checks
from .._checks import Vector

# Counted from 1. The split is that of Hastie, Tibshirani and Friedman, whom the paper follows.
_TEST_ROWS = "7 9 10 15 22 25 26 28 32 34 36 42 44 48 49 50 53 54 55 57 62 64 65 66 73 74 80 84 95 97"


@dataclass(frozen=True, eq=False)
class Prostate:
    """67 training and 30 test records of Stamey et al. (1989). The response is lpsa.

    Attributes
    ----------
    A, q : ndarray
        The training predictors and response.
    A_test, q_test : ndarray
        The same for testing.
    names : tuple of str
        The predictors' names.
    """

    A: Vector
    q: Vector
    A_test: Vector
    q_test: Vector
    names: tuple[str, ...]

    def test_error(self, x: Vector, intercept: float = 0.0) -> float:
        """The mean squared error on the test records: Table 2's "prediction error"."""
        residual = self.A_test @ _checks.vector("x", x, len(self.names)) + intercept - self.q_test
        return float(np.mean(residual**2))


def prostate(*, scale_on: str = "all", ddof: int = 1, fix_misprint: bool = True) -> Prostate:
    """Example 1's data, with standardised predictors and a centred response.

    The paper does not state its preprocessing. The defaults are the choices that give Table 2.

    Parameters
    ----------
    scale_on : {"all", "train"}, default "all"
        Take means and deviations over all 97 records, or over the 67 training records alone.
    ddof : int, default 1
        The variance divides by the number of records less this.
    fix_misprint : bool, default True
        Record 32 lists a prostate of 449 g for one of 44.9 g.

    Returns
    -------
    Prostate

    Examples
    --------
    >>> import nlip
    >>> data = nlip.datasets.prostate()
    >>> data.A.shape, data.names[:2]
    ((67, 8), ('lcavol', 'lweight'))
    """
    if scale_on not in ("all", "train"):
        raise ValueError(f"scale_on must be 'all' or 'train', got {scale_on!r}")
    if ddof not in (0, 1):
        raise ValueError(f"ddof must be 0 or 1, got {ddof!r}")
    header, *lines = files("nlip.datasets").joinpath("prostate.csv").read_text("ascii").splitlines()
    table = np.loadtxt(lines, delimiter=",")
    if _checks.flag("fix_misprint", fix_misprint):
        table[31, 1] = np.log(44.9)
    test = np.isin(np.arange(1, 98), np.array(_TEST_ROWS.split(), dtype=int))
    basis = table if scale_on == "all" else table[~test]
    table = table - basis.mean(axis=0)
    A, q = table[:, :-1] / basis[:, :-1].std(axis=0, ddof=ddof), table[:, -1]
    return Prostate(A[~test], q[~test], A[test], q[test], tuple(header.split(",")[:-1]))


@dataclass(frozen=True, eq=False)
class Sensing:
    """Exact measurements q = A·signal of a sparse signal; A has orthonormal rows."""

    A: Vector
    q: Vector
    signal: Vector


def sensing(
    n: int = 4096, nonzeros: int = 40, *, m: int | None = None, signed: bool = False, seed: int = 0
) -> Sensing:
    """An instance of Example 2 or 3: exact random measurements of a sparse signal.

    The paper gives no seed, so an instance matches the paper's only in distribution.

    Parameters
    ----------
    n : int, default 4096
        The length of the signal.
    nonzeros : int, default 40
        The number of its nonzero entries.
    m : int, optional
        The number of measurements; by default n/4.
    signed : bool, default False
        Whether the entries have both signs, as in Example 3.
    seed : int, default 0
        The seed of the random numbers.

    Returns
    -------
    Sensing
        With ``A``, ``q`` and ``signal``.

    Examples
    --------
    >>> import nlip
    >>> nlip.datasets.sensing(n=64, nonzeros=3).A.shape
    (16, 64)
    """
    n = _checks.count("n", n, least=1)
    m = max(n // 4, 1) if m is None else _checks.count("m", m, least=1)
    nonzeros = _checks.count("nonzeros", nonzeros)
    for name, value in (("m", m), ("nonzeros", nonzeros)):
        if value > n:
            raise ValueError(f"{name} must not exceed n={n}, got {value}")
    rng = np.random.default_rng(_checks.count("seed", seed))
    places, values = rng.permutation(n)[:nonzeros], rng.standard_normal(nonzeros)
    signal = np.zeros(n)
    signal[places] = values if _checks.flag("signed", signed) else np.abs(values)
    # Any orthonormal basis of the row space gives the same H as Matlab's orth does.
    A = np.ascontiguousarray(np.linalg.qr(rng.standard_normal((m, n)).T)[0].T)
    return Sensing(A, A @ signal, signal)
