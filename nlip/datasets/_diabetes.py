"""The diabetes data of Efron, Hastie, Johnstone and Tibshirani (2004), as scikit-learn distributes them."""

from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from .. import _checks
from .._checks import Vector

_TRAINING = 300  # of the 442 records; the source has no split, so this is our choice


@dataclass(frozen=True, eq=False)
class Diabetes:
    """300 training and 142 test records of Efron et al. (2004). The response is the disease's progress.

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

    def test_error(self, x: Vector) -> float:
        """The mean squared error on the test records."""
        return float(np.mean((self.A_test @ _checks.vector("x", x, len(self.names)) - self.q_test) ** 2))


def diabetes() -> Diabetes:
    """Ten predictors and the response, each standardised on the first 300 records. Not in the paper.

    Returns
    -------
    Diabetes

    Notes
    -----
    The 442 records are those of B. Efron, T. Hastie, I. Johnstone and R. Tibshirani, "Least angle
    regression", *Annals of Statistics* 32 (2004), 407–499, in the unscaled form that scikit-learn ships (BSD
    licence). The split is our choice.

    Examples
    --------
    >>> import nlip
    >>> nlip.datasets.diabetes().A.shape
    (300, 10)
    """
    header, *lines = files("nlip.datasets").joinpath("diabetes.csv").read_text("ascii").splitlines()
    table = np.loadtxt(lines, delimiter=",")
    train, test = np.split(
        (table - table[:_TRAINING].mean(axis=0)) / table[:_TRAINING].std(axis=0), [_TRAINING]
    )
    return Diabetes(train[:, :-1], train[:, -1], test[:, :-1], test[:, -1], tuple(header.split(",")[:-1]))
