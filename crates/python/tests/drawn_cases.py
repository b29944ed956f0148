"""Seeded sweeps for the differential test, each part in every language that can express it."""

import itertools
from dataclasses import dataclass

import monobench as mb
import numpy as np


class Game:
    """F(x, y) = (d∘x + s·y − q, −s·x) on a box, which is also a mean of multiples of itself."""

    def __init__(self, rng, form):
        self.form, self.is_saddle = form, form.endswith("saddle")
        self.n = n = int(rng.integers(1, 3))
        self.d, self.s = rng.uniform(0.3, 1, n), rng.uniform(0.5, 1)
        self.q = np.zeros(n) if form == "affine" else rng.uniform(-0.4, 0.4, n)
        self.bound = float(rng.choice([1.5, np.inf]))
        self.components = int(rng.choice([2, 3, 7]))
        self.weights = np.linspace(0.5, 1.5, self.components)
        self.solution = np.r_[np.zeros(n), self.q / self.s]
        self.matrix = np.kron([[0, self.s], [-self.s, 0]], np.eye(n)) + np.diag([*self.d, *[0] * n])
        self.L = np.linalg.norm(self.matrix, 2) if form == "affine" else 3.0
        # A state that only Python can read.
        self.gain = 1.0

    def F(self, z):
        x, y = z[: self.n], z[self.n :]
        return self.gain * np.r_[self.d * x + self.s * y - self.q, -self.s * x]

    def component(self, z, i):
        return self.weights[i] * self.F(z)

    def J(self, step, z):
        return np.clip(z, -self.bound, self.bound)

    def in_python(self):
        keys = {"lipschitz": self.L, "solution": self.solution}
        keys |= {"components": self.components, "component": self.component}
        if not self.is_saddle:
            return mb.Problem("game", 2 * self.n, self.F, self.J, **keys)
        blocks = {"gradient": lambda x: self.d * x - self.q, "smoothness": 1, "coupling": self.s}
        return mb.Problem("game", self.n, prox_f=self.J, prox_g=self.J, **blocks, **keys)

    def table(self):
        if self.form.startswith("python"):
            return self.in_python()
        box = {"lower": -self.bound, "upper": self.bound} if self.bound < np.inf else {}
        if self.form == "affine":
            return {
                "kind": "affine",
                "matrix": self.matrix.tolist(),
                "solution": self.solution,
                **box,
            }
        values = {"n": self.n, "d": self.d, "q": self.q, "s": self.s, "w": self.weights}
        init = "; ".join(f"{name} = {np.array(value).tolist()}" for name, value in values.items())
        keys = {"kind": "formula", "init": init, "lipschitz": self.L, "solution": self.solution}
        if self.is_saddle:
            proxes = {
                f"prox_{f}": f"clip({v}, {-self.bound}, {self.bound})" for f, v in ["fx", "gy"]
            }
            return (
                keys
                | proxes
                | {"dim": "n", "gradient": "d*x - q", "smoothness": 1, "coupling": "s*eye(n)"}
            )
        whole = "[d*z[:n] + s*z[n:] - q, -s*z[:n]]"
        parts = {"operator": whole, "component": f"w[i]*{whole}", "components": self.components}
        return keys | box | parts | {"dim": "2*n"}


class DenseGame(Game):
    """An affine one, whose matrix is large enough for runs to share their products."""

    def __init__(self, rng):
        super().__init__(rng, "affine")
        self.n = int(rng.integers(50, 60))
        turn = rng.normal(size=(2 * self.n, 2 * self.n)) / np.sqrt(16 * self.n)
        self.matrix = turn - turn.T + np.diag(rng.uniform(0.1, 0.3, 2 * self.n))
        self.L = np.linalg.norm(self.matrix, 2)
        self.solution = np.zeros(2 * self.n)

    def F(self, z):
        return self.matrix @ z

    def table(self):
        return super().table() | {"matrix": self.matrix}


def extragradient(oracle, z, g=0.5):
    while True:
        z = oracle.J(g, z - g * oracle.F(oracle.J(g, z - g * oracle.F(z))))
        yield z


def reflected(oracle, z, g=0.5):
    f = f_old = oracle.F(z)
    while True:
        z = oracle.J(g, z - 2 * g * f + g * f_old)
        f_old, f = f, oracle.F(z)
        yield z


def displaced(oracle, z, g=0.5):
    z = z / 2
    while True:
        z = oracle.J(g, z - g / 2 * oracle.F(z))
        yield z


def lazy(oracle, z, g=0.5):
    for k in itertools.count():
        if k % 4 == 0:
            f = oracle.F(z)
            oracle.count("rounds", 0.5)
        z = oracle.J(g, z - g / 8 * f)
        yield z


def searching(oracle, z, g=0.5):
    step = g
    while True:
        f, step = oracle.F(z), 1.5 * step
        while True:
            w = oracle.J(step, z - step * f)
            f_w = oracle.F(w)
            if step * np.linalg.norm(f_w - f) <= 0.99 * np.linalg.norm(w - z):
                break
            step *= 0.7
        z = w - step * (f_w - f)
        oracle.watch("step", step)
        yield w


def sampling(oracle, z, g=0.5, sampling="cyclic"):
    while True:
        i = oracle.sample()
        z = oracle.J(g / 4, z - g / 4 * oracle.F(oracle.J(g, z - g * oracle.F(z, i)), i))
        yield z


def variance_reduced(oracle, z, g=0.5, sampling="cyclic"):
    for k in itertools.count():
        if k % 5 == 0:
            anchor, f = z, oracle.F(z)
            oracle.count("rounds")
        i, step = oracle.sample(), g / (2 + k) ** 0.5
        z = oracle.J(step, z - step * (f + oracle.F(z, i) - oracle.F(anchor, i)))
        oracle.watch("step", step)
        yield z


def exploding(oracle, z, g=0.5):
    while True:
        z = oracle.J(g, z) + 1000 * z - g * oracle.F(z)
        yield z


def stateful(game):
    def stateful(oracle, z, g=0.5):
        for k in itertools.count():
            game.gain = 0.5 + k % 2
            z = oracle.J(g, z - g * oracle.F(z - g * oracle.F(z)))
            game.gain = 1.0
            yield z

    return stateful


def breaking(target):
    """It reaches `target` in its third step, and divides 0 by 0 in the next."""

    def breaking(oracle, z, g=0.5):
        for k in itertools.count():
            f, way = oracle.F(z), np.linalg.norm(z - target)
            with np.errstate(invalid="ignore"):
                z = oracle.J(g, way / way * (z - g * f if k < 2 else target))
            yield z

    return breaking


BUILT_IN = {
    extragradient: {"name": "eg"},
    reflected: {"name": "frb"},
    searching: {"name": "fbf-linesearch", "watch": "step"},
    sampling: {
        "name": "seg",
        "sampling": "cyclic",
        "samples": "same",
        "schedule": "constant",
        "ratio": 0.25,
    },
}
FORMULAS = {
    "extragradient": {"update": "z = J(g, z - g*F(J(g, z - g*F(z))))"},
    "reflected": {
        "init": "f = F(z); old = f",
        "update": "z = J(g, z - 2*g*f + g*old); old = f; f = F(z)",
    },
    "displaced": {"init": "z = z0/2", "update": "z = J(g, z - g/2*F(z))"},
    "lazy": {
        "init": "f = 0*z; rounds = 0",
        "update": "if k % 4 == 0 { f = F(z); rounds = rounds + 0.5 }; z = J(g, z - g/8*f)",
        "counters": ["rounds"],
    },
    "searching": {
        "init": "step = g",
        "update": """f = F(z); step = 1.5*step
            while true {
                w = J(step, z - step*f); f_w = F(w)
                if step*norm(f_w - f) <= 0.99*norm(w - z) { break }
                step = 0.7*step
            }
            z = w - step*(f_w - f)""",
        "output": "w",
        "watch": ["step"],
    },
    "sampling": {
        "update": "i = sample(); z = J(g/4, z - g/4*F(J(g, z - g*F(z, i)), i))",
        "sampling": "cyclic",
    },
    "variance_reduced": {
        "init": "anchor = z; f = 0*z; rounds = 0",
        "update": """if k % 5 == 0 { anchor = z; f = F(z); rounds = rounds + 1 }
            i = sample(); step = g/(2 + k)^0.5
            z = J(step, z - step*(f + F(z, i) - F(anchor, i)))""",
        "counters": ["rounds"],
        "sampling": "cyclic",
        "watch": ["step"],
    },
    "exploding": {"update": "z = J(g, z) + 1000*z - g*F(z)"},
    "breaking": {
        "update": """f = F(z); way = norm(z - target); v = target
            if k < 2 { v = z - g*f }
            z = J(g, way/way*v)""",
    },
}


@dataclass
class Case:
    problem: Game
    start: np.ndarray
    steps: object
    step: float
    language: str
    metric: str
    traced: list
    tolerances: list
    relative: bool
    guard: bool
    limits: dict
    is_own_in_python: bool
    target: np.ndarray

    @property
    def reads_solution(self):
        return "distance" in [self.metric, *self.traced]

    def method(self):
        if self.language == "python":
            return mb.Method(self.steps).grid(g=self.step)
        if self.language == "built-in":
            return BUILT_IN[self.steps] | {"step": self.step}
        table = {"name": "typed", "params": {"g": self.step}, **FORMULAS[self.steps.__name__]}
        return {"init": f"target = {self.target.tolist()}"} | table

    def keys(self):
        """The arguments of `mb.run`. The first four entries of the point are traced."""
        centre = float(self.problem.solution[0])
        own = (lambda z: (z[0] - centre) ** 2) if self.is_own_in_python else f"(z[0] - {centre})^2"
        entries = {f"entry{i}": f"z[{i}]" for i in range(min(len(self.start), 4))}
        has_key = ("iterations", "operator_calls", "epochs")
        return {
            "problems": self.problem.table(),
            "methods": self.method(),
            "start": self.start.tolist(),
            "metrics": {"own": own, **entries},
            "metric": self.metric,
            "trace": [*self.traced, *entries],
            "tolerances": self.tolerances or None,
            "relative": self.relative,
            "guard": self.guard,
            "budget": {name: most for name, most in self.limits.items() if name not in has_key},
            **{f"max_{name}": most for name, most in self.limits.items() if name in has_key},
        }


def draw(seed, is_dense=False):
    rng = np.random.default_rng(seed)

    def pick(choices):
        return choices[rng.integers(len(choices))]

    def some(choices, most):
        return [choices[i] for i in rng.permutation(len(choices))[: rng.integers(most + 1)]]

    form = pick(["affine", "formula", "formula-saddle", "python", "python-saddle"])
    game = DenseGame(rng) if is_dense else Game(rng, form)
    # The second target is no solution, so a breakdown there is a divergence.
    target = pick([game.solution, game.solution + 0.25])
    methods = [extragradient, reflected, displaced, lazy, searching, exploding, breaking(target)]
    if game.form not in ("affine", "formula-saddle"):
        methods += [sampling, variance_reduced]
    if game.form == "python":
        methods += [stateful(game)] * 2
    steps = pick(methods)
    languages = (
        ["python"] + ["formula"] * (steps.__name__ in FORMULAS) + ["built-in"] * (steps in BUILT_IN)
    )
    measures = ["fixed-point-residual", "distance", "velocity", "own"]
    metric = pick(measures + ["step"] * (steps in (searching, variance_reduced)))
    units = ["iterations", "operator_calls", "epochs", "resolvent_calls"]
    units += ["gradient_calls", "product_calls"] * game.is_saddle
    units += ["rounds"] * (steps in (lazy, variance_reduced))
    # In a long run, curves are thinned. Its steps are short, so that it stays far above rounding.
    length = 40 if steps is not searching and rng.random() < 0.15 else 1
    limits = {}
    for unit in [pick(units), *some(units, 2)]:
        most = int(rng.integers(1, length * (9 if unit == "rounds" else 31)))
        limits[unit] = most if unit in units[:2] else most + pick([0, 0.4])
    tolerances = sorted(some([0.7, 0.3, 0.1, 0.03, 0.003], 3), reverse=True)
    return Case(
        problem=game,
        start=rng.normal(size=2 * game.n),
        steps=steps,
        step=float(rng.uniform(0.2, 0.6)) / length,
        language=pick(languages),
        metric=metric,
        traced=some(measures, 3),
        tolerances=tolerances,
        relative=bool(tolerances) and metric not in ("velocity", "step") and pick([False, True]),
        guard=pick([True, True, False]),
        limits=limits,
        is_own_in_python=pick([False, False, True]),
        target=target,
    )
