"""Matrices of a kernel between points."""
import ctypes
import sys
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Ranks, real, spread
from ._library import Int, call, create_mat, exclusive, keep
from ._load import PETSc
from ._operator import FINEST_TOLERANCE, Operator, assemble

KERNELS = ("exponential", "matern32", "matern52", "gaussian", "thin_plate", "cubic")  # as in HCholRadialType
KernelFunction = Callable[[Array, Array], ArrayLike]
Verify = Literal["sampled", "full"]
_BLOCK_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_int, Int, Int, Int, *3 * [ctypes.c_void_p], ctypes.c_void_p)
_MEMORY: Any = ctypes.c_char * (sys.maxsize // 2)  # of any length: making a type for each takes longer than a block
_INDEX, _REAL = np.dtype(PETSc.IntType), np.dtype(np.float64)
_PETSC_ERR_USER = 83
# Entries are compressed relative to the diagonal, so a nugget this many times the variance would cost their digits.
_HUGE_NUGGET = 1e4


def _view(address: int, item: Any, count: int) -> Any:
    return np.frombuffer(_MEMORY.from_address(address), item, count)


def _block_function(kernel: KernelFunction, variance: float, left: Array, right: Array, nugget: Array | None) -> Any:
    """The user's function as an HCholKernelFn."""
    def fill(dim: int, m: int, n: int, row_address: int, column_address: int, address: int, context: int) -> int:
        try:
            rows, columns = _view(row_address, _INDEX, m), _view(column_address, _INDEX, n)
            values = real(kernel(left.take(rows, axis=0), right.take(columns, axis=0)), "The kernel's result")
            if values.shape != (m, n):
                raise ValueError(f"For {m} and {n} points the kernel must return the shape {m, n}, not {values.shape}")
            block = _view(address, _REAL, m * n).reshape(n, m).T
            np.multiply(values, variance, out=block)
            if nugget is not None:
                i, j = (rows[:, np.newaxis] == columns).nonzero()
                if len(i):
                    block[i, j] += nugget[rows[i]]
        except BaseException as exception:
            keep(exception)
            return _PETSC_ERR_USER
        return 0
    return _BLOCK_FUNCTION(fill)


class KernelMatrix(Operator):
    """The matrix variance * k(x_i, x_j) + diag(nugget), compressed as it is created.

    With r the distance once each coordinate is divided by its length, the built-in kernels are

        "exponential"   exp(-r)
        "matern32"      (1 + s) exp(-s),            s = sqrt(3) r
        "matern52"      (1 + s + s^2 / 3) exp(-s),  s = sqrt(5) r
        "gaussian"      exp(-r^2 / 2)
        "thin_plate"    r^2 log r
        "cubic"         r^3

    The last two are indefinite: solve with them through interpolate().

    Args:
        points: Of shape (n, dim), or (n,) on a line.
        kernel: One of those names, or a symmetric function that takes two arrays of points a and b, divided by the
            length, and returns an array of shape (len(a), len(b)).
        length: One, or one for each axis.
        variance: The kernel's factor.
        nugget: What is added to the diagonal, such as the variance of noise: one, or one for each point.
        tolerance: The relative accuracy of the compression. By default 1e-6, or what the small eigenvalues need;
            logdet() and inverse_diagonal() then compress the matrix again if they need it finer.
        verify: "full" compares every entry with the kernel, where a large matrix is otherwise sampled.
        threads: On each rank; by default its share of the cores. A function is called by one thread only.
        comm: Of petsc4py or mpi4py; by default all ranks.

    Attributes:
        points: Of shape (n, dim).
    """

    @exclusive
    def __init__(self, points: ArrayLike, kernel: str | KernelFunction, *, length: ArrayLike = 1.0,
                 variance: float = 1.0, nugget: ArrayLike = 0.0, tolerance: float | None = None,
                 verify: Verify = "sampled", threads: int | None = None, comm: Any = None) -> None:
        ranks = Ranks(comm)
        self.points = ranks.sites(points)
        self.points.flags.writeable = False
        n, dim = self.points.shape
        self._length = spread(ranks.real(length, "length"), dim, "length", "axis")
        nuggets = spread(ranks.real(nugget, "nugget"), n, "nugget", "point")
        factor = ranks.real(variance, "variance")
        if factor.ndim or factor <= 0:
            raise ValueError(f"variance must be one positive number, not {factor}")
        if self._length.min() <= 0:
            raise ValueError(f"length must be positive, not {self._length.min()}")
        if nuggets.min() < 0:
            raise ValueError(f"nugget must not be negative, but holds {nuggets.min()}")
        if verify not in ("sampled", "full"):
            raise ValueError(f'verify must be "sampled" or "full", not {verify!r}')
        if not callable(kernel) and not (isinstance(kernel, str) and kernel in KERNELS):
            raise ValueError(f"kernel must be a function or one of {', '.join(KERNELS)}, not {kernel!r}")
        self._kernel, self._variance, self._nuggets = kernel, float(factor), nuggets
        self._verify, self._threads = verify, threads
        super().__init__(ranks, self._compress(ranks, tolerance), threads)
        self._adaptive = tolerance is None and not PETSc.Options().hasName("mat_hchol_tol")
        self._state, self._tolerance = self.mat.stateGet(), 1.0

    def _compress(self, ranks: Ranks, tolerance: float | None) -> Any:
        """A new Mat."""
        rows, kernel, nuggets = ranks.share(len(self.points)), self._kernel, self._nuggets
        if nuggets.max() / _HUGE_NUGGET > max(self._variance, nuggets.min()):
            nuggets = np.minimum(nuggets, max(self._variance, nuggets.min()))  # the rest is added afterwards
        layout = ranks.comm, rows.stop - rows.start, *self.points.shape
        if callable(kernel):
            scaled = self.points / self._length
            function = _block_function(kernel, self._variance, scaled, scaled, nuggets if nuggets.any() else None)
            mat = create_mat("MatCreateHCholFromKernel", *layout, scaled[rows], function, None)
            mat.setAttr("hchol_kernel", function)  # the Mat may outlive this object
        else:
            mat = create_mat("MatCreateHCholRadial", *layout, self.points[rows], ctypes.c_int(KERNELS.index(kernel)),
                             self._variance, self._length, nuggets[rows])
        call("MatHCholSetVerifyType", mat, ctypes.c_int(self._verify == "full"))
        assemble(mat, tolerance, self._threads)
        if nuggets is not self._nuggets:
            attributes = mat.getDict()
            mat = create_mat("MatDuplicate", mat, ctypes.c_int(PETSc.Mat.DuplicateOption.COPY_VALUES))
            mat.getDict().update(attributes)  # unlike the original, it keeps the rest if it is assembled again
            rest = ranks.vec((self._nuggets - nuggets)[rows])
            call("MatDiagonalSet", mat, rest, ctypes.c_int(PETSc.InsertMode.ADD_VALUES))
        return mat

    def _tighten(self, factor: float) -> bool:
        """Unless the user has chosen the tolerance, or has changed the Mat. After a failure the old one stays."""
        measured = np.zeros(1)
        call("MatHCholGetError", self.mat, measured, None)
        reached = min(measured[0], self._tolerance)
        if not self._adaptive or self.mat.stateGet() != self._state or reached <= FINEST_TOLERANCE:
            return False
        tolerance = max(reached / factor, FINEST_TOLERANCE)
        self._replace(self._compress(self._ranks, tolerance))
        self._state, self._tolerance = self.mat.stateGet(), tolerance
        return True

    @exclusive
    def evaluate(self, points: ArrayLike, weights: ArrayLike) -> Array:
        """The sums of variance * k(x, x_j) * weights[j] at new points x, in about (n + m) log n time.

        With weights = solve(y) that is the mean of a Gaussian process, given y. The nugget does not enter. The error is
        at most the tolerance times the mean size of the sums, which is checked on a sample of them.

        Args:
            points: Of shape (m, dim), or any other that ends in dim, such as that of a grid.
            weights: Of shape (n,) or (n, k).

        Returns:
            One value for each point, or k.
        """
        targets, shape = self._ranks.targets(points, self.points.shape[1])
        columns, rest = self._ranks.columns(weights, self.shape[0], "weights")
        if not targets.size or not columns.size:
            return np.empty(shape + rest)
        mine, function = targets[self._ranks.share(len(targets))], None
        if callable(self._kernel):
            mine = mine / self._length
            function = _block_function(self._kernel, self._variance, mine, self.points / self._length, None)
        values, dense = np.empty((len(mine), columns.shape[1])), self._ranks.dense(columns[self._rows])
        call("MatHCholEvaluate", self.mat, dense, len(mine), mine, function, None, values)
        return self._ranks.gather(values).reshape(shape + rest)
