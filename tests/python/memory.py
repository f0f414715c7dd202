"""Memory stays flat without Python's collector: memory.py [NAME...]. PETSc must count its own, with -malloc_debug."""
import ctypes
import gc
from pathlib import Path

import numpy as np
from module import MESHES, RANKS, main, matern

import hchol

TESTS = {}
COMMS = [None] + [hchol.PETSc.COMM_SELF] * (RANKS > 1)


def test(function):
    TESTS[function.__name__] = function


def petsc_bytes():
    count = ctypes.c_double()
    hchol._load.library.PetscMallocGetCurrentUsage(ctypes.byref(count))
    return count.value


def flat(step):
    """The smallest Vec has 1,000 bytes. The list of sizes is what makes one more Python object."""
    sizes = []
    for _ in range(6):
        step()
        sizes.append((petsc_bytes(), len(gc.get_objects())))
    growth = np.diff(sizes[2:], axis=0).min(axis=0)
    assert sizes[0][0] > 0 and growth[0] < 500 and growth[1] < 2, f"{step} grows: {sizes}"


def failing(a, b):
    raise KeyError


def expect(kind, attempt):
    """Without contextlib, which from Python 3.12 on makes a circle of its own through the exception."""
    try:
        attempt()
    except (kind, hchol.Error):
        return
    raise AssertionError(f"no {kind.__name__}")


@test
def at_once(rng):
    x = rng.random((60, 2))

    def make():
        K = hchol.KernelMatrix(x, matern, nugget=0.1, comm=hchol.PETSc.COMM_SELF)
        K.solve(x)
        yield K
        del K
        yield hchol.interpolate(x, x[:, 0] ** 2, comm=hchol.PETSc.COMM_SELF)
    list(make())
    before = petsc_bytes()
    things = list(make())
    assert petsc_bytes() > before
    del things
    assert petsc_bytes() == before, f"{petsc_bytes() - before} bytes are left"


@test
def new_objects(rng):
    x, y = rng.random((60, 2)), rng.random(60)
    angle = 2 * np.pi * np.arange(16) / 16
    circle = np.c_[np.cos(angle), np.sin(angle)], np.c_[np.arange(16), np.roll(np.arange(16), -1)]
    for comm in COMMS:
        flat(lambda: hchol.KernelMatrix(x, "matern32", nugget=0.1, comm=comm).logdet())
        flat(lambda: hchol.KernelMatrix(x, matern, nugget=0.1, comm=comm).solve(y))
        flat(lambda: hchol.interpolate(x, y, comm=comm).leave_one_out())
        flat(lambda: hchol.Hypersingular(circle, comm=comm).neumann(lambda p, n: 1))
        flat(lambda: expect(KeyError, lambda: hchol.KernelMatrix(x, failing, comm=comm)))
        flat(lambda: expect(hchol.SolveError, lambda: hchol.interpolate(x[:, [0, 0]], y, comm=comm)))
        flat(lambda: expect(ValueError, lambda: hchol.Hypersingular(circle, degree=0, comm=comm)))


@test
def one_object(rng):
    x, y = rng.random((60, 2)), rng.random((60, 2))
    for comm in COMMS:
        K, W = hchol.KernelMatrix(x, matern, nugget=0.1, comm=comm), hchol.Hypersingular(MESHES / "cube.msh", comm=comm)
        u = W.nodes[:, 0]
        for step in [lambda: K @ y, lambda: K @ y[:, 0], lambda: K.solve(y), lambda: K.evaluate(x, y), K.diagonal,
                     K.logdet, K.inverse_diagonal, K.sample, lambda: W.load(lambda p, n: 1), lambda: W.trace(u),
                     lambda: W.potential(u, [2, 2, 2]), lambda: W.gradient(u, [2, 2, 2]),
                     lambda: expect(hchol.SolveError, lambda: K.solve(y, rtol=1e-18)),
                     lambda: expect(KeyError, lambda: W.load(failing))]:
            flat(step)


@test
def likelihoods(rng):
    """The matrix and its factor are not in PETSc's count, so this looks at the process."""
    x, sizes = rng.random((4000, 2)), []
    for k in range(12):
        K = hchol.KernelMatrix(x, "matern32", length=0.2 + k / 1000, nugget=0.01)
        K.logdet()
        K.solve(x[:, 0])
        sizes.append(int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6)
    assert "asan" in Path("/proc/self/maps").read_text() or min(sizes[-3:]) < max(sizes[:4]) + 10, sizes


if __name__ == "__main__":
    gc.disable()
    main(TESTS)
