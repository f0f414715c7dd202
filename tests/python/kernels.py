"""Tests of kernel functions: kernels.py [NAME...] runs those that are named, or all, on any number of ranks."""
import inspect
import sys
import time
import warnings

import numpy as np
from module import RANK, close, matern, raises

import hchol

TESTS = {}


def test(function):
    TESTS[function.__name__] = function


@test
def rare_entries(rng):
    """Two subjects were measured twice, at distant places. A subject's number is a tiny second coordinate."""
    n, twice = 6200, np.array([[700, 4321], [1500, 5900]])
    subject = np.arange(n)
    subject[twice[:, 1]] = twice[:, 0]
    x, y = np.c_[np.arange(n) / n, 1e-12 * subject], rng.standard_normal(n)

    def kernel(a, b):
        return 1 / (1 + (a[:, :1] - b[:, 0]) ** 2) + 0.5 * (a[:, 1:] == b[:, 1])
    K, rows = hchol.KernelMatrix(x, kernel, nugget=0.1), twice.ravel()
    close((K @ y)[rows], kernel(x[rows], x) @ y + 0.1 * y[rows], 1e-5)
    close(K.evaluate(x[:1600], y)[twice[:, 0]], kernel(x[twice[:, 0]], x) @ y, 1e-12)

    def undefined_once(a, b):
        return np.where((a[:, :1] + b[:, 0] == x[twice[0], 0].sum()) & (a[:, 1:] == b[:, 1]), np.nan, kernel(a, b))
    with raises(ValueError, "NaN"):
        hchol.KernelMatrix(x, undefined_once, nugget=0.1)


class GivesUp(Exception):
    pass


@test
def long_check(rng):
    x, y = rng.random((40000, 1)), np.ones(40000)

    def slow_for(calls):
        left = iter(range(calls))

        def kernel(a, b):
            if next(left, None) is None:
                raise GivesUp
            time.sleep(2e-6 * len(a) * len(b))
            return matern(a, b)
        return kernel

    def warnings_of(work):
        with warnings.catch_warnings(record=True) as heard, raises(GivesUp):
            warnings.simplefilter("always")
            work()
        return heard
    heard = warnings_of(lambda: hchol.interpolate(x, y, slow_for(12)))
    assert len(heard) == (RANK == 0), heard
    assert all('verify="sampled"' in str(each.message) and each.filename == __file__ for each in heard), heard
    assert not warnings_of(lambda: hchol.interpolate(x, y, slow_for(12), verify="sampled"))

    pause = 0

    def later_slow(a, b):
        time.sleep(pause * len(a) * len(b))
        return matern(a, b)
    K, pause = hchol.KernelMatrix(x[:500], later_slow, nugget=0.1), 2e-6
    with warnings.catch_warnings(), raises(hchol.Error if RANK else RuntimeWarning, "" if RANK else "minutes"):
        warnings.simplefilter("error")
        K.evaluate(np.zeros((400000, 1)), y[:500])
    close(K.evaluate(x[:2], y[:500]), matern(x[:2], x[:500]) @ y[:500], 1e-12)


class Noisy:
    """Like scikit-learn's (Matern + White(0.1)) * (Linear + White(0.2)): only k(a) and k.diag(a) have the noise."""

    def __call__(self, a, b=None):
        white = np.eye(len(a)) if b is None else 0
        b = a if b is None else b
        return (matern(a, b) + 0.1 * white) * (1 + a @ b.T + 0.2 * white)

    def diag(self, a):
        return 1.1 * (1.2 + (a * a).sum(axis=1))


class OnlyDiagonal(Noisy):
    def __call__(self, a, b):
        return super().__call__(a, b)


@test
def white_noise(rng):
    x, y, new, noisy = rng.random((300, 2)), rng.standard_normal(300), rng.random((7, 2)), Noisy()
    x[[1, 200, 299]] = new[0] = x[0]
    dense, between = 3 * noisy(x / 0.5) + 0.01 * np.eye(300), 3 * noisy(new / 0.5, x / 0.5)
    for kernel in noisy, noisy.__call__, OnlyDiagonal():
        K = hchol.KernelMatrix(x, kernel, length=0.5, variance=3, nugget=0.01)
        close(K @ np.eye(300, 2), dense[:, :2], 1e-6)
        close(K.diagonal(), dense.diagonal(), 1e-6)
        close(K.evaluate(new, y), between @ y, 1e-12)
    f = hchol.interpolate(x, y, noisy, degree=-1, length=0.5, variance=3, nugget=0.01)
    close(f(new), between @ np.linalg.solve(dense, y), 1e-4)

    def careless(a, b=None):
        return matern(a, b)
    close(hchol.KernelMatrix(x, careless).diagonal(), np.ones(300), 1e-6)
    with raises(ValueError, "off the diagonal"):
        hchol.KernelMatrix(x, lambda a, b=None: matern(a, a) + 1 if b is None else matern(a, b))


@test
def keywords(rng):
    ours, theirs = (inspect.signature(function).parameters for function in (hchol.interpolate, hchol.KernelMatrix))
    for name, parameter in theirs.items():
        assert parameter.kind != parameter.KEYWORD_ONLY or ours[name] == parameter, name
    with raises(ValueError, "verify must be"):
        hchol.interpolate(rng.random(5), rng.random(5), verify="none")


if __name__ == "__main__":
    for name in sys.argv[1:] or TESTS:
        TESTS[name](np.random.default_rng(1))
