"""Random formulas, which NumPy evaluates from the same text."""

import numpy as np
import pytest
import scipy.sparse
from conftest import run

N = 12
NUMPY = {name: getattr(np, name) for name in "where hstack vstack eye tanh cos diag ones".split()}
NUMPY |= {"solve": np.linalg.solve, "inv": np.linalg.inv}

# M is any matrix, R a regular one, V a vector and S a scalar.
RULES = {
    "M": [
        "({M} - {M}.T)",
        "solve({R}, {M})",
        "inv({R})",
        "hstack([{M}, {M}])[:, 5:17]",
        "vstack([{M}[:4], b, {M}[5:]])",
        "vstack([hstack([{M}[:3, :7], {M}[:3, :5]]), {M}[3:]])",
        "where({M} > 0.0123, {M}, 0.5)",
    ],
    "R": ["(9*eye(12) + tanh({M})/2)", "(P + diag(3 + cos(b)))", "(4*eye(12)[::-1] + P)"],
    "V": [
        "solve({R}, {V})",
        "({M} @ {V})",
        "where({V} > {V} + 0.0123, {V}, {S})",
        "where({V} <= 0.0123, {S}, {V})",
        "hstack([{V}[:3], {S}, {V}[4:]])",
        "({V} - {S}*tanh({V}))",
    ],
    "S": ["{V}[3]", "cos({V} @ {V})", "where({S} > 0.0123, {S}, -1)"],
}
LEAVES = {"M": ["A", "P"], "R": ["(P + 3*eye(12))"], "V": ["z", "b", "w"], "S": ["z[1]", "0.75"]}
ASSIGNMENTS = [
    "z[2] = {S}",
    "z[-1 - i] = {S}",
    "z[i : i + 4] = {V}[:4]",
    "z[1:] = z[:-1]",
    "z[::-3] = {V}[2:6]",
    "z[3:9] = {S}",
    "w[i] = A[:, i] @ z",
    "z = z + {S}*P[:, i]",
]


def written(template, depth, random):
    def part(kind):
        choices = RULES[kind] if depth > 0 else LEAVES[kind]
        return written(choices[random.integers(len(choices))], depth - 1, random)

    pieces = template.replace("}", "{").split("{")
    return "".join(part(piece) if i % 2 else piece for i, piece in enumerate(pieces))


@pytest.mark.parametrize("seed", range(10))
def test_random_methods_do_what_numpy_does(seed):
    random = np.random.default_rng(seed)
    P = scipy.sparse.random_array((N, N), density=0.05, rng=random, format="csr")
    data = {"A": random.normal(size=(N, N)) / 4, "P": P, "b": random.normal(size=N)}
    start = random.normal(size=N)
    methods, expected = [], []
    for number in range(20):
        templates = [*random.choice(ASSIGNMENTS, 3), "z = tanh({V} + z + w)"]
        lines = [written(template, 2, random) for template in templates]
        methods.append({"name": f"m{number}", "update": "\n".join(["i = k + 1; w = z", *lines])})
        values = NUMPY | data | {"P": P.toarray(), "z": start.copy()}
        for k in range(3):
            exec("\n".join([f"i = {k} + 1; w = z.copy()", *lines]), values)
        expected.append(values["z"])
    problem = {"kind": "formula", "dim": N, "operator": "z", "data": data, "constants": [*data]}
    points = run(problem, methods, start=start, max_iterations=3, save_points=True).points
    for method, point, wanted in zip(methods, points.values(), expected, strict=True):
        np.testing.assert_allclose(point, wanted, rtol=0, atol=1e-9, err_msg=method["update"])


def test_a_table_comes_back_as_a_frame():
    def size(z):
        return np.abs(z).max()

    table = {"name": "main", "columns": ["operator_calls", size]}
    results = run("rotation", ["eg", "frb"], max_iterations=4, tables=table)
    frame = results.tables["main"]
    assert list(frame["Operator calls"]) == [8, 5]
    assert list(frame["Final size"]) == list(results.runs["final_size"])
