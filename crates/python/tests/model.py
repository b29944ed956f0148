"""A run as the manual describes it, in plain NumPy. It shares no code with monobench."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.linalg import norm

GUARDED = ("velocity", "own", "step")


class Oracle:
    """Counts what a method asks of a problem."""

    def __init__(self, problem):
        self.problem, self.calls, self.own, self.watched = problem, Counter(), Counter(), {}

    def F(self, z, i=None):
        self.calls["whole" if i is None else "component"] += 1
        return self.problem.F(z) if i is None else self.problem.component(z, i)

    def J(self, step, z):
        self.calls["resolvent"] += 1
        return self.problem.J(step, z)

    def sample(self):
        self.calls["sample"] += 1
        return (self.calls["sample"] - 1) % self.problem.components

    def count(self, name, amount=1):
        self.own[name] += amount

    def watch(self, name, value):
        self.watched[name] = value

    def counts(self, iterations):
        whole, components = self.calls["whole"], self.calls["component"]
        epochs = whole + components / self.problem.components
        return {
            "iterations": iterations,
            "operator_calls": whole + components,
            "resolvent_calls": self.calls["resolvent"],
            "epochs": epochs,
            "gradient_calls": epochs if self.problem.is_saddle else 0,
            "product_calls": 2 * epochs if self.problem.is_saddle else 0,
            "rounds": self.own["rounds"],
        }


@dataclass
class Iteration:
    z: np.ndarray
    counts: dict
    values: dict


@dataclass
class Run:
    first: float
    status: str = ""
    iterations: list = field(default_factory=list)
    # The iteration that met each tolerance, from the loosest.
    hits: list = field(default_factory=list)


def measure(problem, z, before, watched):
    return {
        "fixed-point-residual": norm(z - problem.J(1, z - problem.F(z))),
        "distance": norm(z - problem.solution),
        "velocity": math.nan if before is None else norm(z - before),
        "own": (z[0] - problem.solution[0]) ** 2,
        "step": watched.get("step", math.nan),
    }


class Rules:
    """What "Verdicts" says of `converged`, `diverged` and `max-precision`."""

    def __init__(self, case, first):
        self.case, self.problem, self.first = case, case.problem, first
        self.r0 = self.residual(case.start)
        known = norm(self.problem.solution) if case.reads_solution else 0
        self.size = 1 + norm(case.start) + self.r0 + known

    def residual(self, z):
        step = 1 / self.problem.L
        return norm(z - self.problem.J(step, z - step * self.problem.F(z)))

    def meets(self, tolerance, now, before):
        case = self.case
        level = tolerance * self.first if case.relative else tolerance
        if not now.values[case.metric] <= level or self.has_diverged(now.z, 1e12):
            return False
        if case.metric not in GUARDED or not case.guard:
            return True
        unit = {"velocity": self.r0, "own": self.first, "step": 1}[case.metric]
        share = min(2 * math.sqrt(tolerance / (1 if case.relative else unit)), 0.1)
        limit = self.r0 * (max(share, tolerance) if case.relative else share)
        if case.metric == "velocity" and (now.z == before.z).all():
            limit = min(limit, level)
        return self.residual(now.z) <= limit

    def has_diverged(self, z, growth):
        is_far = norm(z) > growth * self.size and self.residual(z) > self.r0
        return is_far or not np.isfinite(norm(z))

    def is_solved(self, iteration):
        return self.residual(iteration.z) <= 1e-6 * self.r0


def limit_status(limits, counts, has_reached):
    order = {"operator_calls": 0, "epochs": 1, "iterations": 3}
    for name in sorted(limits, key=lambda name: (order.get(name, 2), name)):
        if has_reached(round(counts[name], 9), limits[name]):
            return "max-" + name.replace("_", "-")
    return ""


@np.errstate(all="ignore")
def run(case, method):
    """`method` is a generator function of an oracle and the start."""
    oracle = Oracle(case.problem)
    start = Iteration(case.start, oracle.counts(0), measure(case.problem, case.start, None, {}))
    result = Run(start.values[case.metric], iterations=[start])
    rules = Rules(case, result.first)
    for k, z in enumerate(method(oracle, case.start.copy()), 1):
        before = result.iterations[-1]
        now = Iteration(z, oracle.counts(k), measure(case.problem, z, before.z, oracle.watched))
        beyond = limit_status(case.limits, now.counts, lambda spent, most: spent > most)
        reached = limit_status(case.limits, now.counts, lambda spent, most: spent >= most)
        if beyond:
            result.status = "diverged" if rules.has_diverged(before.z, 1e12) else beyond
            return result
        is_broken = rules.has_diverged(z, 1e12 if reached else 1e30)
        if is_broken and rules.is_solved(before):
            result.status = "max-precision"
            return result
        result.iterations.append(now)
        if is_broken:
            result.status = "diverged"
            return result
        for tolerance in case.tolerances[len(result.hits) :]:
            if not rules.meets(tolerance, now, before):
                break
            result.hits.append(now)
        is_converged = case.tolerances and len(result.hits) == len(case.tolerances)
        if is_converged or reached:
            result.status = "converged" if is_converged else reached
            return result
