"""Random small problems, as real writers save them, against the same numbers written out."""

import bz2
import gzip
import lzma
import warnings
from pathlib import Path

import highspy
import monobench as mb
import numpy as np
import pandas as pd
import pulp
import pytest
import scipy.io
import scipy.sparse
import zstandard
from sklearn.datasets import dump_svmlight_file

SEEDS = range(5)
PACKERS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": zstandard.compress}


def named(array, target=False):
    names = [f"x{j}" for j in range(array.shape[1])]
    return pd.DataFrame(array, columns=names[:-1] + ["y"] if target else names)


def with_row_names(frame):
    return frame.set_axis([f"row {i}" for i in range(len(frame))])


def packed(extension):
    def write(path, array):
        named(array).to_csv(path)
        Path(path).write_bytes(PACKERS[extension](Path(path).read_bytes()))

    return write


TABLES = {
    "default.csv": lambda path, a: pd.DataFrame(a).to_csv(path),
    "no-index.csv": lambda path, a: pd.DataFrame(a).to_csv(path, index=False),
    "no-header.csv": lambda path, a: pd.DataFrame(a).to_csv(path, header=False),
    "bare.csv": lambda path, a: pd.DataFrame(a).to_csv(path, index=False, header=False),
    "named.csv": lambda path, a: named(a).to_csv(path),
    "twice.csv": lambda path, a: named(a).rename_axis("Unnamed: 0").reset_index().to_csv(path),
    "tabs.tsv": lambda path, a: named(a).to_csv(path, sep="\t"),
    "blanks.txt": lambda path, a: named(a).to_csv(path, sep=" "),
    "european.csv": lambda path, a: named(a).to_csv(path, sep=";", decimal=","),
    "quoted.csv": lambda path, a: with_row_names(named(a)).to_csv(path, quoting=1),
    "like-r.txt": lambda path, a: with_row_names(named(a)).to_csv(
        path, sep=" ", index_label=False, quoting=2
    ),
    "excel.csv": lambda path, a: named(a).to_csv(
        path, index=False, encoding="utf-8-sig", lineterminator="\r\n"
    ),
    "utf-16.csv": lambda path, a: named(a).to_csv(path, encoding="utf-16"),
    "pandas.csv.zip": lambda path, a: named(a).to_csv(path),
    "savetxt.txt": np.savetxt,
    "header.csv": lambda path, a: np.savetxt(path, a, delimiter=",", header=",".join(named(a))),
    "footer.txt": lambda path, a: np.savetxt(path, a, header="my data\nsecond line", footer="end"),
    "c.npy": np.save,
    "fortran.npy": lambda path, a: np.save(path, np.asfortranarray(a)),
    "single.npy": lambda path, a: np.save(path, a.astype(">f4")),
    "plain.npz": np.savez,
    "packed.npz": lambda path, a: np.savez_compressed(path, A=a),
    "dense.mat": lambda path, a: scipy.io.savemat(path, {"A": a}),
    "packed.mat": lambda path, a: scipy.io.savemat(
        path, {"A": a, "note": "text"}, do_compression=True
    ),
    "sparse.mat": lambda path, a: scipy.io.savemat(path, {"A": scipy.sparse.csc_array(a)}),
    "dense.mtx": scipy.io.mmwrite,
    "sparse.mtx": lambda path, a: scipy.io.mmwrite(path, scipy.sparse.coo_array(a)),
    **{
        f"{form}.npz": lambda path, a, form=form: scipy.sparse.save_npz(
            path, scipy.sparse.coo_array(a).asformat(form)
        )
        for form in ("csr", "csc", "coo", "dia", "bsr")
    },
    **{f"table.csv.{extension}": packed(extension) for extension in PACKERS},
}

SAMPLES = {
    "target-first.csv": lambda path, a: (
        named(a, True).iloc[:, np.roll(range(a.shape[1]), 1)].to_csv(path)
    ),
    "text-column.csv": lambda path, a: (
        named(a, True).assign(site=[f"s{i}" for i in range(len(a))]).to_csv(path)
    ),
    "booleans.csv": lambda path, a: named(a, True).astype({"y": bool}).to_csv(path, index=False),
    "labels.csv": lambda path, a: (
        named(a, True).assign(y=np.where(a[:, -1], "yes", "no")).to_csv(path)
    ),
    "zero-based.svm": lambda path, a: dump_svmlight_file(a[:, :-1], a[:, -1], path),
    "one-based.svm": lambda path, a: dump_svmlight_file(
        a[:, :-1], a[:, -1], path, zero_based=False, comment="mine"
    ),
    "query.svm": lambda path, a: dump_svmlight_file(
        a[:, :-1], a[:, -1], path, query_id=range(len(a))
    ),
    "apart.npz": lambda path, a: np.savez(path, X=a[:, :-1], y=a[:, -1]),
    "apart.mat": lambda path, a: scipy.io.savemat(path, {"X": a[:, :-1], "y": a[:, -1]}),
}

VECTORS = {
    "series.csv": lambda path, v: pd.Series(v).to_csv(path),
    "named-series.csv": lambda path, v: pd.Series(v, name="q").to_csv(path, index=False),
    "bare-series.csv": lambda path, v: pd.Series(v).to_csv(path, header=False),
    "unnamed-series.csv": lambda path, v: pd.Series(v).to_csv(path, index=False),
    "column.txt": np.savetxt,
    "row.csv": lambda path, v: np.savetxt(path, [v], delimiter=","),
    "v.npy": np.save,
    "v.mat": lambda path, v: scipy.io.savemat(path, {"q": v}),
}


# The files that cannot be read without help: what the message names, and the keys that settle it.
CAUSES = {
    "no-header.csv": ("`index = true`", {"index": True}),
    "bsr.npz": ("save `matrix.tocsr()`", None),
    "apart.npz": ("the arrays `X`, `y`", {"array": "X"}),
    "apart.mat": ("the arrays `X`, `y`", {"array": "X"}),
}


def draw(seed, shape):
    """Eighths, which single precision holds exactly, and some zeros outside the first row."""
    random = np.random.default_rng(seed)
    array = (random.integers(-40, 40, shape) * 2 + 1) / 8
    array[1:] *= random.random(array[1:].shape) < 0.8
    return array


def ends(problem):
    return mb.solve("eg", problem, start="ones", tolerance=None, max_iterations=15).point


def assert_reads_as(problem, clean):
    """Either the clean result, or the message that `CAUSES` expects."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            point, said = ends(problem), " ".join(str(warning.message) for warning in caught)
        except mb.ConfigError as error:
            point, said = None, str(error)
    if problem["path"] in CAUSES:
        cause, remedy = CAUSES[problem["path"]]
        assert cause in said
        if remedy is None:
            return
        point = ends(problem | remedy)
    assert point is not None, said
    np.testing.assert_allclose(point, ends(clean), atol=1e-9)


@pytest.mark.parametrize("name", TABLES)
def test_matrices(name):
    for seed in SEEDS:
        array = draw(seed, (3 + seed, 2 + seed % 3))
        TABLES[name](name, array)
        assert_reads_as(
            {"kind": "matrix-game", "path": name}, {"kind": "matrix-game", "matrix": array.tolist()}
        )


@pytest.mark.parametrize("name", TABLES | SAMPLES)
def test_samples(name):
    for seed in SEEDS:
        array = draw(seed, (7 + seed, 3 + seed % 3))
        array[:, -1] = np.arange(len(array)) % 3 == 0
        (TABLES | SAMPLES)[name](name, array)
        np.savetxt("clean.txt", array)
        assert_reads_as(
            {"kind": "logistic", "path": name}, {"kind": "logistic", "path": "clean.txt"}
        )


@pytest.mark.parametrize("name", VECTORS)
def test_vectors(name):
    for seed in SEEDS:
        vector = draw(seed, 2 + seed)
        VECTORS[name](name, vector)
        end = mb.solve(
            "eg", {"kind": "affine", "matrix": np.eye(len(vector)), "vector": name}, tolerance=1e-10
        )
        np.testing.assert_allclose(end.point, -vector, atol=1e-9)


def program(seed):
    """A feasible, bounded LP in PuLP, with every kind of bound and row."""
    random, a = np.random.default_rng(seed), draw(seed, (5, 6))
    lp = pulp.LpProblem("a model", [pulp.LpMinimize, pulp.LpMaximize][seed % 2])
    bounds = [(0, None), (None, None), (-2, 3), (None, 4), (1, 1), (-5, None)]
    x = [pulp.LpVariable(f"{'xeE'[j % 3]}_{j}", *bounds[j]) for j in range(6)]
    lp += pulp.lpDot(random.integers(1, 9, 6).tolist(), x)
    for i, row in enumerate(a):
        left = pulp.lpDot(row.tolist(), x)
        lp += [left <= row.sum() + 1, left >= row.sum() - 2, left == row.sum()][i % 3]
    for variable in x:
        lp += variable <= 9
        lp += variable >= -9
    return lp


def highs_optimum(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs, highs.getObjectiveValue()


def assert_optimum(path, optimum):
    runs = mb.run(
        problems={"kind": "mps", "path": path},
        methods="halpern-pd",
        tolerances=1e-9,
        out="out",
        report=False,
    ).runs
    assert (runs["status"][0], runs["objective"][0]) == (
        "converged",
        pytest.approx(optimum, rel=1e-6, abs=1e-6),
    )


@pytest.mark.parametrize("seed", range(8))
def test_programs(seed):
    lp = program(seed)
    lp.writeLP("pulp.lp")
    lp.writeMPS("pulp.mps")
    lp.writeMPS("renamed.mps", rename=True)
    lp.writeMPS("sense.mps", with_objsense=True)
    highs, optimum = highs_optimum("pulp.lp")
    for path in ("pulp.lp", "pulp.mps", "renamed.mps", "sense.mps"):
        assert_optimum(path, optimum)
    highs.changeObjectiveOffset(2.5)
    highs.changeRowBounds(0, highs.getLp().row_upper_[0] - 3, highs.getLp().row_upper_[0])
    root = draw(seed + 100, (3, 6))
    hessian = scipy.sparse.csc_array(np.tril(root.T @ root + np.eye(6)) * (-1) ** seed)
    for is_quadratic in (False, True):
        if is_quadratic:
            highs.passHessian(
                6,
                hessian.nnz,
                highspy.HessianFormat.kTriangular,
                hessian.indptr,
                hessian.indices,
                hessian.data,
            )
        highs.run()
        for path in ("highs.mps", "highs.lp"):
            highs.writeModel(path)
            assert_optimum(path, highs.getObjectiveValue())


def test_an_archive_of_several_arrays_is_refused_with_their_names():
    np.savez("two.npz", first=np.eye(2), second=np.ones((2, 2)))
    with pytest.raises(mb.ConfigError, match="first.*second"):
        ends({"kind": "matrix-game", "path": "two.npz"})
    np.testing.assert_allclose(ends({"kind": "matrix-game", "path": "two.npz:first"}), 0.5)
