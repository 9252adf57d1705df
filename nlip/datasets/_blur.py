"""A sparse image in [0, 1], seen through a blur that is never stored as a matrix."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz
from scipy.sparse.linalg import LinearOperator

from .. import _checks
from .._checks import Vector


@dataclass(frozen=True, eq=False)
class Deblurring:
    """q = A·image.ravel() + noise, where A is a Gaussian blur with black beyond the frame."""

    A: LinearOperator
    q: Vector
    image: Vector


def deblurring(side: int = 64, *, blur: float = 1.0, noise: float = 0.01, seed: int = 0) -> Deblurring:
    """A blurred picture of a night sky: a white crescent, a grey ring, and stars of both kinds.

    Parameters
    ----------
    side : int, default 64
        The picture has side × side pixels, each in [0, 1].
    blur : float, default 1.0
        The standard deviation of the Gaussian blur, in pixels.
    noise : float, default 0.01
        The standard deviation of the noise that is added to each pixel of q.
    seed : int, default 0
        The seed of the random numbers.

    Returns
    -------
    Deblurring
        With the operator ``A``, ``q`` and ``image``.

    Examples
    --------
    >>> import nlip
    >>> nlip.datasets.deblurring(side=16).A.shape
    (256, 256)
    """
    side, blur = _checks.count("side", side, least=8), _checks.above("blur", blur)
    noise = _checks.non_negative("noise", noise)
    if blur > side:
        raise ValueError(f"blur must not exceed side={side}, got {blur:g}")
    rng = np.random.default_rng(_checks.count("seed", seed))
    down, across = (np.indices((side, side)) + 0.5) / side
    moon, shadow = np.hypot(down - 0.32, across - 0.3), np.hypot(down - 0.28, across - 0.38)
    planet = np.hypot(down - 0.7, across - 0.68)
    image = np.zeros((side, side))
    sky = np.flatnonzero((moon > 0.22) & (planet > 0.2))
    stars = rng.choice(sky, max(side * side // 130, 1), replace=False)
    image.flat[stars] = np.minimum(rng.uniform(0.5, 1.3, len(stars)), 1)
    image[(moon < 0.18) & (shadow > 0.16)] = 1
    image[np.abs(planet - 0.15) * side < 0.5] = 0.6

    offsets = np.arange(int(4 * blur + 0.5) + 1)
    weights = np.exp(-((offsets / blur) ** 2) / 2)
    line = toeplitz(np.pad(weights, (0, side))[:side] / (2 * weights.sum() - 1))  # blurs one row or column

    def apply(x: Vector) -> Vector:
        return (line @ np.reshape(x, (side, side)) @ line).ravel()

    A = LinearOperator((side * side, side * side), matvec=apply, rmatvec=apply, dtype=float)
    return Deblurring(A, apply(image) + noise * rng.standard_normal(side * side), image)
