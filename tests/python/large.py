"""The module against SciPy, above the size up to which the library reads every entry."""
import numpy as np
from module import close, interrupted_in, matern
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist
from scipy.special import xlogy

import hchol

rng = np.random.default_rng(2)
n = 6500
x, new, y = rng.random((n, 2)), rng.uniform(-0.2, 1.2, (4000, 2)), rng.standard_normal(n)

K = hchol.KernelMatrix(x, "matern32", length=0.2, nugget=0.01)
with interrupted_in("PCHCholComputeLogDeterminant", at_once=True):
    K.logdet()
dense = np.concatenate([matern(part / 0.2, x / 0.2) for part in np.split(x, 100)])
dense[np.diag_indices(n)] += 0.01
factor = cho_factor(dense.T, overwrite_a=True)
close(K.logdet(), 2 * np.log(factor[0].diagonal()).sum(), 1e-5)
weights = K.solve(y)
close(weights, cho_solve(factor, y), 1e-3)
close(K.evaluate(new, weights)[::10], matern(new[::10] / 0.2, x / 0.2) @ weights, 1e-6)

# The weights of noise are millions of times their sums.
values = np.c_[np.sin(4 * x[:, 0]) * np.cos(3 * x[:, 1]), y]
f = hchol.interpolate(x, values)
for k in 0, 1:
    close(f(x)[:, k], values[:, k], 1e-5)
r = cdist(new[::10], x) / np.linalg.norm(np.ptp(x, axis=0))
close(f.kernel.evaluate(new, f.weights)[::10], xlogy(r * r, r) @ f.weights, 1e-6)


def stripes(a, b):
    """A compact support that is long, thin and slanted, which crosses overlook."""
    turn = np.array([[1, -60], [1, 60]]) / 2
    return np.maximum(1 - cdist(a @ turn, b @ turn), 0) ** 2


K = hchol.KernelMatrix(x[:2000], stripes, verify="sampled")
close(K.evaluate(new, y[:2000]), stripes(new, x[:2000]) @ y[:2000], 1e-6)
