"""Reads a method's coefficients, from a run on a problem whose answers are symbols."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from monobench._calls import ProblemLike, solve
from monobench._native import ConfigError, Unsupported
from monobench._pair import Vector
from monobench._problem import Problem
from monobench._results import MonobenchWarning, Solution
from monobench._sweep import Choice

ADAPTIVE = "it adapts or samples, so it has no fixed coefficients"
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


class Answer(NamedTuple):
    """A value of F, or an element of M, at a point."""

    operator: str
    point: Vector


class Reading(NamedTuple):
    """Points are coefficients of z₀ − z*, and then of each answer in turn."""

    answers: list[Answer]
    end: Vector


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
    """Each new answer is a new axis, of its own scale. z* lies on the last axis."""

    def __init__(self, scales: Vector, offset: float) -> None:
        self.scales = scales
        self.solution = offset * self._unit(len(scales) - 1)
        self.start = self.solution + self._unit(0)
        self.answers: list[Answer] = []
        self._questions: list[tuple[float, Vector]] = []

    def _unit(self, axis: int) -> Vector:
        return np.where(np.arange(len(self.scales)) == axis, self.scales, 0.0)

    def coefficients(self, z: Vector) -> Vector:
        return np.asarray((z - self.solution) / self.scales)

    def _answer(self, operator: str, step: float, z: Vector) -> Vector:
        point = self.coefficients(z)
        for axis, (known_step, known) in enumerate(self._questions, 1):
            if known_step == step and _same(known, point):
                return self._unit(axis)
        axis = len(self.answers) + 1
        if axis + 1 == len(self.scales):
            raise Unsupported(ADAPTIVE)
        self._questions.append((step, point))
        self.answers.append(Answer(operator, self.coefficients(z - step * self._unit(axis))))
        return self._unit(axis)

    def F(self, z: Vector) -> Vector:
        return self._answer("F", 0.0, z)

    def J(self, step: float, z: Vector) -> Vector:
        return z - step * self._answer("M", step, z) if step else z

    def reading(self, end: Vector) -> Reading:
        """Only the answers that `end` depends on, so that no probe of the driver's counts."""
        end = self.coefficients(end)
        used = np.abs(end) > 1e-12
        for axis, answer in reversed(list(enumerate(self.answers, 1))):
            if used[axis]:
                used |= np.abs(answer.point) > 1e-12
        used[0] = used[-1] = True
        kept = [answer for axis, answer in enumerate(self.answers, 1) if used[axis]]
        return Reading([Answer(name, point[used]) for name, point in kept], end[used])


def read(method: Choice, given: Assumptions, iterations: int, calls: int) -> Reading:
    """`calls` is how often it calls F in that time. Raises `Unsupported` with a reason."""
    # Room for the resolvents too; no method has many more of those than calls of F.
    size = 4 * (calls + iterations) + 40
    readings = []
    for seed, (scale, offset) in enumerate([(1, 0), (1e-3, 1), (1e3, -1)]):
        scales = scale * np.random.default_rng(seed).uniform(-1, 1, size) ** 3 if seed else None
        symbols = _Symbols(np.ones(size) if scales is None else scales, offset)
        resolvent = None if given.M == "zero" else symbols.J
        problem = Problem(
            "symbols",
            size,
            symbols.F,
            resolvent,
            start=symbols.start,
            subdifferential=given.M == "subdifferential",
            **given.constants,
        )
        readings.append(symbols.reading(run_through(method, problem, iterations, seed).point))
    first, *others = (np.array([*(one.point for one in r.answers), r.end]) for r in readings)
    if not all(_same(first[:, :-1], other[:, :-1]) for other in others):
        raise Unsupported(ADAPTIVE)
    if any(np.abs(other[:, -1]).max() > 1e-9 for other in others):
        raise Unsupported("its steps depend on where the origin is, so it has no bound")
    answers, end = readings[0]
    return Reading([Answer(name, point[:-1]) for name, point in answers], end[:-1])


def position(reading: Reading, operator: str) -> int | None:
    """The axis of the last answer of `operator` at the end point."""
    axes = enumerate(reading.answers, 1)
    found = [i for i, one in axes if one.operator == operator and _same(one.point, reading.end)]
    return found[-1] if found else None
