"""Reads a method's coefficients, from a run on a problem whose answers are symbols."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from monobench._calls import ProblemLike, solve
from monobench._native import ConfigError, Unsupported
from monobench._pair import Vector
from monobench._problem import Problem
from monobench._results import MonobenchWarning, Solution
from monobench._sweep import Choice

Operator = Callable[[Vector], Vector]
Resolvent = Callable[[float, Vector], Vector]

ADAPTIVE = "it adapts or samples, so it has no fixed coefficients"
_BY_ITS_TEXT = "its text does not rule out that it adapts to the iterates, a draw or `dim`"
_ORIGIN = "its steps depend on where the origin is, or it adapts, so it has no bound"
_CLASSES = {"F": ("lipschitz", "cocoercive"), "M": ("zero", "subdifferential", "monotone")}


@dataclass(frozen=True)
class Assumptions:
    """A class of problems, with L = 1."""

    F: str
    M: str
    mu: float

    def __post_init__(self) -> None:
        for key, choices in _CLASSES.items():
            if (given := getattr(self, key)) not in choices:
                raise ConfigError(f"`{key}` is one of {', '.join(choices)}, not {given!r}")
        if not 0 <= self.mu < 1:
            raise ConfigError(f"`mu` is a share of L, at least 0 and below 1, not {self.mu!r}")

    @property
    def constants(self) -> dict[str, Any]:
        structure = "cocoercive" if self.F == "cocoercive" else None
        return {"lipschitz": 1.0, "structure": structure, "strong_convexity": self.mu}

    def problem(self, F: Operator, J: Resolvent, start: Vector) -> Problem:
        """One that states these assumptions. `J` is left out if M is zero."""
        return Problem(
            "symbols",
            len(start),
            F,
            None if self.M == "zero" else J,
            start=start,
            subdifferential=self.M == "subdifferential",
            **self.constants,
        )


class Answer(NamedTuple):
    """A value of F, or an element of M, at a point."""

    operator: str
    point: Vector


class Reading(NamedTuple):
    """Points are coefficients of z₀ − z*, and then of each answer in turn."""

    answers: list[Answer]
    end: Vector

    @property
    def points(self) -> Vector:
        """A row for each answer, and then one for the end."""
        return np.array([*(answer.point for answer in self.answers), self.end])


def run_through(method: Choice, problem: ProblemLike, iterations: int, seed: int = 0) -> Solution:
    """With its iterates, and with a metric that asks the problem nothing."""
    with warnings.catch_warnings():
        # They would be about a problem that the user never wrote.
        warnings.simplefilter("ignore", MonobenchWarning)
        return solve(
            method,
            problem,
            tolerance=None,
            max_iterations=iterations,
            seed=seed,
            history=True,
            errors="raise",
            progress=False,
            metrics={"constant": "1"},
            metric="constant",
        )


def _same(first: Vector, second: Vector) -> bool:
    return first.shape == second.shape and bool(np.allclose(first, second, rtol=1e-9, atol=1e-11))


class _Symbols:
    """The start is the first axis, and each new answer is a new axis. z* is the origin."""

    def __init__(self, size: int) -> None:
        self._size = size
        self.start = self._unit(0)
        self.answers: list[Answer] = []
        self._questions: list[tuple[float, Vector]] = []

    def _unit(self, axis: int) -> Vector:
        return np.where(np.arange(self._size) == axis, 1.0, 0.0)

    def _answer(self, operator: str, step: float, z: Vector) -> Vector:
        for axis, (known_step, known) in enumerate(self._questions, 1):
            if known_step == step and _same(known, z):
                return self._unit(axis)
        axis = len(self.answers) + 1
        if axis + 1 == self._size:
            raise Unsupported(ADAPTIVE)
        self._questions.append((step, z))
        self.answers.append(Answer(operator, z - step * self._unit(axis)))
        return self._unit(axis)

    def F(self, z: Vector) -> Vector:
        return self._answer("F", 0.0, z)

    def J(self, step: float, z: Vector) -> Vector:
        return z - step * self._answer("M", step, z) if step else z

    def reading(self, end: Vector) -> Reading:
        """Only the answers that `end` depends on, so that no probe of the driver's counts."""
        used = np.abs(end) > 1e-12
        for axis, answer in reversed(list(enumerate(self.answers, 1))):
            if used[axis]:
                used |= np.abs(answer.point) > 1e-12
        used[0] = True
        # An axis that is no answer is reached only by adding a constant.
        if used[len(self.answers) + 1 :].any():
            raise Unsupported(_ORIGIN)
        kept = [answer for axis, answer in enumerate(self.answers, 1) if used[axis]]
        return Reading([Answer(name, point[used]) for name, point in kept], end[used])


def read(method: Choice, given: Assumptions, iterations: int, calls: int) -> Reading:
    """`calls` is how often it calls F in that time. Raises `Unsupported` with a reason."""
    if method.adapts:
        raise Unsupported(_BY_ITS_TEXT)
    # Room for the resolvents too; no method has many more of those than calls of F.
    symbols = _Symbols(4 * (calls + iterations) + 40)
    problem = given.problem(symbols.F, symbols.J, symbols.start)
    reading = symbols.reading(run_through(method, problem, iterations).point)
    if any(abs(point[0] - 1) > 1e-9 for point in reading.points):
        raise Unsupported(_ORIGIN)
    return reading


def position(reading: Reading, operator: str) -> int | None:
    """The axis of the last answer of `operator` at the end point."""
    axes = enumerate(reading.answers, 1)
    found = [i for i, one in axes if one.operator == operator and _same(one.point, reading.end)]
    return found[-1] if found else None
