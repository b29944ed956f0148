"""The configs in `configs/literature`, on the data of their papers' NumPy generators."""

import itertools
import re
import tomllib

import numpy as np
import osqp
import pytest
import scipy.linalg
import scipy.optimize
from conftest import CHECKOUT, run
from scipy.sparse import csc_matrix
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso


def experiment(number, index=0, start=None, **data):
    """The config with one problem alone, in which `data` replaces the random draws."""
    (path,) = (CHECKOUT / "configs/literature").glob(f"{number:02}-*")
    config = tomllib.loads(path.read_text(encoding="utf-8"))
    problem = config.pop("problem")[index]
    for name in data:
        problem["init"], count = re.subn(rf"(?m)^{name} = .*$", "", problem["init"])
        assert count == 1
    problem |= ({"data": data} if data else {}) | ({} if start is None else {"start": start})
    del config["figure"]
    return config | {"problems": problem, "methods": config.pop("method")}


def after(iterations, config, column="residual", **keys):
    """Each method's value after so many iterations."""
    return list(
        run(**config | {"tolerances": [], "max_iterations": iterations} | keys).runs[column]
    )


def near(*values):
    return pytest.approx(values, rel=1e-9)


def is_of_size(value, expected, factor=3):
    return expected / factor < value < expected * factor


def test_1_cournot():
    draw = np.random.RandomState(1).uniform
    config = experiment(1, c=draw(1, 100, 1000), l=draw(0.5, 5, 1000), β=draw(0.5, 2, 1000))
    assert after(1, config, methods={"name": "idle", "update": "z = J(1, z)"}) == near(
        31.423538030216022
    )
    for k, expected in [
        (100, [11.41, 6.91]),
        (1000, [1.42e-2, 9.22e-2]),
        (10000, [2.7e-13, 5.48e-3]),
    ]:
        assert all(map(is_of_size, after(k, config), expected))


def test_2_hphard():
    draw = np.random.RandomState(1).uniform
    config = experiment(
        2,
        N=draw(-5, 5, (10, 10)),
        B=draw(-2.5, 2.5, (10, 10)),
        b=draw(-5, 5, 10),
        D=draw(0, 0.3, 10),
        q=draw(-500, 0, 10),
    )
    for method, first in zip(
        config["methods"], [0.0037754262909048494, 0.009116273239014148], strict=True
    ):
        method["params"]["first"] = first
    assert after(40, config, metric="fixed-point-residual") == near(
        0.13226511339104416, 0.5109988967713085
    )
    assert list(run(**config).runs["iterations"]) == pytest.approx([83, 102], abs=1)


def test_2_sun():
    start = np.random.RandomState(123).uniform(-10, 10, 1000)
    for point, expected in [(start, 0.02573395932417048), (abs(start), 0.029792107637289553)]:
        config = experiment(2, 2, start=point)
        config["methods"][0]["params"]["first"] = 0.012853819952189927
        assert after(40, config, metric="fixed-point-residual")[:1] == near(expected)


def test_3_matrix_game():
    config = experiment(3)
    config["problems"] = {
        "kind": "matrix-game",
        "matrix": np.random.RandomState(100).uniform(-1, 1, (100, 100)),
    }
    line_search, fixed = config["methods"][:2]
    line_search["params"]["first"] = 0.17296935398769825
    # monobench's own norm is an upper bound, padded by a percent.
    fixed["init"] = fixed["init"].replace("norm_A", "11.44733659581515")
    for k, searched, plain in [
        (1, 0.25752072373326407, 0.23616976434611195),
        (10, 0.0328244142339536, 0.07426634877261934),
        (100, 0.0023369361968746706, 0.0041120323646653585),
        (1000, 9.05257269041386e-5, 3.466273594986413e-4),
    ]:
        assert after(k, config, methods=[line_search, fixed, "pdal"]) == near(
            searched, plain, searched
        )


def test_7_rotation_and_projection():
    draw = np.random.RandomState(1).rand
    config = experiment(7, centre=10 * draw(10), start=10 * draw(10))
    config["methods"][0]["params"] |= {"fraction": 1 - 1e-9, "α": 1}
    del config["methods"][1]
    assert after(1000, config) == near(
        0.004460607428525536,
        0.27340261345681227,
        0.027275629057658235,
        0.00447844942973791,
        0.09606527710753356,
    )


def test_10_overlapping_groups():
    random, truth = np.random.RandomState(0), np.zeros(1002)
    for group in random.randint(0, 125, 10):
        truth[8 * group : 8 * group + 10] = random.randn()
    x = random.randn(100, 1002)
    for i in range(1, 1002):
        x[:, i] = 0.95 * x[:, i] + 0.05 * x[:, i - 1]
    x = (x - x.mean(axis=0)) / x.std(axis=0)
    config = experiment(10, X=x, labels=np.sign(x @ truth + random.randn(100)))
    config["problems"] |= {"smoothness": 4.242380435951287, "optimum": 0}
    for k, *expected in [
        (10, 0.5967615101964933, 0.6031841681228175),
        (100, 0.5860998287880848, 0.5861847183880599),
        (500, 0.5860909796764555, 0.5860908035707895),
    ]:
        assert after(k, config)[:2] == near(*expected)


def test_11_support_vectors_and_lasso():
    random = np.random.default_rng(0)
    x = random.normal(size=(100, 10))
    a = np.sign(x @ random.normal(size=10) + 0.5 * random.normal(size=100))
    config = experiment(11, X=x, a=a)
    runs = run(**config | {"methods": config["methods"][0], "metric": "kkt"}).runs
    # They count the plain first step, which `init` takes.
    assert list(runs["iterations"] + 1) == [1293, 743, 434]
    assert list(runs["objective"]) == pytest.approx([-3.716245] * 3, abs=1e-5)
    config = experiment(11, 1, B=random.uniform(-1, 1, (100, 300)), b=random.normal(size=100))
    config["problems"]["optimum"] = 10.744385879111146
    # Here too their first step is that of `init`.
    for k, expected in [(20, 0.2504068134254016), (50, 0.036899887703505385)]:
        assert after(k - 1, config, methods=config["methods"][1], metric="objective-error") == near(
            expected
        )


def test_12_skew_symmetric_blocks():
    draw = np.random.RandomState(2024).uniform
    config = experiment(
        12, X=scipy.linalg.block_diag(*draw(0, 1, (20, 10, 10))), start=draw(0, 1, 200)
    )
    assert after(200, config) == near(0.013940973988396915, 0.09386026209152522)


def test_13_bilinear_game():
    draw = np.random.default_rng(42).standard_normal
    target, _ = draw(40), draw((2, 20, 20))
    runs = run(**experiment(13, target=target, C=draw((20, 20)) / 20**0.5)).runs
    assert runs["lipschitz"][0] == pytest.approx(1.8107345135977067, rel=1e-9)
    # In NumPy too, moving the start by 1e-12 gives anything from 650 to 1130.
    assert is_of_size(runs["iterations"][0], 777, 2)
    assert [runs["residual"][1]] == near(7.09363720487e-6)


def last_points(config, iterations):
    keys = {"tolerances": [], "seeds": 1, "max_iterations": iterations, "save_points": True}
    return list(run(**config | keys).points.values())


@pytest.mark.parametrize("iterations", [1, 10, 100])
def test_27_osqp(iterations):
    random = np.random.default_rng(27)
    half = random.normal(size=(20, 20))
    Q, c, A = half @ half.T, random.normal(size=20), random.normal(size=(30, 20))
    lower, upper = -random.uniform(0.1, 1, 30), random.uniform(0.1, 1, 30)
    config = experiment(27, Q=Q, c=c, A=A, l=lower, u=upper)
    config["problems"]["params"] = {"n": 20}
    grid = itertools.product([1, 1.6], [0.1, 1])
    for point, (alpha, rho) in zip(last_points(config, iterations), grid, strict=True):
        solver = osqp.OSQP()
        plain = {"scaling": 0, "adaptive_rho": 0, "polishing": False, "check_termination": 0}
        settings = {"alpha": alpha, "rho": rho, "sigma": 1e-6, "max_iter": iterations, **plain}
        solver.setup(csc_matrix(Q), c, csc_matrix(A), lower, upper, verbose=False, **settings)
        theirs = solver.solve(raise_error=False)
        np.testing.assert_allclose(point, np.concatenate([theirs.x, theirs.y]), rtol=0, atol=1e-10)


def test_28_obstacle():
    n = 199
    t = np.arange(1, n + 1) / (n + 1)
    K = (n + 1) ** 2 * (2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1))
    obstacle = np.where(t < 0.5, 0.3 - 12 * (t - 0.25) ** 2, 0.15 - 10 * (t - 0.75) ** 2)
    config = experiment(28)
    for point, step in zip(last_points(config, 60), [1e-4, 1e-3, 1e-2], strict=True):
        v = np.zeros(n)
        for _ in range(60):
            x = np.linalg.solve(np.eye(n) + step * K, v - 2 * step)
            z = np.maximum(2 * x - v, obstacle)
            v += z - x
        np.testing.assert_allclose(point, z, rtol=0, atol=1e-12)
    # With w = u − ψ and K = RᵀR, it is a least-squares problem in w ≥ 0.
    R = np.linalg.cholesky(K).T
    gap, _ = scipy.optimize.nnls(R, np.linalg.solve(R.T, -2 - K @ obstacle), maxiter=10 * n)
    np.testing.assert_allclose(last_points(config, 3000)[1], obstacle + gap, rtol=0, atol=1e-9)


@pytest.mark.parametrize("density", [1, 0.05])
def test_29_coordinate_descent(density):
    random = np.random.default_rng(29)
    X = random.normal(size=(200, 8000)) * (random.random((200, 8000)) < density)
    X[0] += ~X.any(axis=0)
    b = random.normal(size=200)
    config = experiment(29, X=X, b=b)
    point = last_points(config | {"methods": config["methods"][0]}, 5)[0]
    # scikit-learn divides the squares by the number of samples.
    weight = np.abs(X.T @ b).max() / 10 / 200
    theirs = Lasso(weight, fit_intercept=False, max_iter=5, tol=0)
    with pytest.warns(ConvergenceWarning):
        theirs.fit(X, b)
    assert np.count_nonzero(point) > 100
    np.testing.assert_allclose(point, theirs.coef_, rtol=0, atol=1e-11)
