"""NumPy and SciPy baselines for `cargo xtask bench`, written as a researcher's script would be.

baseline.py iterate N ITERATIONS   nanoseconds for a checked iteration, and the last residual
baseline.py product FILE           nanoseconds for a CSR product with a Matrix Market file
baseline.py versions
"""

import statistics
import sys
import time
import timeit

import numpy as np
import scipy
import scipy.io
import scipy.sparse
from numpy.typing import NDArray

Array = NDArray[np.float64]


def soft_threshold(values: Array, level: float) -> Array:
    shrunk: Array = np.sign(values) * np.maximum(np.abs(values) - level, 0.0)
    return shrunk


def iterate(n: int, iterations: int) -> tuple[float, float]:
    """Fast RFB with its default parameters on paper-equality, with dense matrices."""
    a = np.ascontiguousarray(np.fliplr(np.eye(n) - np.eye(n, k=1))) / 4
    hessian = 2 * a.T @ a
    b, h = np.full(n, 0.25), np.zeros(n)
    b[-1], h[-1] = -1.0, 0.25
    norm = np.cos(np.pi / (2 * n + 1)) / 2
    gamma = 0.99 / (2 * np.hypot(2 * norm**2 + norm, norm))

    def operator(point: Array) -> Array:
        x, multiplier = point[:n], point[n:]
        return np.concatenate((hessian @ x - h + a.T @ multiplier, b - a @ x))

    z: Array = np.zeros(2 * n)
    z_old, y_old, residual = z, z, np.inf
    began = time.perf_counter_ns()
    for k in range(iterations):
        y = z + k / (k + 10) * (z - z_old) + (1 - 5.4 / (k + 10)) * (y_old - z)
        z_old, z = z, y - gamma * operator(z + y - y_old)
        z[:n], y_old = soft_threshold(z[:n], gamma), y
        value = operator(z)
        value[:n] = np.where(z[:n] != 0, value[:n] + np.sign(z[:n]), soft_threshold(value[:n], 1))
        residual = float(np.linalg.norm(value))
    return (time.perf_counter_ns() - began) / iterations, residual


def product(path: str) -> float:
    matrix = scipy.sparse.csr_array(scipy.io.mmread(path))
    x = np.random.default_rng(0).standard_normal(matrix.shape[1])
    return statistics.median(timeit.repeat(lambda: matrix @ x, number=10, repeat=20)) / 10 * 1e9


def main() -> None:
    match sys.argv[1:]:
        case ["iterate", n, iterations]:
            print(*iterate(int(n), int(iterations)))
        case ["product", path]:
            print(product(path))
        case ["versions"]:
            print(f"NumPy {np.__version__}, SciPy {scipy.__version__}")
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
