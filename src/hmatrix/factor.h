/* The Cholesky factor and the inverse of a whole H-matrix. */
#pragma once
#include "hmatrix/arithmetic.h"
#include "hmatrix/hmatrix.h"

/* The matrix to factor: a modified H, plus b_g b_g^T for each group g, where b_g is `value` on the positions of that group and zero
   elsewhere. Its diagonal should be of order 1. All vectors are whole on every rank. */
typedef struct {
  const HMatrix *H;
  Modification   modification;
  int            groups;
  const int     *group; /* or -1 */
  const double  *value;
  const double  *smooth; /* a vector on which the matrix may be far from its typical size, such as the constants of a Laplacian */
} Problem;

/* The sizes of a diagonal tile, against which errors are measured. */
typedef struct {
  double pivot;  /* the smallest squared pivot in a factorization of each leaf on its own */
  double smooth; /* the Rayleigh quotient of the smooth vector */
} TileScale;

typedef struct {
  double    tolerance;
  int       rank; /* a cap, if positive */
  Precision precision;
  Partition partition;
  bool      keep_smooth; /* whether truncations are exact on the smooth vector, which halves the iterations of a coarse factor */
} Accuracy;

/* Collective. Fills in a TileScale for each tile, or finds that a leaf is not definite. */
Status ProblemMeasure(const Problem *problem, int threads, TileScale scales[]);

/* The update that stands for tile (i, j) of the matrix. */
Status ProblemGetTile(Arena *arena, const Problem *problem, int i, int j, Precision precision, Update *S);

/* Collective. L L^T ~ the matrix. `dropped` is this rank's largest truncation error, also after a pivot has failed. */
Status HMatrixFactor(const Problem *problem, const TileScale scales[], Accuracy accuracy, Execution execution, HMatrix **L,
                     double *dropped);

/* Z ~ -(L L^T)^-1, on one rank. The intermediate L^-T is computed to `inner` accuracy. */
Status HMatrixInvert(const HMatrix *L, Accuracy inner, Accuracy outer, Execution execution, HMatrix **Z);
