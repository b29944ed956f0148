"""A grid of extragradient runs on one instance, as the columns of one array.

`batched.py NAME SIZE COUNT` writes the instance's data to the working folder. It prints the largest
residual after COUNT iterations, then the seconds that NumPy and JAX take. Both get one core, and
JAX is not charged for compiling.
"""

import os
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
from scipy import sparse

Array = Any
# NumPy, or JAX's copy of it.
Library = Any
# Each starts at the same point, so that the results can be compared with monobench's.
SEEDS = 6
random = np.random.default_rng(1)


class Workload(NamedTuple):
    dim: int
    matrix: Array
    operator: Callable[[Library, Array, Array], Array]
    resolvent: Callable[[Library, Array, Array], Array]
    largest_step: float = 0.8


def complementarity(half: Array) -> Workload:
    return Workload(
        half.shape[0], half - half.T, lambda _, K, z: K @ z - 1, lambda xp, _, z: xp.maximum(z, 0)
    )


def dense(n: int) -> Workload:
    return complementarity(random.normal(size=(n, n)) / np.sqrt(8 * n))


def scattered(n: int) -> Workload:
    return complementarity(sparse.random_array((n, n), density=5 / n, rng=random).tocsr() / 5)


def logistic(samples: int) -> Workload:
    return Workload(
        100,
        random.normal(size=(samples, 100)),
        lambda xp, K, z: K.T @ (1 / (1 + xp.exp(-(K @ z)))) / samples,
        lambda xp, step, z: z - xp.clip(z, -step / 1000, step / 1000),
    )


def plane(_: int) -> Workload:
    return Workload(
        2,
        np.zeros(1),
        lambda xp, _, z: xp.stack([z[1] + z[0] ** 3 / 1e5, -z[0]]),
        lambda xp, _, z: xp.clip(z, -10, 10),
        0.008,
    )


def main(name: str, size: int, count: int) -> None:
    workload = {make.__name__: make for make in (dense, scattered, logistic, plane)}[name](size)
    dim, matrix, F, J, largest_step = workload
    is_sparse = sparse.issparse(matrix)
    (sparse.save_npz if is_sparse else np.savez)("K.npz", matrix)
    steps = np.repeat(largest_step * np.arange(1, 9) / 8, SEEDS)
    start = np.tile(np.sin(np.arange(1.0, dim + 1))[:, None], len(steps))

    def iteration(xp: Library, K: Array, z: Array, f: Array) -> tuple[tuple[Array, Array], Array]:
        z = J(xp, steps, z - steps * F(xp, K, J(xp, steps, z - steps * f)))
        f = F(xp, K, z)
        return (z, f), xp.linalg.norm(z - J(xp, 1.0, z - f), axis=0)

    @jax.jit
    def compiled(K: Array, z: Array) -> Array:
        def body(state: tuple[Array, Array], _: None) -> tuple[tuple[Array, Array], Array]:
            return iteration(jax.numpy, K, *state)

        return jax.lax.scan(body, (z, F(jax.numpy, K, z)), length=count)[1]

    began = time.perf_counter()
    state = start, F(np, matrix, start)
    for _ in range(count):
        state, residuals = iteration(np, matrix, *state)
    times = [time.perf_counter() - began, float("nan")]
    if not is_sparse:
        np.testing.assert_allclose(compiled(matrix, start)[-1], residuals, rtol=1e-6, atol=1e-12)
        began = time.perf_counter()
        compiled(matrix, start).block_until_ready()
        times[1] = time.perf_counter() - began
    print(residuals.max(), *times)


if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
