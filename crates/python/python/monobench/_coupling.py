"""The forms that the linear map of a saddle problem can be given in."""

import hashlib
import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from monobench._pair import Vector

Map = Callable[[Vector], Any]
Shape = tuple[int, ...]


class Unfit(ValueError):
    """The coupling cannot be used."""


def _is_operator(coupling: object) -> bool:
    return hasattr(coupling, "matvec") and hasattr(coupling, "rmatvec")


def _is_functions(coupling: object) -> bool:
    return isinstance(coupling, tuple) and len(coupling) == 2 and all(map(callable, coupling))


def dual_shape(coupling: Any, shape: Shape, stated: Shape | None) -> Shape:  # noqa: ANN401
    """The shape of Ax, where x has `shape`."""
    if coupling is None:
        found: Shape = stated or (0,)
    elif isinstance(coupling, numbers.Real):
        found = shape
    elif _is_functions(coupling):
        found = stated or np.shape(coupling[0](np.zeros(shape)))
    else:
        sides = tuple(coupling.shape if hasattr(coupling, "shape") else np.shape(coupling))
        if sides[1:] != (math.prod(shape),):
            raise Unfit(
                f"`coupling` must be real with {math.prod(shape)} columns, not the shape {sides}"
            )
        found = sides[:1]
    if stated and math.prod(stated) != math.prod(found):
        raise Unfit(f"`dual_shape` is {stated}, but `coupling` has {math.prod(found)} rows")
    return stated or found


def _check_adjoint(forward: Map, adjoint: Map, shapes: tuple[Shape, Shape]) -> None:
    rng = np.random.default_rng(0)
    x, y = (rng.normal(size=shape) for shape in shapes)
    image, pulled = np.ravel(forward(x.copy())), np.ravel(adjoint(y.copy()))
    if np.iscomplexobj(image) or np.iscomplexobj(pulled):
        raise Unfit("`coupling` must be real, but it returns complex numbers")
    if (image.size, pulled.size) != (y.size, x.size):
        raise Unfit(f"`coupling` and its adjoint must return the shapes {shapes[::-1]}")
    left, right = image @ y.ravel(), pulled @ x.ravel()
    if not abs(left - right) <= 1e-4 * (np.linalg.norm(image) + np.linalg.norm(pulled)):
        raise Unfit(
            f"the adjoint of `coupling` is wrong: ⟨Ax, y⟩ = {left:.6g} but ⟨x, Aᵀy⟩ = {right:.6g}"
        )


def parts(coupling: Any, shapes: tuple[Shape, Shape]) -> Any:  # noqa: ANN401
    """A dense array; or the rows, columns and values of the nonzeros; or a map and its adjoint."""
    if _is_operator(coupling):
        operator = coupling
        coupling = (lambda x: operator.matvec(x.ravel()), lambda y: operator.rmatvec(y.ravel()))
    if _is_functions(coupling):
        _check_adjoint(coupling[0], coupling[1], shapes)
        return coupling
    if coupling is None or isinstance(coupling, numbers.Real):
        diagonal = np.arange(0 if coupling is None else math.prod(shapes[0]), dtype=np.uintp)
        return diagonal, diagonal, _finite(np.full(diagonal.size, float(coupling or 0)))
    if hasattr(coupling, "tocoo"):
        matrix = coupling.tocoo()
        return matrix.row.astype(np.uintp), matrix.col.astype(np.uintp), _finite(matrix.data)
    matrix = _finite(coupling)
    if 3 * np.count_nonzero(matrix) > matrix.size:
        return matrix
    rows, columns = np.nonzero(matrix)
    return rows.astype(np.uintp), columns.astype(np.uintp), matrix[rows, columns]


def _finite(values: Any) -> Vector:  # noqa: ANN401
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise Unfit(f"`coupling` must be real, not {array.dtype}")
    if np.ma.is_masked(values) or not np.isfinite(array).all():
        raise Unfit("`coupling` must be finite")
    return np.ascontiguousarray(array, dtype=float)


def digest(coupling: object, shapes: tuple[Shape, Shape]) -> str:
    """A hash of its numbers. Functions are code, which a version covers."""
    if _is_operator(coupling) or _is_functions(coupling):
        return "functions"
    found = parts(coupling, shapes)
    hashed = hashlib.sha256()
    for array in found if isinstance(found, tuple) else [found]:
        hashed.update(array.data)
    return hashed.hexdigest()
