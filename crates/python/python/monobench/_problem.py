"""Problems from callables."""

import math
import numbers
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Vector = NDArray[np.float64]
_SADDLE_PARTS = ("coupling", "gradient", "smoothness", "h", "prox_f", "prox_g")
_CALLABLES = (
    "operator",
    "resolvent",
    "objective",
    "component",
    "gradient",
    "h",
    "prox_f",
    "prox_g",
)
_SIZES = ("lipschitz", "smoothness", "strong_convexity", "component_lipschitz")


@dataclass(frozen=True, eq=False)
class Problem:
    """The inclusion 0 ∈ M(z) + F(z), or min over x, max over y of f(x) + h(x) + ⟨y, Ax⟩ − g(y).

    Give either `operator`, or parts of the saddle form; those left out are zero. Each callable gets
    its own copy of the point, and may keep or change it.

    Attributes:
        name: The problem's label.
        dim: The length of z, or in saddle form of x.
        operator: F, as `operator(z)`.
        resolvent: That of M, as `resolvent(step, z)`. Without it, M = 0.
        lipschitz: A Lipschitz constant of F, from which methods take their steps.
        start: The start on this problem, in place of the sweep's.
        solution: A known solution, in place of a computed one.
        objective: The objective, as `objective(z)`.
        monotone: False declares that F is not monotone. No method then counts as proven.
        structure: What F is beyond monotone, for the methods that need it.
        strong_convexity: A modulus of strong monotonicity of F, or of strong convexity of f.
        components: The number of components, if F is their mean.
        component: One of them, as `component(z, i)`.
        component_lipschitz: A Lipschitz constant of every component.
        coupling: A, as an array or a SciPy sparse matrix, or a number for a multiple of I.
        gradient: ∇h, as `gradient(x)`.
        smoothness: A Lipschitz constant of ∇h.
        h: h itself, for methods that call it.
        prox_f: The proximal map of f, as `prox_f(step, x)`.
        prox_g: The proximal map of g, as `prox_g(step, y)`.
        version: Lets runs be reused from the store. Change it whenever the code or its data do.
    """

    name: str
    dim: int
    operator: Callable[[Vector], ArrayLike] | None = None
    resolvent: Callable[[float, Vector], ArrayLike] | None = None
    lipschitz: float | None = None
    _: KW_ONLY
    start: ArrayLike | None = None
    solution: ArrayLike | None = None
    objective: Callable[[Vector], float] | None = None
    monotone: bool = True
    structure: Literal["gradient", "cocoercive"] | None = None
    strong_convexity: float = 0.0
    components: int | None = None
    component: Callable[[Vector, int], ArrayLike] | None = None
    component_lipschitz: float | None = None
    coupling: Any = None
    gradient: Callable[[Vector], ArrayLike] | None = None
    smoothness: float | None = None
    h: Callable[[Vector], float] | None = None
    prox_f: Callable[[float, Vector], ArrayLike] | None = None
    prox_g: Callable[[float, Vector], ArrayLike] | None = None
    version: str | int | None = None

    def __post_init__(self) -> None:
        for key in _CALLABLES:
            if not (getattr(self, key) is None or callable(getattr(self, key))):
                raise TypeError(f"`{key}` of `{self.name}` must be callable")
        for key in _SIZES:
            size = getattr(self, key)
            is_size = size is None or (
                isinstance(size, numbers.Real) and 0 <= float(size) < math.inf
            )
            self._require(is_size, f"`{key}` must be a finite number ≥ 0, not {size!r}")
        for key, count in [
            ("dim", self.dim),
            ("components", 1 if self.components is None else self.components),
        ]:
            is_count = isinstance(count, int | np.integer) and 1 <= count <= 10**9
            self._require(is_count, f"`{key}` must be a whole number from 1 to 1e9, not {count!r}")
        is_saddle = any(getattr(self, key) is not None for key in _SADDLE_PARTS)
        is_one_form = (
            (self.operator is None and self.resolvent is None)
            if is_saddle
            else self.operator is not None
        )
        self._require(
            is_one_form,
            "give either `operator`, or parts of the saddle form such as `gradient` and `coupling`",
        )
        self._require(
            (self.components is None) == (self.component is None),
            "`component` and `components` go together",
        )
        self._require(self.h is None or self.gradient is not None, "`h` needs its `gradient`")
        self._require(
            self.structure in (None, "gradient", "cocoercive"),
            '`structure` must be "gradient" or "cocoercive"',
        )

    def _require(self, holds: bool, demand: str) -> None:
        if not holds:
            raise ValueError(f"in the problem `{self.name}`, {demand}")

    def _coupling_entries(self) -> tuple[int, list[tuple[int, int, float]]]:
        """The number of rows of A, and its nonzero entries."""
        if self.coupling is None:
            return 0, []
        if isinstance(self.coupling, numbers.Real):
            return self.dim, [(i, i, float(self.coupling)) for i in range(self.dim)]
        is_sparse = hasattr(self.coupling, "tocoo")
        matrix: Any = self.coupling.tocoo() if is_sparse else np.asarray(self.coupling)
        fits = matrix.shape[1:] == (self.dim,) and matrix.dtype.kind in "biuf"
        self._require(
            fits,
            f"`coupling` must be real with {self.dim} columns, not {matrix.dtype} {matrix.shape}",
        )
        rows, columns = (matrix.row, matrix.col) if is_sparse else np.nonzero(matrix)
        values = (matrix.data if is_sparse else matrix[rows, columns]).astype(float)
        self._require(bool(np.isfinite(values).all()), "`coupling` must be finite")
        return matrix.shape[0], list(
            zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True)
        )

    def _stated(self) -> str:
        """All that decides a run and is no code, so that a version need not cover it."""
        facts = [
            getattr(self, key) for key in ("dim", "monotone", "structure", "components", *_SIZES)
        ]
        given = [key for key in _CALLABLES if getattr(self, key) is not None]
        return repr((facts, given, self._coupling_entries()))
