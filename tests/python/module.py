"""Tests of the module: module.py [NAME...] runs those that are named, or all. Each can run on any number of ranks."""
import ctypes
import gc
import os
import signal
import sys
import threading
import traceback
import warnings
from contextlib import contextmanager
from functools import partial
from operator import methodcaller
from pathlib import Path

import numpy as np

import hchol

MESHES = Path(__file__).resolve().parents[1] / "meshes"
RANK, RANKS = hchol.PETSc.COMM_WORLD.getRank(), hchol.PETSc.COMM_WORLD.getSize()
TESTS = {}
warnings.filterwarnings("error", module="hchol|__main__")


def test(function):
    TESTS[function.__name__] = function


def close(value, exact, bound):
    assert np.shape(value) == np.shape(exact), f"the shape is {np.shape(value)}, not {np.shape(exact)}"
    error, size = np.linalg.norm(np.ravel(value - exact)), np.linalg.norm(np.ravel(exact))
    assert error <= bound * size, f"the error is {error:.2e} of {size:.2e}, above {bound}"


@contextmanager
def raises(kind, words=""):
    try:
        yield
    except kind as error:
        assert words in str(error), f"{error!r} lacks {words!r}"
    else:
        raise AssertionError(f"no {kind} with {words!r}")


def matern(a, b):
    s = np.sqrt(3 * sum((a[:, k, None] - b[:, k]) ** 2 for k in range(a.shape[1])))
    return (1 + s) * np.exp(-s)


def covariance(rng, n, kernel="matern32"):
    """With a dense copy."""
    x, length, nugget = rng.random((n, 2)), np.array([0.2, 0.5]), rng.uniform(0.02, 0.05, n)
    return (hchol.KernelMatrix(x, kernel, length=length, variance=2, nugget=nugget),
            2 * matern(x / length, x / length) + np.diag(nugget))


@test
def kernel_matrices(rng):
    for kernel in "matern32", matern:
        K, dense = covariance(rng, 500, kernel)
        y, new = rng.standard_normal((500, 3)), rng.random((4, 5, 2))
        close(K @ y, dense @ y, 1e-6)
        close(y.T @ K, y.T @ dense, 1e-6)
        close(K.solve(y), np.linalg.solve(dense, y), 1e-4)
        close(K.diagonal(), dense.diagonal(), 1e-6)
        between = 2 * matern(new.reshape(-1, 2) / [0.2, 0.5], K.points / [0.2, 0.5])
        close(K.evaluate(new, y), (between @ y).reshape(4, 5, 3), 1e-12)
    mat = K.mat
    del K
    gc.collect()
    mat.assemble()  # calls the function again
    close(mat.getDiagonal().sum(), dense.trace(), 1e-6)


@test
def statistics(rng):
    K, dense = covariance(rng, 600)
    close(K.logdet(), np.linalg.slogdet(dense)[1], 1e-5)
    close(K.inverse_diagonal() / np.linalg.inv(dense).diagonal(), np.ones(600), 1e-4)

    # A determinant near 1 needs a finer compression, which is made unless the tolerance was given.
    factor = np.exp((0.01 - np.linalg.slogdet(dense)[1]) / 600)
    near_one = {"length": [0.2, 0.5], "variance": 2 * factor, "nugget": (dense.diagonal() - 2) * factor}
    other = hchol.KernelMatrix(K.points, "matern32", **near_one)
    with interrupted_in("MatAssemblyEnd", at_once=True):
        other.logdet()
    close(other.logdet(), 0.01, 1e-5)
    with raises(hchol.SolveError, "may be wrong"):
        hchol.KernelMatrix(K.points, "matern32", tolerance=1e-5, **near_one).logdet()

    class Units:
        def standard_normal(self, shape):
            return np.eye(*shape)
    root = K.sample(Units(), 600)
    close(root @ root.T, dense, 1e-5)
    close(K.sample(7), root @ np.random.default_rng(7).standard_normal(600), 1e-5)


@test
def splines(rng):
    from scipy.interpolate import RBFInterpolator
    x, new = 1000 + 50 * rng.random((400, 2)), 1000 + 50 * rng.random((50, 2))
    y = np.c_[np.sin(x[:, 0] / 10) * x[:, 1], rng.standard_normal(400)]

    def cubic(a, b):
        return np.linalg.norm(a[:, None] - b, axis=2) ** 3
    for ours, theirs in [({}, {}), ({"kernel": "cubic", "degree": 2}, {"kernel": "cubic", "degree": 2}),
                         ({"kernel": cubic}, {"kernel": "cubic"}),
                         ({"kernel": "gaussian", "length": 5 * 0.5 ** 0.5, "degree": 0, "nugget": 0.01},
                          {"kernel": "gaussian", "epsilon": 0.2, "smoothing": 0.01}),
                         ({"nugget": 3}, {"smoothing": 3})]:
        f, exact = hchol.interpolate(x, y, **ours), RBFInterpolator(x, y, **theirs)(new)
        for k in 0, 1:
            close(f(new)[:, k], exact[:, k], 1e-4)
    close(f.leave_one_out(rtol=1e-8)[0], y[0] - RBFInterpolator(x[1:], y[1:], smoothing=3)(x[:1])[0], 1e-3)
    close(hchol.interpolate(x, y[:, 0], "exponential", length=20)(x), y[:, 0], 1e-6)
    line = rng.random(300) ** 3  # so close that the matrix is singular but for rounding
    close(hchol.interpolate(line, np.sin(line), "cubic")([0.3, 0.6]), np.sin([0.3, 0.6]), 1e-6)
    close(hchol.interpolate(x[:3], x[:3, 0])(new), new[:, 0], 1e-9)
    with raises(hchol.SolveError, "line"):
        hchol.interpolate(x[:, [0, 0]], y)
    with raises(hchol.SolveError, "repeated"):
        hchol.interpolate(np.r_[x[1:], x[-1:]], y)


def masks(rng, x):
    """Pairs of data and nuggets, with rows of very different scales."""
    n, data, share = len(x), np.sin(6 * x[:, 0]) + 0.1 * rng.standard_normal(len(x)), rng.random(len(x))
    for part, fill, nugget in (0.1, 1e20, 1e30), (0.1, 9.97e36, 1e40), (0.9, -9999, 1e12), (0.1, 0, 1e80):
        yield np.where(share < part, fill, data), np.where(share < part, nugget, 0.01)
    nuggets = 10 ** (40 * share - 3)
    yield data + np.sqrt(nuggets) * rng.standard_normal(n), nuggets


def solve_scaled(matrix, b):
    """By LAPACK, with each row divided by its largest entry."""
    scale = np.abs(matrix).max(axis=1)
    return np.linalg.solve(matrix / scale[:, None], b / scale)


@test
def scaled_rows(rng):
    x = rng.random((300, 2))
    C = matern(x / 0.2, x / 0.2)
    for (y, nuggets), kernel in zip(masks(rng, x), ["matern32", matern, *3 * ["matern32"]]):
        K = hchol.KernelMatrix(x, kernel, length=0.2, nugget=nuggets)
        exact = solve_scaled(C + np.diag(nuggets), y)
        close(K.evaluate(x, K.solve(y)), C @ exact, 2e-5)
        K.mat.assemble()
        close(C @ K.solve(y, rtol=1e-6), C @ exact, 2e-5)
        close(K.solve(y) / exact, np.ones(300), 1e-2)  # the masked rows too, as leave-one-out errors need them

    def deviation(a):
        return 10 ** (16 * a[:, :1] - 8)
    K = hchol.KernelMatrix(x, lambda a, b: deviation(a) * np.exp(-np.abs(a[:, :1] - b[:, 0])) * deviation(b).T,
                           nugget=deviation(x)[:, 0] ** 2)
    s, correlation = deviation(x)[:, 0], np.exp(-np.abs(x[:, :1] - x[:, 0])) + np.eye(300)
    for power in 0, 1, 2:
        y = s ** power * rng.standard_normal(300)
        close(s * K.solve(y), np.linalg.solve(correlation, y / s), 1e-5)


@test
def scaled_fits(rng):
    x = rng.random((300, 2))
    r = np.linalg.norm(x[:, None] - x, axis=2)
    fits = [({"kernel": "matern32", "degree": -1}, matern(x, x), np.empty((300, 0))),
            ({"kernel": "matern32", "degree": 0}, matern(x, x), np.ones((300, 1))),
            ({"kernel": "thin_plate"}, r ** 2 * np.log(r + (r == 0)), np.c_[np.ones(300), x])]
    for y, nuggets in masks(rng, x):
        for keywords, C, B in fits:
            system = np.block([[C + np.diag(nuggets), B], [B.T, 0 * B.T @ B]])
            exact = np.c_[C, B] @ solve_scaled(system, np.r_[y, 0 * B[0]])
            close(hchol.interpolate(x, y, nugget=nuggets, **keywords)(x), exact, 1e-5)
    masked = rng.random(300) < 0.1
    try:  # past the limit, rounding decides between the right fit and an error
        f = hchol.interpolate(x, np.where(masked, 1e20, x[:, 0] ** 2), nugget=np.where(masked, 1e300, 0.01))
    except hchol.SolveError as error:
        assert "nugget is over 1e+80" in str(error), error
    else:
        close(f(x), hchol.interpolate(x[~masked], x[~masked, 0] ** 2, nugget=0.01)(x), 1e-5)


@test
def array_types(rng):
    whole = rng.integers(-50, 50, (200, 2))
    K = hchol.KernelMatrix(whole.astype(float), "exponential", length=20, nugget=1)
    y = rng.integers(0, 2, (200, 3))
    product, solution = K @ y.astype(float), K.solve(y.astype(float))
    for convert in [np.asfortranarray, np.ndarray.tolist, lambda a: np.repeat(a, 2, axis=0)[::2],
                    *(lambda a, kind=kind: a.astype(kind) for kind in (np.int8, np.float32, np.longdouble, ">f8"))]:
        other = hchol.KernelMatrix(convert(whole), "exponential", length=np.int64(20), nugget=1)
        close(other @ convert(y), product, 1e-14)
    close(K.solve(y.astype(bool)[:, 1]), solution[:, 1], 1e-12)
    for factor in 1e-200, 1e200:
        close(K.solve(factor * y) / factor, solution, 1e-9)
    for shape in (200, 0), (200, 1), (200,):
        for result in K @ np.zeros(shape), K.solve(np.zeros(shape)), K.evaluate(whole, np.zeros(shape)):
            close(result, np.zeros(shape), 0)
    close(K.evaluate(np.empty((0, 2)), y), np.empty((0, 3)), 0)


@test
def scipy_operators(rng):
    from scipy.sparse.linalg import aslinearoperator, cg, eigsh
    K, dense = covariance(rng, 150)
    y = rng.standard_normal(150)
    close(dense @ cg(K, y, atol=0)[0], y, 1e-4)
    close(eigsh(K, 2, v0=y)[0], np.linalg.eigvalsh(dense)[-2:], 1e-6)
    close((2 * aslinearoperator(K)).H @ y, 2 * dense @ y, 1e-6)


@test
def few_points(rng):
    """Some ranks then have no rows."""
    K = hchol.KernelMatrix([0.5], "gaussian", variance=3, nugget=1)
    close(K.solve([[2, 8]]), np.array([[0.5, 2]]), 1e-9)
    close(K @ [[1, 2]], np.array([[4, 8]]), 1e-7)
    close(K.evaluate([1.5], [2]), 6 * np.exp([-0.5]), 1e-14)


@test
def refusals(rng):
    x, y = rng.random((100, 2)), rng.random(100)
    K = hchol.KernelMatrix(x, "matern52", length=0.1, nugget=0.1)
    bad = np.where(np.arange(100) == 7, np.nan, y)
    for kind, words, attempt in [
            (ValueError, "(100,) or (100, k), not (99,)", lambda: K @ y[1:]),
            (ValueError, "b holds NaN or infinity at [7]", lambda: K.solve(bad)),
            (TypeError, "complex", lambda: K.solve(1j * y)),
            (ValueError, "masked", lambda: K.solve(np.ma.masked_invalid(bad))),
            (ValueError, "(m, 2)", lambda: K.evaluate(np.ones((5, 3)), y)),
            (ValueError, "points holds NaN", lambda: hchol.KernelMatrix(bad, "gaussian")),
            (ValueError, "empty", lambda: hchol.KernelMatrix(x[:0], "gaussian")),
            (ValueError, "matern32", lambda: hchol.KernelMatrix(x, "matern")),
            (ValueError, "each axis", lambda: hchol.KernelMatrix(x, "gaussian", length=[1, 2, 3])),
            (ValueError, "positive", lambda: hchol.KernelMatrix(x, "gaussian", length=0)),
            (ValueError, "negative", lambda: hchol.KernelMatrix(x, "gaussian", nugget=-y)),
            (ValueError, "must return the shape", lambda: hchol.KernelMatrix(x, lambda a, b: np.ones(len(a)))),
            (ValueError, "result holds NaN", lambda: hchol.KernelMatrix(x, lambda a, b: np.nan * matern(a, b))),
            (ValueError, "not symmetric", lambda: hchol.KernelMatrix(x, lambda a, b: matern(a, b) + a[:, :1])),
            (hchol.SolveError, "indefinite", lambda: hchol.KernelMatrix(x, lambda a, b: matern(a, b) - 0.9).solve(y)),
            (hchol.SolveError, "not converge", lambda: K.solve(y, rtol=1e-18)),
            (hchol.SolveError, "singular", lambda: hchol.KernelMatrix(np.r_[x[1:], x[-1:]], "exponential").solve(y)),
            (FileNotFoundError, "absent.stl", lambda: hchol.Hypersingular("absent.stl")),
            (ValueError, "Cannot", lambda: hchol.Hypersingular(MESHES / "bad/moebius-strip.msh")),
            (ValueError, "degree", lambda: hchol.Hypersingular(MESHES / "cube.msh", degree=0))]:
        with raises((kind, hchol.Error) if RANK else kind, "" if RANK else words):
            attempt()
    close(K @ K.solve(y), y, 1e-9)


@test
def kernel_exception(rng):
    mine, calls = KeyError("the user's own"), iter(range(90))

    def failing(a, b):
        if next(calls, None) is None:
            raise mine
        return matern(a, b)
    try:
        hchol.KernelMatrix(rng.random((300, 2)), failing, comm=hchol.PETSc.COMM_SELF)
    except KeyError as error:
        assert error is mine and "failing" in [entry.name for entry in traceback.extract_tb(error.__traceback__)]
    else:
        raise AssertionError("the exception was lost")


@contextmanager
def interrupted_in(function, at_once=False):
    """Sends SIGINT as that function of the library is entered, or soon after. It must then stop by itself."""
    codes, done, main = [], threading.Event(), threading.get_ident()
    real = getattr(hchol._load.library, function)

    def watched(*arguments):
        steps = [partial(ctypes.CDLL(None)["raise"], int(signal.SIGINT))] * at_once + [partial(real, *arguments)]
        codes.extend(map(methodcaller("__call__"), steps))  # no Python code runs in between
        return codes[-1]

    def press():
        while not done.wait(0.01) and sys._current_frames()[main].f_code is not watched.__code__:
            pass
        if not done.is_set():
            os.kill(os.getpid(), signal.SIGINT)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it for a job in the background
    setattr(hchol._load.library, function, watched)
    if not at_once:
        threading.Thread(target=press).start()
    try:
        with raises(KeyboardInterrupt):
            yield
    finally:
        done.set()
        setattr(hchol._load.library, function, real)
    assert codes[-1] == 59, f"{function}() gave {codes}, and not PETSC_ERR_SIG"


@test
def control_c(rng):
    with interrupted_in("MatAssemblyEnd"):
        hchol.KernelMatrix(rng.random((20000, 8)), "exponential", comm=hchol.PETSc.COMM_SELF)
    K, y = hchol.KernelMatrix(rng.random((300, 3)), "exponential", comm=hchol.PETSc.COMM_SELF), rng.random(300)
    with interrupted_in("KSPSolve", at_once=True):
        K.solve(y)
    close(K @ K.solve(y), y, 1e-9)


@test
def thin_ellipse(rng):
    def ellipse(thickness, n=400):
        angle, k = 2 * np.pi * np.arange(n) / n, np.arange(n)
        return hchol.Hypersingular((np.c_[np.cos(angle), thickness * np.sin(angle)], np.c_[k, (k + 1) % n]))
    W = ellipse(1e-3)
    b = W.load(lambda p, n: n[:, 0])
    close(W.solve(b) @ b - W.volume, np.pi * 1e-6, 2e-3)
    with warnings.catch_warnings(), raises(RuntimeWarning, "so thin"):
        warnings.simplefilter("error")
        ellipse(1e-6, 50)


@test
def hypersingular(rng):
    W = hchol.Hypersingular(MESHES / "cube.msh", degree=2)
    u = W.interpolate(lambda p, n: np.c_[p[:, 0], p[:, 0] * p[:, 1]])
    close(np.diag(u.T @ W @ u), np.array([2 / 3, 0.455111072408]), 1e-6)
    close(W.load(lambda p, n: 1).sum(), 6.0, 1e-13)
    close(W.potential(np.ones(W.shape[0]), [[0.5, 0.5, 0.5], [2, 0, 0]]), np.array([-1, 0]), 1e-9)

    def dipole(p):
        r = p - 0.5
        return r[:, 0] / np.linalg.norm(r, axis=1) ** 3

    def slope(p, n):
        return (dipole(p + 1e-5 * n) - dipole(p - 1e-5 * n)) / 2e-5
    phi, outside = W.solve(-W.load(slope)), rng.uniform(1.5, 3, (5, 3))
    close(W.potential(phi, outside), dipole(outside), 2e-3)
    close(W.gradient(phi, outside)[:, 1], slope(outside, np.array([0, 1, 0])), 2e-3)
    close(W.trace(phi), dipole(W.nodes), 2e-2)
    source = W.neumann(lambda p, n: -np.sum((p - 0.5) * n, axis=1) / np.linalg.norm(p - 0.5, axis=1) ** 3)
    close(source, 1 / np.linalg.norm(W.nodes - 0.5, axis=1), 2e-3)
    with raises(ValueError, "net flux"):
        W.solve(W.load(lambda p, n: 1 + n[:, 0]))
    with raises(ZeroDivisionError):
        W.load(lambda p, n: 1 // 0)
    with raises(ValueError, "must return"):
        W.load(lambda p, n: p[1:, 0])
    W.write("cube.vtu", phi=phi)
    assert RANK or b'Name="phi_velocity"' in Path("cube.vtu").read_bytes()

    angle = 2 * np.pi * np.arange(64) / 64
    vertices = np.c_[np.cos(angle), np.sin(angle)]
    circle = hchol.Hypersingular((vertices, np.c_[np.arange(64), np.roll(np.arange(64), -1)]), alpha=None)
    close(circle.nodes, vertices, 1e-14)
    close(circle.solve(circle.load(lambda p, n: n)), 2 * vertices, 2e-3)


@test
def on_ranks(rng):
    """A little of everything, and what only several ranks can get wrong."""
    K, dense = covariance(rng, 300, matern)
    y = rng.standard_normal((300, 2))
    close(dense @ K.solve(y), y, 1e-4)
    close(K.evaluate(K.points, y) + (K.diagonal() - 2)[:, None] * y, K @ y, 1e-6)
    close(K.logdet(), np.linalg.slogdet(dense)[1], 1e-5)
    assert K.sample(rng).shape == (300,)
    close(hchol.interpolate(K.points, y)(K.points), y, 1e-5)
    W = hchol.Hypersingular(MESHES / "cube.msh")
    close(np.trace(W.nodes.T @ W @ W.nodes), 2.0, 1e-6)
    if RANKS > 1:
        with raises(ValueError, "differs between the ranks"):
            K @ (y + RANK)
        with raises(hchol.Error if RANK else ZeroDivisionError):
            W.load(lambda p, n: 1 // RANK)
        with raises(hchol.Error if RANK else ZeroDivisionError):
            hchol.KernelMatrix(K.points, lambda a, b: matern(a, b) + 0 // RANK)
    own = hchol.KernelMatrix([0, 1], "exponential", nugget=RANK, comm=hchol.PETSc.COMM_SELF)
    close(own @ [1, 0], np.array([1 + RANK, np.exp(-1)]), 1e-7)


def main(tests):
    for name in sys.argv[1:] or tests:
        tests[name](np.random.default_rng(1))


if __name__ == "__main__":
    main(TESTS)
