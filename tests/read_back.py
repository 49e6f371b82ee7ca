"""Checks that other libraries read what polyad writes. Its argument is the polyad binary.

It needs numpy, scipy, pyttb and tensorly.
"""

import csv
import os
import subprocess
import sys
import tempfile

import numpy as np
import pyttb
import tensorly
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io, sparse

POLYAD = os.path.abspath(sys.argv[1])


def polyad(*arguments: str) -> None:
    subprocess.run([POLYAD, *arguments], check=True, stdout=subprocess.DEVNULL)


def converted(source: str, target: str) -> str:
    polyad("convert", source, target)
    return target


def check_dense(x: np.ndarray) -> None:
    np.save("x.npy", x)
    read = [np.load(converted("x.npy", "y.npy")), np.load(converted("x.npy", "y.npz"))["X"]]
    for found in [*read, io.loadmat(converted("x.npy", "y.mat"))["X"]]:
        assert_array_equal(found, x, strict=True)
    if x.dtype == np.float64:
        assert_array_equal(pyttb.import_data(converted("x.npy", "y.txt")).data, x)
        table = np.loadtxt(converted("x.npy", "y.csv"), delimiter=",", skiprows=1)
        assert_array_equal(table[:, -1].reshape(x.shape), x)


def check_sparse(x: np.ndarray) -> None:
    sparse.save_npz("s.npz", sparse.coo_array(x))
    assert_array_equal(sparse.load_npz(converted("s.npz", "t.npz")).toarray(), x)
    assert_array_equal(pyttb.import_data(converted("s.npz", "t.txt")).full().data, x)

    fields = io.loadmat(converted("s.npz", "t.mat"))["X"][0, 0]
    shape = tuple(int(size) for size in fields["size"][0])
    assert_array_equal(pyttb.sptensor(fields["subs"].astype(int) - 1, fields["vals"], shape).full().data, x)
    rows = np.loadtxt(converted("s.npz", "t.tns"))
    assert_array_equal(x[tuple(rows[:, :-1].T.astype(int) - 1)], rows[:, -1])


def check_model(x: np.ndarray) -> None:
    np.save("x.npy", x)
    polyad("cpd", "x.npy", "--rank", "2", *(f"--output=m.{name}" for name in ["npz", "mat", "txt", "csv"]))
    ours = np.load(converted("m.npz", "m.npy"))
    for arrays in [np.load("m.npz"), io.loadmat("m.mat")]:
        factors = [arrays[f"factor_{mode}"] for mode in range(x.ndim)]
        assert_allclose(tensorly.cp_to_tensor((arrays["weights"].ravel(), factors)), ours, atol=1e-12)
    assert_allclose(pyttb.import_data("m.txt").full().data, ours, atol=1e-12)
    with open("m.csv", newline="") as file:
        rows = [row[2:] for row in csv.reader(file) if row[0] == "mode 1"]
    assert_array_equal(np.array(rows, float), factors[1])


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    cube = np.random.default_rng(0).standard_normal((3, 4, 5))
    for array in [cube, np.asfortranarray(cube), cube.astype("f4"), cube * (1 + 2j), (cube * 1j).astype("c8"), cube[0]]:
        check_dense(array)
    for array in [cube, cube[0]]:
        check_sparse(array * (array > 0))
    check_model(cube)
print("NumPy, SciPy, pyttb and TensorLy read it all back.")
