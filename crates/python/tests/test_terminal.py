"""What the command prints on a terminal, which only a pseudo-terminal can show."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from conftest import COMMAND

pty = pytest.importorskip("pty")
COMMAND_LINE = [str(COMMAND), "run", "c.toml", "--out", "out", "--no-report"]
CONFIG = """
tolerances = [1e-2, 1e-4]
max_iterations = 300
problem = { kind = "affine", n = [2, 3, 4] }
method = { name = ["eg", "fbf", "fb"], step_fraction = [0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1.1, 1.2] }
"""


def on_a_terminal():
    chunks = []

    def read(descriptor):
        chunks.append(os.read(descriptor, 4096))
        return chunks[-1]

    assert pty.spawn(COMMAND_LINE, read, lambda _: b"") == 0
    return re.split("\r\n", b"".join(chunks).decode().strip())


def test_a_large_sweep_fits_a_screen_and_is_whole_in_a_pipe():
    Path("c.toml").write_text(CONFIG)
    piped = subprocess.run(COMMAND_LINE, capture_output=True, text=True, check=True).stdout
    assert piped.count("affine n=") == 2 * 3 * 24
    lines = on_a_terminal()
    assert len(lines) <= 60 and "… and 12 more rows" in lines
    assert "is first" in lines[-2] and piped.strip().endswith(lines[-2])
    assert lines[-1] == "wrote out/runs.csv"


def test_a_small_sweep_is_shown_whole():
    Path("c.toml").write_text(CONFIG.split("method =")[0] + "method.name = ['eg', 'fbf']")
    assert sum(line.startswith("affine n=") for line in on_a_terminal()) == 2 * 3 * 2
