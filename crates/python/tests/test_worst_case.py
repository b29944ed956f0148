"""Worst cases, against PEPit on methods typed by hand, and against theorems."""

import itertools
import math
import sys
from pathlib import Path

import monobench as mb
import numpy as np
import pandas as pd
import pytest
from conftest import CHECKOUT

FAST_RFB = {"name": "fast-rfb", "step": 0.495, "alpha": 10, "c": 5.4}
EG, FEG = {"name": "eg", "step": 0.99}, {"name": "feg", "step": 0.99}
FRB = {"name": "frb", "step": 0.495}


def bounds(method, iterations, **keys):
    return mb.worst_case(method, iterations, **keys).iloc[0]


# From PEPit 0.5.1 with Clarabel.
@pytest.mark.parametrize(
    ("method", "F", "M", "k", "upper", "lower"),
    [
        (EG, "lipschitz", "zero", 5, 0.95195, 0.95195),
        (EG, "lipschitz", "monotone", 5, 2.73715, 0.95195),
        (EG, "lipschitz", "monotone", 10, 6.17012, 0.90621),
        (EG, "lipschitz", "subdifferential", 10, 1.20657, 0.90621),
        (EG, "lipschitz", "zero", 1000, math.nan, 0.01938),
        (FRB, "lipschitz", "zero", 10, 0.61435, 0.40292),
        (FRB, "lipschitz", "monotone", 10, 1.32234, 0.40292),
        (FRB, "lipschitz", "subdifferential", 10, 0.7197, 0.40292),
        (FAST_RFB, "lipschitz", "zero", 10, 0.41552, 0.3856),
        (FAST_RFB, "lipschitz", "monotone", 10, 0.47276, 0.3856),
        (FAST_RFB, "lipschitz", "monotone", 20, 0.27995, None),
        (FAST_RFB, "lipschitz", "subdifferential", 10, 0.42262, 0.3856),
        (FAST_RFB, "lipschitz", "zero", 1000, math.nan, 0.00787),
        (FEG, "lipschitz", "zero", 10, 0.20108, 0.19158),
        (FEG, "lipschitz", "monotone", 10, 0.20182, 0.19158),
        (FEG, "lipschitz", "zero", 1000, math.nan, 0.00202),
        ({"name": "fb", "step": 0.5}, "lipschitz", "zero", 10, 3.05176, 3.05176),
        ({"name": "fb", "step": 1}, "cocoercive", "zero", 10, 0.18721, None),
        ({"name": "fb", "step": 1}, "cocoercive", "monotone", 10, 0.26995, None),
    ],
)
def test_the_values_of_methods_typed_by_hand(method, F, M, k, upper, lower):
    row = bounds(method, k, F=F, M=M)
    assert row["upper"] == pytest.approx(upper, rel=0.002, nan_ok=True)
    assert row["lower"] == pytest.approx(lower, rel=0.01) if lower else row["lower"] <= upper


ARG = 0.99 / 24**0.5
THEOREMS = [
    ("feg", 1, "lipschitz", "monotone", lambda k: 2 / k),
    ("eag-c", 1 / 8, "lipschitz", "zero", lambda k: 260**0.5 / (k + 1)),
    ("eag-v", 0.618, "lipschitz", "zero", lambda k: (27 / (k + 1) / (k + 2)) ** 0.5),
    ("eag", 1, "lipschitz", "zero", lambda k: 6**0.5 / (k + 1)),
    ("arg", ARG, "lipschitz", "zero", lambda k: (6 + 24 * ARG**2) ** 0.5 / (ARG * k)),
    ("eg", 0.5**0.5, "lipschitz", "zero", lambda k: 2 / (k + 1) ** 0.5),
    ("ogda", 1 / 3, "lipschitz", "zero", lambda k: (123 / (k + 32)) ** 0.5),
    ("fb", 1, "cocoercive", "zero", lambda k: 1 / (k + 1) ** 0.5),
]


@pytest.mark.parametrize(("name", "step", "F", "M", "theorem"), THEOREMS)
def test_built_ins_respect_their_theorems(name, step, F, M, theorem):
    table = mb.worst_case({"name": name, "step": step}, [1, 3, 8, 100, 2000], F=F, M=M)
    stated = theorem(table["iterations"]) * 1.001
    assert (table["upper"][:3] <= stated[:3]).all() and (table["lower"] <= stated).all()
    assert (table["lower"][:3] <= table["upper"][:3] * 1.001).all()


def test_halperns_rate_is_exact_typed_and_in_python():
    @mb.method
    def halpern(oracle, z):
        anchor, k = z, 0
        while True:
            z, k = (anchor + (k + 1) * (z - 2 * oracle.F(z))) / (k + 2), k + 1
            yield z

    typed = {"name": "typed", "update": "z = (z0 + (k + 1)*(z - 2*F(z)))/(k + 2)"}
    table = mb.worst_case([halpern, typed], [2, 6], F="cocoercive", M="zero")
    for bound in ("upper", "lower"):
        assert list(table[bound]) == pytest.approx([1 / 3, 1 / 7] * 2, rel=1e-3)


def test_strong_monotonicity_gives_the_contraction_of_a_gradient_step():
    row = bounds({"name": "fb", "step": 0.5}, 4, M="zero", mu=0.5)
    assert row["lower"] == pytest.approx(0.75**2, rel=1e-6)
    assert 1 >= row["upper"] >= row["lower"] * 0.999


def test_a_method_that_needs_a_subdifferential_gets_one():
    assert bounds("eag", 3, M="subdifferential")["status"].startswith("optimal")
    assert "subdifferential" in bounds("eag", 3, M="monotone")["reason"]


def test_lambda_is_a_counterexample():
    row = bounds("frb", 300, upper=False)
    a, b = row["lambda"].real, row["lambda"].imag
    problem = {"kind": "affine", "matrix": [[a, -b], [b, a]], "lipschitz": 1}
    end = mb.solve("frb", problem, start=[1, 0], tolerance=None, max_iterations=300)
    assert end.residual == pytest.approx(row["lower"], rel=1e-9)


@mb.method
def coin(oracle, z):
    while True:
        z = oracle.J(0.3, z - oracle.rand() * oracle.F(z))
        yield z


@mb.method
def clipped(oracle, z):
    while True:
        z = oracle.J(0.3, z - np.clip(oracle.F(z), -2, 2) / 3)
        yield z


@pytest.mark.parametrize(
    "method",
    ["agraal", "fbf-linesearch", "anderson-eg", "seg", "condat-vu", "app", coin, clipped]
    + [{"name": "feg", "restart": True}],
)
def test_a_method_without_fixed_coefficients_gets_a_reason_and_no_number(method):
    table = mb.worst_case(method, [3, 2000], M="zero")
    assert table[["upper", "lower"]].isna().all(axis=None) and table["reason"].all()


def adapting(rule):
    """A gradient method whose step changes by the factor `rule(value, earlier value)`."""

    def method(oracle, z):
        step, old = 1.0, None
        while True:
            value = oracle.F(z)
            old = value if old is None else old
            step *= rule(value, old)
            z, old = oracle.J(step, z - step * value), value
            yield z

    return method


def cosine(u, v):
    return u @ v / (np.linalg.norm(u) * np.linalg.norm(v) + 1e-300)


RULES = {
    "parallel": lambda f, old: 2 if 0.9 < cosine(f, old) and (f != old).any() else 1,
    "large": lambda f, _: min(1, 1e4 / (np.linalg.norm(f) + 1e-300)),
    "huge": lambda f, _: min(1, 1e20 / max(np.linalg.norm(f), 1)),
    "tiny": lambda f, _: 0.5 if 0 < np.linalg.norm(f) < 1e-14 else 1,
    "fast": lambda f, old: 2 if np.linalg.norm(f) < 0.3 * np.linalg.norm(old) else 1,
    "dimension": lambda f, _: 1 if len(f) > 2 else 0.5,
    "large dimension": lambda f, _: 1 if len(f) < 1000 else 2,
    "kink": lambda f, old: 4 if f is not old and (f == old).all() and f.any() else 1,
}


@pytest.mark.parametrize("rule", RULES)
def test_a_python_method_that_branches_on_angles_or_sizes_gets_no_bound(rule):
    row = bounds(adapting(RULES[rule]), 3, F="cocoercive", M="zero")
    assert math.isnan(row["upper"]) and "adapts" in row["reason"]


def test_a_formula_is_judged_by_its_text():
    # No probe meets this condition.
    rare = "z = z - F(z)*g; if abs(norm(z) - 0.123456) < 1e-9 { g = 2 }"
    watching = "size = norm(F(z)); z = z - F(z)*g"
    methods = [{"name": "m", "init": "g = 1", "update": update} for update in (rare, watching)]
    table = mb.worst_case(methods, 3, F="cocoercive", M="zero")
    assert "adapts" in table["reason"][0] and table["upper"][1] == pytest.approx(0.3248, abs=1e-4)


@pytest.mark.parametrize(
    ("step", "keys", "counts", "exact"),
    [
        (1, {"F": "cocoercive", "mu": 0.99}, [1, 2, 3, 4], lambda k: 0.99**0.5 * 0.01 ** (k / 2)),
        (1, {"F": "cocoercive", "mu": 0.9}, [2, 4, 5, 6, 20], lambda k: 0.9**0.5 * 0.1 ** (k / 2)),
        (3, {}, [1, 3, 7, 9, 12], lambda k: 10 ** (k / 2)),
    ],
)
def test_an_upper_bound_is_accurate_or_missing(step, keys, counts, exact):
    table = mb.worst_case({"name": "fb", "step": step}, counts, M="zero", **keys)
    given = table.dropna(subset="upper")
    assert 1 < len(given) < len(table) and (given["upper"] >= given["lower"]).all()
    assert list(given["upper"]) == pytest.approx(list(exact(given["iterations"])), rel=0.01)
    assert table["reason"][table["upper"].isna()].str.contains("solver is unsure").all()


def test_a_table_of_steps_is_fixed_and_a_finite_difference_is_too_ill_conditioned():
    silver = {"name": "s", "init": "h = [1.414, 2, 1.414]", "update": "z = z - h[k % 3]*F(z)"}
    row = bounds(silver, 3, F="cocoercive", M="zero")
    assert row["lower"] <= row["upper"] < 1
    difference = {"name": "d", "update": "a = F(z); z = z - a/2 - 3e5*(F(z - 1e-6*a) - a)"}
    assert "unsure" in bounds(difference, 1, M="zero")["reason"]


def test_a_method_that_leaves_a_solution_has_no_bound_however_fast_it_returns():
    method = {"name": "backward-forward", "init": "u = z0", "update": "z = J(1, u); u = z - F(z)"}
    assert mb.worst_case(method, [1, 8], F="cocoercive", mu=0.9)["upper"].isna().all()


def random_problem(random, F, M, mu):
    """An F and a J of the class, which are solved by 0."""
    dim = random.integers(1, 5)
    draw = random.normal(size=(dim, dim))
    matrix = draw @ draw.T * random.choice([1e-3, 1]) + (F == "lipschitz") * (draw - draw.T)
    matrix *= (1 - mu) / np.linalg.norm(matrix, 2)
    pull = (M != "zero") * np.abs(random.normal(size=dim)) * random.choice([0, 0.1, 10])
    bend = random.choice([0, 1]) * random.random()

    def operator(z):
        return mu * z + (1 - bend) * matrix @ z + bend * (1 - mu) * np.clip(z, -0.3, 0.3) + pull

    return dim, operator, (lambda z: z) if M == "zero" else (lambda z: np.maximum(z, 0))


@pytest.mark.parametrize("seed", range(12))
def test_no_problem_of_the_class_exceeds_the_upper_bound_of_a_random_method(seed):
    random = np.random.default_rng(seed)
    F, M = ["lipschitz", "cocoercive"][seed % 2], ["zero", "subdifferential", "monotone"][seed % 3]
    mu, count = random.choice([0, 0.3]), int(random.integers(2, 5))
    step, ahead, momentum, anchor = random.uniform(0.1, 1, 4).round(2) * [1.2, 1, 0.6, 0.5]

    def steps(operator, project, z):
        old = start = z
        for k in range(99):
            w = z + ahead * (z - old)
            v = z + momentum * (z - old) + anchor * (start - z) / (k + 1) - step * operator(w)
            z, old = project(v), z
            yield z, (v - z) / step

    def method(oracle, z):
        yield from (z for z, _ in steps(oracle.F, lambda v: oracle.J(step, v), z))

    upper, worst = bounds(method, count, F=F, M=M, mu=mu)["upper"], 0
    for _ in range(500):
        dim, operator, project = random_problem(random, F, M, mu)
        start = random.normal(size=dim) * random.choice([0.1, 1, 10])
        z, element = list(itertools.islice(steps(operator, project, start), count))[-1]
        worst = max(worst, np.linalg.norm(operator(z) + element) / np.linalg.norm(start))
    # The problems come near enough to the bound for this to be a test of it.
    assert upper / 4 < worst <= upper * 1.001


def test_an_infinite_bound_gets_a_reason_and_no_number():
    row = bounds("peag", 3)
    assert math.isnan(row["upper"]) and "infinite" in row["reason"] and row["lower"] > 0
    assert "no resolvent's output" in bounds({"name": "eg", "average": True}, 3)["reason"]
    assert not bounds("fb", 10_000, upper=False)["lower"] < 1e6


def test_without_the_extra_the_lower_bound_remains(monkeypatch):
    monkeypatch.setitem(sys.modules, "PEPit", None)
    with pytest.warns(mb.MonobenchWarning, match=r"monobench\[worst-case\]"):
        row = bounds(EG, 5)
    assert math.isnan(row["upper"]) and row["lower"] == pytest.approx(0.95195, rel=1e-4)


def test_a_grid_from_a_config_is_written_as_a_table_and_a_figure():
    Path("s.toml").write_text("[[method]]\nname = 'fast-rfb'\nalpha = [5, 10]\nlabel = 'α={alpha}'")
    table = mb.worst_case("s.toml", [2, 4, 100], out="out")
    assert list(table["method"]) == ["α=5"] * 3 + ["α=10"] * 3
    stored = pd.read_csv("out/tables/worst-case.csv")
    assert list(stored["upper"]) == pytest.approx(list(table["upper"]), nan_ok=True)
    assert {path.suffix for path in Path("out/figures").iterdir()} >= {".pdf", ".svg", ".tex"}
    assert "Upper bound" in Path("out/figures/worst-case.svg").read_text(encoding="utf-8")


def test_a_pepit_problem_is_the_users_to_solve():
    pep = mb.as_pepit(FRB, iterations=10, M="zero")
    assert pep.solve(solver="CLARABEL", verbose=0) ** 0.5 == pytest.approx(0.61435, rel=0.002)


@pytest.mark.parametrize("keys", [{"F": "smooth"}, {"mu": 1}, {"iterations": [0]}])
def test_a_wrong_argument_is_named(keys):
    with pytest.raises(mb.ConfigError, match=f"`{next(iter(keys))}`"):
        mb.worst_case("eg", **keys)


def test_the_manuals_nine_methods_are_those_of_the_paper():
    page = (CHECKOUT / "docs/worst-case.md").read_text(encoding="utf-8")
    scope = {}
    exec(page.split("```python\n")[1].split("```")[0].replace("out=", "upper=False, out="), scope)
    assert scope["table"].groupby("method")["lower"].count().tolist() == [9] * 9
