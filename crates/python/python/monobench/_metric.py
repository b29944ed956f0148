"""Metrics from functions."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, eq=False)
class Metric:
    """A function of the measured point, with more said about it than a bare function can.

    Attributes:
        function: It gets the point. A later parameter `problem` gets the instance, and one called
            `k` or `iteration` the number of iterations so far.
        better: The direction of a metric that need not vanish at a solution.
        name: By default the function's name.
        version: Lets runs be reused from the store. Change it whenever the code or its data do.
    """

    function: Callable[..., float]
    better: Literal["lower", "higher"] | None = None
    name: str | None = None
    version: str | int | None = None

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError("a Metric needs a function of the point")
        if self.better not in (None, "lower", "higher"):
            raise ValueError(f'`better` must be "lower" or "higher", not {self.better!r}')

    @property
    def _keywords(self) -> list[str]:
        """The later parameters that monobench fills in. One with a default is left alone."""
        try:
            later = list(inspect.signature(self.function).parameters.values())[1:]
        except (TypeError, ValueError):  # Some functions written in C have no signature.
            return []
        known = ("problem", "k", "iteration")
        return [one.name for one in later if one.name in known and one.default is one.empty]

    @property
    def takes_problem(self) -> bool:
        """Whether the function has a later parameter `problem`, without a default."""
        return "problem" in self._keywords
