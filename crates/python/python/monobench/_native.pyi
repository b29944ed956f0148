from collections.abc import Sequence
from os import PathLike
from typing import Any, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monobench._session import Session
from monobench._sweep import Sweep

_Vector = NDArray[np.float64]

VERSION: str

class ConfigError(ValueError):
    """A mistake in a sweep's arguments, config or data."""

class Unsupported(NotImplementedError):
    """The problem lacks what the method needs. A method may raise it too."""

@final
class Oracle:
    """The problem, as a method may use it. Every call is counted, and returns a new array.

    Asking for what the problem lacks makes the run `unsupported`.
    """

    def F(self, z: ArrayLike, i: int | None = None) -> _Vector:
        """The operator, or its component `i`, scaled so that a sampled one is unbiased."""

    def J(self, step: float, z: ArrayLike) -> _Vector:
        """The resolvent of `step`·M."""

    def objective(self, z: ArrayLike) -> float:
        """The problem's objective."""

    def primal(self, z: ArrayLike) -> _Vector:
        """The block x of z, in a saddle problem."""

    def dual(self, z: ArrayLike) -> _Vector:
        """The block y of z."""

    def Fx(self, x: ArrayLike, y: ArrayLike) -> _Vector:
        """The block of F in x."""

    def Fy(self, x: ArrayLike, y: ArrayLike) -> _Vector:
        """The block of F in y."""

    def A(self, x: ArrayLike) -> _Vector:
        """Ax, for the saddle form f(x) + h(x) + ⟨y, Ax⟩ − g(y)."""

    def At(self, y: ArrayLike) -> _Vector:
        """Aᵀy."""

    def grad_h(self, x: ArrayLike) -> _Vector:
        """∇h(x)."""

    def h(self, x: ArrayLike) -> float:
        """h(x)."""

    def prox_f(self, step: float, x: ArrayLike) -> _Vector:
        """The proximal map of `step`·f."""

    def prox_g(self, step: float, y: ArrayLike) -> _Vector:
        """The proximal map of `step`·g, where g includes any term ⟨y, b⟩."""

    def prox_g_with_b(self, step: float, y: ArrayLike) -> _Vector:
        """As `prox_g` after `A`: the term ⟨y, b⟩ is part of g."""

    def prox_g_without_b(self, step: float, y: ArrayLike) -> _Vector:
        """As `prox_g` after `Fy`, which has that term already."""

    def sample(self) -> int:
        """Draws a component of a finite sum, from the run's seed."""

    def rand(self) -> float:
        """Draws a number that is uniform on (0, 1), from the run's seed."""

    def count(self, name: str, amount: float = 1) -> None:
        """Adds to a counter, which becomes a column, and can be a cost, a budget or an axis."""

    def watch(self, name: str, value: float) -> None:
        """Records a number as a curve beside the metrics."""

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        """A call or constant that the problem declares."""

    @property
    def rng(self) -> np.random.Generator:
        """A generator for any other draws, from the run's seed."""

    @property
    def L(self) -> float:
        """A Lipschitz constant of F."""

    @property
    def mu(self) -> float:
        """A modulus of strong monotonicity or convexity; 0 if the problem states none."""

    @property
    def norm_A(self) -> float:
        """An upper bound on ‖A‖."""

    @property
    def L_h(self) -> float:
        """A Lipschitz constant of ∇h."""

    @property
    def components(self) -> int:
        """The number of components of a finite sum."""

    @property
    def share(self) -> float:
        """What a component costs, as a share of a whole call."""

    @property
    def L_max(self) -> float:
        """A Lipschitz constant of every component."""

    @property
    def L_rms(self) -> float:
        """A Lipschitz constant of a sampled component, in the mean square."""

def run(sweep: Sweep, session: Session) -> dict[str, Any]: ...

class Worker:
    def __init__(self, sweep: Sweep, scratch: str) -> None: ...
    def runs(self) -> list[tuple[str, tuple[str, str, int], tuple[str, str]]]: ...
    def compute(self, key: str) -> tuple[bytes, BaseException | None]: ...
    def first_steps(self, key: str) -> list[_Vector]: ...
    @staticmethod
    def failure(cause: str) -> bytes: ...

def stop_all() -> None: ...
def load(folder: str | PathLike[str]) -> dict[str, Any]: ...
def merge(folders: Sequence[str | PathLike[str]], out: str | PathLike[str]) -> dict[str, Any]: ...
def check(sweep: Sweep) -> tuple[list[tuple[str, bool, str, dict[str, Any]]], list[str]]: ...
def methods(sweep: Sweep) -> list[tuple[str, str, bool]]: ...
def main(arguments: Sequence[str]) -> int: ...
def clash_of_call(name: str) -> str | None: ...
def is_builtin(name: str) -> bool: ...
def takes_array(kind: str, key: str) -> bool: ...
def export_table(
    folder: str | PathLike[str],
    name: str,
    title: str,
    note: str,
    columns: list[tuple[str, list[Any]]],
) -> None: ...
def export_figure(
    folder: str | PathLike[str],
    name: str,
    caption: str,
    x_title: str,
    y_titles: list[str],
    methods: list[tuple[str, str, list[list[tuple[float, float]]]]],
) -> None: ...
