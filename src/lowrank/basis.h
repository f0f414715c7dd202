/* Orthonormal bases from Gram matrices, so that all work on long vectors is done by matrix products. */
#pragma once
#include "dense/matrix.h"

/* Fills the first `*count` columns of `basis` with an orthonormal basis of the columns of Y, orthogonal to those of Q, which are
   orthonormal. Y must have been projected against Q once. Directions that the precision cannot resolve beside the largest are left out.
   `basis` has the shape of Y, which is destroyed. */
Status Orthonormalize(Arena *arena, Matrix Q, Matrix Y, Matrix basis, int *count);

/* Y -= Q Q^T Y */
Status ProjectOut(Arena *arena, Matrix Q, Matrix Y);

/* G = Y^T Y, as a column-major double matrix in the arena. */
Status Gram(Arena *arena, Matrix Y, Matrix *G);
