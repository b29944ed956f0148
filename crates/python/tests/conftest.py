import sys
from pathlib import Path

import monobench as mb
import numpy as np
import pytest

CHECKOUT = Path(__file__).parents[3]
COMMAND = Path(sys.executable).with_name("monobench")
B = np.array([[0.1, 1.0], [-1.0, 0.1]])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def spiral(**keys):
    return mb.Problem(
        "spiral", **{"dim": 2, "operator": lambda z: B @ z, "lipschitz": 1.01, **keys}
    )


def run(problems, methods, **keys):
    return mb.run(problems=problems, methods=methods, **{"out": "out", "report": False, **keys})


@mb.method
def my_eg(oracle, z, fraction=0.99):
    step = fraction / oracle.L
    while True:
        w = oracle.J(step, z - step * oracle.F(z))
        z = oracle.J(step, z - step * oracle.F(w))
        yield z
