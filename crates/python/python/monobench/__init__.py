"""A benchmark harness for first-order methods that solve monotone inclusions 0 ∈ M(z) + F(z).

`run` compares methods on problems, `solve` runs one method on one problem, and `check` tests a
method. Each of them takes any mix of Python, formula and built-in parts.
"""

from monobench._calls import check, load, merge, run, solve
from monobench._method import Method, method
from monobench._native import VERSION, ConfigError, Oracle, Unsupported
from monobench._problem import Problem
from monobench._results import Check, MonobenchWarning, Results, Solution

__version__ = VERSION
__all__ = [
    "Check",
    "ConfigError",
    "Method",
    "MonobenchWarning",
    "Oracle",
    "Problem",
    "Results",
    "Solution",
    "Unsupported",
    "check",
    "load",
    "merge",
    "method",
    "run",
    "solve",
]
