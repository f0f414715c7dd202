"""Interpolates scattered data with radial basis functions: a dense matrix from NumPy, solved through petsc4py.

    python3 interpolation.py -options_file PREFIX/share/hchol/petsc-plugin.conf [-n 3000] [-ksp_view]

The options file loads hchol and selects it. On Debian, install python3-petsc4py and run /usr/bin/python3.
"""
import sys

import numpy as np
import petsc4py
from numpy.typing import NDArray

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402 (PETSc reads its options as it is imported)

Array = NDArray[np.float64]


def height(points: Array) -> Array:
    """The function that is sampled."""
    values: Array = np.sin(4 * points[:, 0]) * np.cos(3 * points[:, 1])
    return values


def kernel(left: Array, right: Array) -> Array:
    """Matern's function of smoothness 3/2, between two sets of points."""
    distance = 10 * np.linalg.norm(left[:, np.newaxis] - right[np.newaxis], axis=2)
    values: Array = (1 + distance) * np.exp(-distance)
    return values


def main() -> None:
    n = PETSc.Options().getInt("n", 3000)
    sites = np.random.default_rng(1).random((n, 2))

    matrix = PETSc.Mat().createDense(n)
    matrix.setUp()
    mine = sites[slice(*matrix.getOwnershipRange())]
    matrix.getDenseArray()[:] = kernel(mine, sites)
    matrix.assemble()
    matrix.shift(1e-6)
    weights, data = matrix.createVecs()
    data.setArray(height(mine))

    ksp = PETSc.KSP().create()
    ksp.setOperators(matrix)
    ksp.setType("cg")
    ksp.setTolerances(rtol=1e-8)
    ksp.setFromOptions()
    ksp.getPC().setCoordinates(mine)  # after the options, as a PC without a type drops them
    ksp.solve(data, weights)
    if ksp.getConvergedReason() < 0:
        sys.exit(f"The solve failed with reason {ksp.getConvergedReason()}")

    target = np.array([[0.4, 0.3]])
    row = data.duplicate()
    row.setArray(kernel(target, mine)[0])
    PETSc.Sys.Print(f"preconditioner: {ksp.getPC().getType()}")
    PETSc.Sys.Print(f"iterations: {ksp.getIterationNumber()}")
    PETSc.Sys.Print(f"error: {abs(row.dot(weights) - height(target)[0]):.2e}")


if __name__ == "__main__":
    main()
