"""Files with odd names, labels and comments, against the programs that wrote or read them."""

import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import monobench as mb
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from conftest import run
from PIL import Image
from test_writers import assert_optimum, draw, ends, highs_optimum

NAMES = ["x", "p_2024", "e_1", "x(1,2)", "y#3", "a.b", "_u", "flow@n", "q~1", "w{a}", "stock", "b'"]
COMMENTS = ["\\ c: x <= 0", "\\*** labour", "\\* material *\\", "\\* open", "\\ End", "\\ a-b *"]
TEXTS = ["#2 oil", "% change", "a|b", "late; redo", "x, y", 'a "b"', "two\n#lines", "é", "", "t\tb"]


def odd_program(random):
    names = random.permutation(NAMES)[:4]

    def terms():
        parts = [f"+ {random.integers(1, 9)} {name}" for name in names]
        breaks = [random.choice([" ", " ", "\n ", f" {random.choice(COMMENTS)}\n "]) for _ in parts]
        return "".join(part + gap for part, gap in zip(parts, breaks, strict=True))

    lines = [random.choice(COMMENTS), "Maximize", f" obj: {terms()}", "Subject To"]
    for i in range(4):
        lines += [random.choice(COMMENTS), f" c{i}_{names[i]}: {terms()} <= {20 + 3 * i}"]
    return "\n".join([*lines, "Bounds", f" 0.5 <= {names[0]} <= 2", "End", ""])


@pytest.mark.parametrize("seed", range(25))
def test_odd_programs_against_highs(seed):
    Path("odd.lp").write_text(odd_program(np.random.default_rng(seed)))
    assert_optimum("odd.lp", highs_optimum("odd.lp")[1])


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs GLPK")
@pytest.mark.parametrize("seed", range(25, 40))
def test_odd_programs_against_glpk(seed):
    Path("odd.lp").write_text(odd_program(np.random.default_rng(seed)))
    written = ["--wlp", "glpk.lp", "-o", "report.txt"]
    subprocess.run(["glpsol", "--lp", "odd.lp", *written], check=True, capture_output=True)
    optimum = float(re.search(r"obj = (\S+)", Path("report.txt").read_text())[1])
    for path in ("odd.lp", "glpk.lp"):
        assert_optimum(path, optimum)


def odd_frame(random, array):
    height, width = array.shape
    times = pd.date_range("2024-01-30 09:30", periods=height, freq="745h")
    labels = [
        lambda: range(height),
        lambda: [f"{random.choice(TEXTS)}n{i}" for i in range(height)],
        lambda: [f"#{i}" for i in range(height)],
        lambda: times,
        *(lambda form=form: times.strftime(form) for form in ("%Y-%m", "%H:%M", "%d.%m.%Y")),
    ]
    headers = [range(width), range(2019, 2019 + width), [f"c {j} [%]" for j in range(width)]]
    frame = pd.DataFrame(array, labels[random.integers(7)](), headers[random.integers(3)])
    if random.random() < 0.5:
        notes = ["first", *random.choice(TEXTS, height - 1)]
        frame.insert(random.integers(width + 1), "note", random.permutation(notes))
    return frame


@pytest.mark.parametrize("seed", range(120))
def test_odd_frames_against_pandas(seed):
    random = np.random.default_rng(seed)
    form = [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}][seed % 3]
    odd_frame(random, draw(seed, (4 + seed % 5, 2 + seed % 4))).to_csv("odd.csv", **form)
    read = pd.read_csv("odd.csv", index_col=0, **form).select_dtypes("number")
    clean = ends({"kind": "matrix-game", "matrix": read.to_numpy().tolist()})
    np.testing.assert_allclose(ends({"kind": "matrix-game", "path": "odd.csv"}), clean, atol=1e-9)


def labelled_frame(random, array):
    """With labels that are numbers too, as pandas leaves them after shuffling and joining."""
    height, width = array.shape
    frame = pd.DataFrame(array)
    if random.random() < 0.5:
        frame[width - 1] = random.integers(2, size=height)
    joined = [*range(width - 1), 0]
    headers = [
        range(width),
        joined,
        [f"c{j}" for j in range(width)],
        pd.MultiIndex.from_arrays([["X"] * (width - 1) + ["y"], joined]),
        pd.MultiIndex.from_arrays([["X"] * (width - 1) + ["y"], np.arange(width) + 0.5]),
        pd.MultiIndex.from_arrays([[0] * (width - 1) + [1], joined]),
    ]
    indices = [
        range(height),
        random.permutation(height),
        random.choice(1000, height, replace=False),
        np.arange(height) % 3,
    ]
    return frame.set_axis(headers[random.integers(6)], axis=1).set_axis(indices[random.integers(4)])


def read_and_said(path, **keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            point = ends({"kind": "matrix-game", "path": path, **keys})
        except mb.ConfigError as error:
            return None, str(error)
    return point, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("seed", range(200))
def test_numbers_as_labels_are_read_right_or_the_key_is_named(seed):
    random = np.random.default_rng(seed)
    frame = labelled_frame(random, draw(seed, (5 + seed % 5, 3 + seed % 3)))
    clean = ends({"kind": "matrix-game", "matrix": frame.to_numpy().tolist()})
    has_header, place = random.random() < 0.85, random.choice(["index", "column", "none"])
    levels = frame.columns.nlevels if has_header else False
    if place == "column" and levels == 1:
        frame = frame.reset_index(allow_duplicates=True)
    has_index = bool(place == "index" or (place == "column" and levels == 1))
    separator = str(random.choice([",", " ", "\t", ";"]))
    frame.to_csv("t.txt", sep=separator, header=has_header, index=place == "index")
    truth, given = {"header": levels, "index": has_index}, {}
    # Each message must lead on to the right reading.
    while True:
        point, said = read_and_said("t.txt", **given)
        if point is not None and point.shape == clean.shape and np.allclose(point, clean):
            break
        named = {key for key in truth if f"`{key}" in said} - set(given)
        assert named, (Path("t.txt").read_text(), given, said)
        given |= {key: truth[key] for key in named}
    np.testing.assert_allclose(read_and_said("t.txt", **truth)[0], clean, atol=1e-9)


@pytest.mark.parametrize("keys", [{}, {"header": True}])
@pytest.mark.parametrize("corner", ["", " "])
def test_a_header_that_is_one_name_short_stands_over_row_names(corner, keys):
    Path("t.txt").write_text(corner + "a b\n17 1.5 2.5\n3 -3.5 0.5\n42 1.5 -1.5\n")
    clean = ends({"kind": "matrix-game", "matrix": [[1.5, 2.5], [-3.5, 0.5], [1.5, -1.5]]})
    np.testing.assert_allclose(read_and_said("t.txt", **keys)[0], clean)


@pytest.mark.parametrize(
    ("text", "keys", "shape"),
    [
        ("payoff matrix\n1 2 3\n4 -5 6\n7 8 -9\n", {}, (3, 3)),
        ("Matrix\n2 1\n1 3\n", {}, (2, 2)),
        ("Payoffs\n0.1,0.2\n1.5,2\n3.5,1\n", {"header": True}, (2, 2)),
        ("Two words\n400.5 500.5 600.5\n1.5 2 3\n3.5 1 0\n", {"header": True}, (2, 3)),
    ],
)
def test_a_title_takes_no_row_or_column_away(text, keys, shape):
    Path("t.txt").write_text(text)
    assert len(read_and_said("t.txt", **keys)[0]) == sum(shape)


def test_a_line_of_sizes_is_no_header():
    Path("t.txt").write_text("3 3\n1.5 2.5 3.5\n4.5 0.5 6.5\n7.5 8.5 0.5\n")
    assert read_and_said("t.txt")[0] is None


@pytest.mark.parametrize(("rows", "replace", "kind"), [(30, True, float), (1000, False, int)])
def test_an_index_of_sampled_rows_without_a_header_is_named(rows, replace, kind):
    frame = pd.DataFrame(draw(0, (rows, 3)).astype(kind))
    frame.sample(frac=1, replace=replace, random_state=0).to_csv("t.csv", header=False)
    assert "`index = true`" in read_and_said("t.csv")[1]


def test_a_program_without_blanks_has_differences():
    bounds = "Bounds\n 0<=y<=4\n -5<=z<=9\nEnd\n"
    Path("c.lp").write_text("Minimize\n obj: x-y\nSubject To\n c: x-z>=1\n" + bounds)
    assert_optimum("c.lp", -4)


@pytest.mark.parametrize("plus", [" + ", "+"])
def test_names_that_all_end_in_a_hyphen_and_a_number_are_not_misread_silently(plus):
    program = "Maximize\n 2 f_3-4 + f_4-7\nSubject To\n c: f_3-4 + f_4-7 <= 9\n d: f_3-4 <= 2\nEnd"
    Path("h.lp").write_text(program.replace(" + ", plus))
    assert "the hyphen in `f_3-4`" in read_and_said("h.lp", kind="mps")[1]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("2019,2020,2021\n4.5,1,0\n1,3.25,1\n", "`header = false`"),
        ("400,410,420\n4.5,1,0\n1,3.25,1\n", "`header = true`"),
        ("index,q\n17.0,1.5\n3.0,2.5\n", "`index` is named as an index is"),
        ("q,id\n1.5,17\n2.5,3\n", "`id` is named as an index is"),
        ("q,r\n1.5,1\n,\n3.5,2\n", "line 3: a row whose values are all missing"),
        ("a,1.5,1\nb,2,2\nTotal,3.5,3\n", "line 3: this row may sum up"),
        ("1.5,1\n# 2,2\n3.5,2\n", "line 2: .*`comments = true`"),
        ("a,1.5,1\n#b,2,2\nc,3.5,2\n", "line 2: .*`comments = true`"),
    ],
)
def test_a_second_reading_is_named(text, key):
    Path("two.csv").write_text(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ends({"kind": "matrix-game", "path": "two.csv"})
    assert any(re.search(key, str(warning.message)) for warning in caught)


def test_archives_are_read_as_scipy_and_numpy_read_them():
    flags = scipy.sparse.csc_array(np.array([[True, True], [False, True], [True, False]]))
    flags.data[0] = False
    scipy.io.savemat("flags.mat", {"A": flags})
    Path("own.mat").write_bytes(
        b"Written by hand".ljust(116) + Path("flags.mat").read_bytes()[116:]
    )
    np.save("old.npy", flags.toarray().astype(float))
    Path("old.npy").write_bytes(
        Path("old.npy").read_bytes().replace(b"(3, 2), }  ", b"(3L, 2L), }")
    )
    clean = ends({"kind": "matrix-game", "matrix": flags.toarray().astype(float).tolist()})
    for path in ("flags.mat", "own.mat", "old.npy"):
        np.testing.assert_allclose(ends({"kind": "matrix-game", "path": path}), clean, atol=1e-12)
    Path("new.mat").write_bytes(b"MATLAB 7.0 MAT-file".ljust(124) + b"\0\2IM" + bytes(400))
    with pytest.raises(mb.ConfigError, match="7.3"):
        ends({"kind": "matrix-game", "path": "new.mat"})


def test_only_bounds_may_be_infinite():
    scipy.io.savemat("box.mat", {"high": [0.5, np.inf]})
    np.savetxt("box.txt", [0.5, np.inf])
    problem = {"kind": "affine", "matrix": np.eye(2), "vector": [[-2, -2]]}
    for path in ("box.mat", "box.txt"):
        end = mb.solve("eg", problem | {"upper": path}, tolerance=1e-10)
        assert end.point == pytest.approx([0.5, 2])
        with pytest.raises(mb.ConfigError, match="not a finite number"):
            mb.solve("eg", problem | {"vector": path})


def many_images(path):
    images = {f"image{i}": np.ones((512, 512)) for i in range(150)}
    scipy.io.savemat(path, images | {"A": np.eye(3)}, appendmat=False, do_compression=True)


LARGE = {
    "cells": ("matrix-game", lambda path: path.write_text(("1," * 99 + "2\n") * 200_000)),
    "line": ("matrix-game", lambda path: path.write_text("1," * 20_000_000)),
    "program": ("mps", lambda path: path.write_text("min\n" + "+x\n" * 15_000_000 + "end\n")),
    "samples": ("lasso", lambda path: path.write_text("1 1:1 2:1 3:1 4:1 5:1\n" * 3_000_000)),
    "images:A": ("matrix-game", many_images),
}


@pytest.mark.skipif(sys.platform != "linux", reason="reads its limits from /proc")
@pytest.mark.parametrize("name", LARGE)
def test_under_a_cap_a_large_file_runs_or_is_refused(name):
    kind, write = LARGE[name]
    write(Path(name.split(":")[0] + ".dat"))
    path = re.sub(r"^\w+", r"\g<0>.dat", name)
    table = f'[[problem]]\nkind = "{kind}"\npath = "{path}"\n[[method]]\nname = "eg"\n'
    Path("c.toml").write_text(f"max_iterations = 2\n{table}")
    command = 'ulimit -v 1200000; OPENBLAS_NUM_THREADS=1 exec "$0" -m monobench run c.toml --jobs 1'
    done = subprocess.run(["sh", "-c", command, sys.executable], capture_output=True, text=True)
    if name == "images:A":
        assert done.returncode == 0, done.stderr
    else:
        assert done.returncode > 0 and "beyond the limit" in done.stderr, done.stderr


@pytest.mark.parametrize("ending", ["jpg", "tif", "gif", "bmp", "webp"])
def test_an_image_in_another_format_is_sent_to_png(ending):
    image = Image.fromarray(np.arange(64, dtype=np.uint8).reshape(8, 8))
    image.save(f"photo.{ending}")
    with pytest.raises(mb.ConfigError, match=f"photo.{ending}.*only PNG is read"):
        run({"kind": "tv-denoising", "image": f"photo.{ending}"}, "eg")
    image.save("photo.png")
    run({"kind": "tv-denoising", "image": "photo.png"}, "eg", max_iterations=1)
