"""A pass of cyclic coordinate descent on a lasso, as a script would make it.

`coordinates.py ROWS COLUMNS ENTRIES` writes a lasso with so many entries in each column to the
working folder. It prints the iterate's norm after a few passes, then the nanoseconds of a pass.
"""

import sys
import time

import numpy as np
from scipy import sparse

PASSES = 10
PENALTY = 0.1


def main(rows: int, columns: int, entries: int) -> None:
    random = np.random.default_rng(1)
    values = random.normal(size=(columns, entries)) / np.sqrt(entries)
    b = random.normal(size=rows)
    np.savez("b.npz", b)
    if entries == rows:
        places: list[slice | np.ndarray] = [slice(None)] * columns
        np.savez("X.npz", values.T)
    else:
        chosen = [np.sort(random.choice(rows, entries, replace=False)) for _ in range(columns)]
        places = list(chosen)
        parts = (values.ravel(), np.concatenate(chosen), entries * np.arange(columns + 1))
        sparse.save_npz("X.npz", sparse.csc_array(parts, shape=(rows, columns)))
    squares = (values**2).sum(axis=1).tolist()
    z = [0.0] * columns
    r = b.copy()
    began = time.perf_counter()
    for _ in range(PASSES):
        for j, (place, column) in enumerate(zip(places, values, strict=True)):
            moved = z[j] + float(column @ r[place]) / squares[j]
            reach = PENALTY / squares[j]
            new = moved - max(-reach, min(reach, moved))
            r[place] -= (new - z[j]) * column
            z[j] = new
    print(np.linalg.norm(z), 1e9 * (time.perf_counter() - began) / PASSES)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
