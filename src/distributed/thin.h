/* Matrices with a few columns, divided by rows like the caller's vectors: the factors of the low-rank terms beside an H-matrix. */
#pragma once
#include "compat.h"
#include "dense/matrix.h"

/* Row-major, or with one entry in each row if `column` is set. */
typedef struct {
  MPI_Comm comm;
  int      rows, columns;
  int     *column; /* by row; -1 for an empty one */
  double  *value;
} Thin;

typedef enum { THIN_SPARSE, THIN_DENSE } ThinFormat;

/* A zero matrix. */
PetscErrorCode ThinCreate(MPI_Comm comm, ThinFormat format, int rows, int columns, Thin *P);
PetscErrorCode ThinDuplicate(const Thin *P, Thin *copy);
PetscErrorCode ThinDestroy(Thin *P);

static inline Matrix ThinMatrix(const Thin *P)
{
  return MatrixWrap(P->value, PRECISION_DOUBLE, ROW_MAJOR, P->rows, P->columns);
}

/* Collective. C = Q^T X, row-major, on every rank. */
PetscErrorCode ThinDot(const Thin *Q, Matrix X, Matrix C);

/* X += alpha P C */
void ThinAdd(double alpha, const Thin *P, Matrix C, Matrix X);

/* Collective. Y += alpha P C Q^T X, where C is square, or a column that stands for a diagonal, or has no data and stands for I. X may be Y.
 */
PetscErrorCode ThinUpdate(double alpha, const Thin *P, Matrix C, const Thin *Q, Matrix X, Matrix Y);
