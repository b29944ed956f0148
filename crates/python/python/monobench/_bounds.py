"""The two bounds on a method's worst case: PEPit's from above, and linear problems' from below."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from monobench._native import Unsupported
from monobench._pair import Vector
from monobench._results import Solution
from monobench._sweep import Choice
from monobench._symbolic import Assumptions, Reading, position, run_through

Complex = NDArray[np.complex128]
INSTALL = "`upper` needs PEPit and Clarabel: pip install 'monobench[worst-case]'"
_TURN = "X = z[:m]; Y = z[m:]; [re*X - im*Y, im*X + re*Y]"
# The program's value is the square of the bound, and is solved to about 1e-8.
_RANGE = (1e-3, 1e4)
_ACCURACY = 1e-3


class Upper(NamedTuple):
    """The bound or NaN, the solver's status, and why the bound is missing."""

    upper: float
    status: str
    reason: str


def pepit_problem(reading: Reading, given: Assumptions, from_solution: bool = False) -> Any:  # noqa: ANN401
    """Its value is the squared bound; or `from_solution`, that for z₀ = z* and ‖F(z*)‖ ≤ 1."""
    try:
        from PEPit import PEP, Expression, Point, functions, operators
    except ImportError as error:
        raise ImportError(INSTALL) from error
    element = position(reading, "M")
    if given.M != "zero" and element is None:
        raise Unsupported("its measured point is no resolvent's output, so it has no residual")
    pep = PEP()
    if given.F == "lipschitz":
        F = pep.declare_function(operators.LipschitzStronglyMonotoneOperatorCheap, mu=given.mu, L=1)
    elif given.mu:
        kind = operators.CocoerciveStronglyMonotoneOperatorCheap
        F = pep.declare_function(kind, mu=given.mu, beta=1)
    else:
        F = pep.declare_function(operators.CocoerciveOperator, beta=1)
    basis = [Point() for _ in reading.end]
    solution = 0 * basis[0]
    if from_solution:
        basis[0] = solution

    def at(point: Vector) -> Any:  # noqa: ANN401
        return sum((float(c) * v for c, v in zip(point, basis, strict=True) if c), solution)

    owners, pull = {"F": F}, solution
    if given.M != "zero":
        is_convex = given.M == "subdifferential"
        kind = functions.ConvexFunction if is_convex else operators.MonotoneOperator
        owners["M"], pull = pep.declare_function(kind), Point()
        owners["M"].add_point((solution, -pull, Expression()))
    F.add_point((solution, pull, Expression()))
    for vector, answer in zip(basis[1:], reading.answers, strict=True):
        owners[answer.operator].add_point((at(answer.point), vector, Expression()))
    value = position(reading, "F")
    residual = F.gradient(at(reading.end)) if value is None else basis[value]
    pep.set_initial_condition((pull if from_solution else basis[0]) ** 2 <= 1)
    pep.set_performance_metric((residual if element is None else residual + basis[element]) ** 2)
    return pep


def _solved(pep: Any) -> tuple[float, str]:  # noqa: ANN401
    from cvxpy.error import SolverError

    try:
        with warnings.catch_warnings():
            # The status says when a solution is inaccurate.
            warnings.simplefilter("ignore", UserWarning)
            square = pep.solve(wrapper="cvxpy", solver="CLARABEL", verbose=0)
    except SolverError:
        return math.nan, "solver_error"
    status = str(pep.wrapper.prob.status)
    return math.sqrt(max(square, 0)) if status.startswith("optimal") else math.nan, status


def _leaves_a_solution(reading: Reading) -> bool:
    """Whether a point moves from z₀ = z*, where F(z*) is not zero and M cancels it."""
    signs = [0, *(1 if answer.operator == "F" else -1 for answer in reading.answers)]
    return any(abs(answer.point @ signs) > 1e-9 for answer in reading.answers)


def upper(reading: Reading, given: Assumptions, lower: float) -> Upper:
    """It is never below `lower`, which is attained."""
    # Such a method leaves in proportion to ‖F(z*)‖, which nothing bounds.
    if given.M != "zero" and _leaves_a_solution(reading):
        residual, _ = _solved(pepit_problem(reading, given, from_solution=True))
        if residual > _RANGE[0]:
            return Upper(math.nan, "unbounded", "the bound is infinite")
        reason = "it leaves a solution at which F is not zero, so there may be no bound"
        return Upper(math.nan, "", reason)
    least, most = _RANGE
    if np.abs(reading.points).max() > most:
        return Upper(math.nan, "", f"the solver is unsure with a coefficient above {most:g}")
    bound, status = _solved(pepit_problem(reading, given))
    if lower > most or bound > most or "unbounded" in status:
        return Upper(math.nan, status, f"the solver is unsure of a bound above {most:g}")
    if bound < least and lower < least:
        return Upper(math.nan, status, f"the solver is unsure of a bound below {least:g}")
    if not bound >= lower * (1 - _ACCURACY):
        return Upper(math.nan, status, "the solver found no bound")
    return Upper(max(bound, lower), status, "")


def boundary(given: Assumptions) -> Complex:
    """The upper half of the boundary of the λ for which λz is in the class, finer towards 0."""
    shares = np.unique(np.r_[0, np.geomspace(1e-5, 1, 300), np.linspace(0, 1, 60)])
    centre = 0.5 if given.F == "cocoercive" else 0.0
    radius = 1 - centre
    widest = math.acos((given.mu - centre) / radius)
    arc = centre + radius * np.exp(1j * widest * (1 - shares))
    edge = given.mu + 1j * radius * math.sin(widest) * shares
    points = np.maximum(np.r_[edge, arc].real, given.mu) + 1j * np.r_[edge, arc].imag
    return np.asarray(points[np.abs(points) > 1e-12])


def run_on(method: Choice, given: Assumptions, slopes: Complex, count: int) -> Solution:
    """One run on F(z) = λz for all `slopes` at once, each from 1. Real parts come first."""
    problem = {
        "kind": "formula",
        "dim": 2 * len(slopes),
        "params": {"m": len(slopes)},
        "data": {"re": slopes.real, "im": slopes.imag},
        "operator": _TURN,
        "start": np.r_[np.ones(len(slopes)), np.zeros(len(slopes))],
        **given.constants,
    }
    return run_through(method, problem, count)


def residuals(slopes: Complex, z: Vector) -> Vector:
    return np.asarray(np.abs(slopes) * np.hypot(*z.reshape(2, -1)))
