"""NumPy and SciPy baselines for `cargo xtask bench`, written as a researcher's script would be.

baseline.py iterate dense|sparse N ITERATIONS   ns for a checked iteration, and the last residual
baseline.py forsaken ITERATIONS                 the same, for extragradient on two variables
baseline.py product FILE                        ns for a CSR product with a Matrix Market file
baseline.py write ENTRIES                       saves one matrix in several formats
baseline.py versions
"""

import bz2
import lzma
import statistics
import sys
import time
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy
import scipy.io
import scipy.sparse
from numpy.typing import NDArray

Array = NDArray[np.float64]


def soft_threshold(values: Array, level: float) -> Array:
    shrunk: Array = np.sign(values) * np.maximum(np.abs(values) - level, 0.0)
    return shrunk


def paper_operator(n: int, is_sparse: bool) -> tuple[Callable[[Array], Array], float]:
    """F of paper-equality, and the paper's L."""
    a = np.ascontiguousarray(np.fliplr(np.eye(n) - np.eye(n, k=1))) / 4
    transpose, hessian = a.T, 2 * a.T @ a
    if is_sparse:
        a, transpose, hessian = map(scipy.sparse.csr_array, (a, transpose, hessian))
    b, h = np.full(n, 0.25), np.zeros(n)
    b[-1], h[-1] = -1.0, 0.25
    norm = np.cos(np.pi / (2 * n + 1)) / 2

    def operator(point: Array) -> Array:
        x, multiplier = point[:n], point[n:]
        return np.concatenate((hessian @ x - h + transpose @ multiplier, b - a @ x))

    return operator, float(np.hypot(2 * norm**2 + norm, norm))


def tangent_residual(z: Array, value: Array) -> float:
    """That of paper-equality, given F at z, which it overwrites."""
    n = len(z) // 2
    value[:n] = np.where(z[:n] != 0, value[:n] + np.sign(z[:n]), soft_threshold(value[:n], 1))
    return float(np.linalg.norm(value))


def iterate(n: int, iterations: int, is_sparse: bool) -> tuple[float, float]:
    """Fast RFB with its default parameters on paper-equality."""
    operator, lipschitz = paper_operator(n, is_sparse)
    gamma = 0.99 / (2 * lipschitz)
    z: Array = np.zeros(2 * n)
    z_old, y_old, residual = z, z, np.inf
    began = time.perf_counter_ns()
    for k in range(iterations):
        y = z + k / (k + 10) * (z - z_old) + (1 - 5.4 / (k + 10)) * (y_old - z)
        z_old, z = z, y - gamma * operator(z + y - y_old)
        z[:n], y_old = soft_threshold(z[:n], gamma), y
        residual = tangent_residual(z, operator(z))
    return (time.perf_counter_ns() - began) / iterations, residual


def forsaken(iterations: int) -> tuple[float, float]:
    def operator(point: Array) -> Array:
        psi = point / 2 - 2 * point**3 + point**5
        return np.array([psi[0] + point[1] - 0.45, psi[1] - point[0]])

    z, residual = np.array([0.5, 0.5]), np.inf
    began = time.perf_counter_ns()
    for _ in range(iterations):
        w = np.clip(z - 0.05 * operator(z), -10, 10)
        z = np.clip(z - 0.05 * operator(w), -10, 10)
        residual = float(np.linalg.norm(z - np.clip(z - operator(z), -10, 10)))
    return (time.perf_counter_ns() - began) / iterations, residual


def write(entries: int) -> None:
    matrix = np.random.default_rng(0).standard_normal((entries // 100, 100))
    np.savetxt(f"{entries}.csv", matrix, delimiter=",")
    table = Path(f"{entries}.csv").read_bytes()
    Path(f"{entries}.csv.bz2").write_bytes(bz2.compress(table))
    Path(f"{entries}.csv.xz").write_bytes(lzma.compress(table, preset=1))
    np.savez_compressed(f"{entries}.npz", matrix)
    scipy.io.savemat(f"{entries}.mat", {"A": matrix}, do_compression=True)
    rows = (" ".join(f"{entry:+} x{j}" for j, entry in enumerate(row)) for row in matrix.tolist())
    Path(f"{entries}.lp").write_text("min\n x0\nst\n" + " <= 1\n".join(rows) + " <= 1\nend\n")


def product(path: str) -> float:
    matrix = scipy.sparse.csr_array(scipy.io.mmread(path))
    x = np.random.default_rng(0).standard_normal(matrix.shape[1])
    return statistics.median(timeit.repeat(lambda: matrix @ x, number=10, repeat=20)) / 10 * 1e9


def main() -> None:
    match sys.argv[1:]:
        case ["iterate", storage, n, iterations]:
            print(*iterate(int(n), int(iterations), storage == "sparse"))
        case ["forsaken", iterations]:
            print(*forsaken(int(iterations)))
        case ["write", entries]:
            write(int(entries))
        case ["product", path]:
            print(product(path))
        case ["versions"]:
            print(f"NumPy {np.__version__}, SciPy {scipy.__version__}")
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
