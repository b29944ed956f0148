"""Tests that the coefficients that were read of a method also give its iterates on real problems.

Symbols are orthogonal and of length 1. Most of these problems are small, so that answers are
correlated, and they come at all scales. A method that branches on angles or sizes then leaves its
coefficients.
"""

import itertools

import numpy as np

from monobench._native import Unsupported
from monobench._pair import Vector
from monobench._sweep import Choice
from monobench._symbolic import ADAPTIVE, Assumptions, Operator, Reading, Resolvent, run_through

# Squares of these are still numbers.
_SCALES = [1e-120, 1e-30, 1e-9, 1e-3, 1.0, 1e3, 1e9, 1e30, 1e120]
# A flat F gives answers that are nearly parallel, and a steep one answers that turn or reverse.
# Without a slope, F is the gradient of Huber's function, whose answers can be equal.
_DIMENSIONS_AND_SLOPES = [(1, 1.0), (2, 1.0), (2, 1e-3), (6, 0.5), (1, None), (5000, None)]
_ROUNDING = 1e-8


def _matrix(given: Assumptions, dim: int, slope: float, rng: np.random.Generator) -> Vector:
    """Of the class, and for `slope` = 1 at its edge."""
    draw = rng.normal(size=(dim, dim))
    matrix = draw @ draw.T
    if given.F == "lipschitz":
        matrix = rng.choice([1e-3, 1]) * matrix + (draw - draw.T)
    spread = slope * (1 - given.mu) / np.linalg.norm(matrix, 2)
    return np.asarray(given.mu * np.eye(dim) + spread * matrix)


def _predicted(reading: Reading, F: Operator, J: Resolvent, start: Vector) -> tuple[Vector, float]:
    """The end point that the coefficients give, and the size of the largest term in any point."""
    basis = np.zeros((len(reading.end), len(start)))
    basis[0] = start
    for axis, (operator, point) in enumerate(reading.answers, 1):
        # This answer is still zero, so for a resolvent the sum is its argument.
        argument, step = point @ basis, -point[axis]
        basis[axis] = F(argument) if operator == "F" else (argument - J(step, argument)) / step
    return reading.end @ basis, float((np.abs(reading.points) @ np.abs(basis)).max())


def _probe(
    given: Assumptions, scale: float, dim: int, slope: float | None, rng: np.random.Generator
) -> tuple[Operator, Resolvent, Vector]:
    start, shift, lowest = scale * rng.normal(size=(3, dim))

    def resolvent(_: float, z: Vector) -> Vector:
        return np.asarray(np.maximum(z, lowest - scale))

    if slope is None:
        kink = scale * rng.choice([0.03, 0.3])
        return lambda z: given.mu * z + (1 - given.mu) * z.clip(-kink, kink), resolvent, start
    matrix = _matrix(given, dim, slope, rng)
    shift *= slope * rng.choice([0, 1, 1e3])
    return lambda z: matrix @ z - shift, resolvent, start


def confirm(method: Choice, given: Assumptions, reading: Reading, iterations: int) -> None:
    """Raises `Unsupported` if some problem shows that `reading` is not all of the method."""
    rng = np.random.default_rng(0)
    shapes = itertools.product(_SCALES, _DIMENSIONS_AND_SLOPES)
    for seed, (scale, (dim, slope)) in enumerate(shapes, 1):
        F, J, start = _probe(given, scale, dim, slope, rng)
        end = run_through(method, given.problem(F, J, start), iterations, seed)
        with np.errstate(all="ignore"):
            predicted, size = _predicted(reading, F, J, start)
        has_run_away = not size < 1e10 * np.abs([start, F(start)]).max()
        if not (has_run_away or np.abs(end.point - predicted).max() <= _ROUNDING * size):
            raise Unsupported(ADAPTIVE)
