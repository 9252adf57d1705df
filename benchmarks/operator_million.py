"""`nlip.solve` on a matrix-free problem: 2²⁰ unknowns, seen through a quarter of their cosine transform."""

import resource
import sys
import time

import numpy as np
from _cases import spikes
from scipy.fft import dct, idct
from scipy.sparse.linalg import LinearOperator

import nlip

N, NONZEROS = 2**20, 5000
rng = np.random.default_rng(101)
rows, signal, products = np.sort(rng.permutation(N)[: N // 4]), spikes(rng, N, NONZEROS), [0]


def forward(x: np.ndarray) -> np.ndarray:
    products[0] += 1
    return dct(x, norm="ortho")[rows]


def backward(r: np.ndarray) -> np.ndarray:
    products[0] += 1
    return idct(np.bincount(rows, r, N), norm="ortho")


if __name__ == "__main__":
    A, q = LinearOperator((len(rows), N), forward, backward, dtype=float), forward(signal)
    start = time.process_time()
    result = nlip.solve(nlip.Problem(nlip.LeastSquares(A, q), 6e-4, signed=True))
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    error = np.linalg.norm(result.x - signal) / np.linalg.norm(signal)
    print(result.message, result.certificate, sep="\n")
    print(f"{seconds:.1f} s, {products[0]} products, {peak / 1e6:.0f} MB for the whole process")
    print(f"{len(result.support)} nonzeros of the signal's {NONZEROS}, relative error {error:.1e}")
