#include "distributed/thin.h"

PetscErrorCode ThinCreate(MPI_Comm comm, ThinFormat format, int rows, int columns, Thin *P)
{
  PetscFunctionBegin;
  *P = (Thin){comm, rows, columns, NULL, NULL};
  PetscCall(PetscCalloc1((size_t)rows * (size_t)(format == THIN_DENSE ? columns : 1) + 1, &P->value));
  if (format == THIN_SPARSE) PetscCall(PetscMalloc1(rows + 1, &P->column));
  for (int i = 0; P->column && i < rows; i++) P->column[i] = -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ThinDuplicate(const Thin *P, Thin *copy)
{
  PetscFunctionBegin;
  PetscCall(ThinCreate(P->comm, P->column ? THIN_SPARSE : THIN_DENSE, P->rows, P->columns, copy));
  PetscCall(PetscArraycpy(copy->value, P->value, (size_t)P->rows * (size_t)(P->column ? 1 : P->columns)));
  if (P->column) PetscCall(PetscArraycpy(copy->column, P->column, P->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ThinDestroy(Thin *P)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(P->column));
  PetscCall(PetscFree(P->value));
  *P = (Thin){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ThinDot(const Thin *Q, Matrix X, Matrix C)
{
  const double *x = X.data;
  double       *c = C.data;

  PetscFunctionBegin;
  MatrixZero(C);
  if (!Q->column) Gemm(1, Transposed(ThinMatrix(Q)), X, ADD, C);
  else
    for (int i = 0; i < Q->rows; i++)
      for (int k = 0; Q->column[i] >= 0 && k < X.n; k++) c[Q->column[i] * C.rs + k] += Q->value[i] * x[i * X.rs + k];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, c, C.m * C.n, MPI_DOUBLE, MPI_SUM, Q->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ThinAdd(double alpha, const Thin *P, Matrix C, Matrix X)
{
  const double *c = C.data;
  double       *x = X.data;

  if (!P->column) Gemm(alpha, ThinMatrix(P), C, ADD, X);
  else
    for (int i = 0; i < P->rows; i++)
      for (int k = 0; P->column[i] >= 0 && k < X.n; k++) x[i * X.rs + k] += alpha * P->value[i] * c[P->column[i] * C.rs + k * C.cs];
}

PetscErrorCode ThinUpdate(double alpha, const Thin *P, Matrix C, const Thin *Q, Matrix X, Matrix Y)
{
  const int n = Q->columns;
  double   *data;

  PetscFunctionBegin;
  if (!n) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(2 * (size_t)n * (size_t)X.n, &data));
  const Matrix dots = MatrixWrap(data, PRECISION_DOUBLE, ROW_MAJOR, n, X.n), mixed = C.data ? Rows(dots, n, n) : dots;

  PetscCall(ThinDot(Q, X, dots));
  if (C.data && C.n == n) Gemm(1, C, dots, OVERWRITE, mixed);
  else
    for (int g = 0; C.data && g < n; g++) MatrixCopy(MatrixGet(C, g, 0), Rows(dots, g, 1), OVERWRITE, Rows(mixed, g, 1));
  ThinAdd(alpha, P, mixed, Y);
  PetscCall(PetscFree(data));
  PetscFunctionReturn(PETSC_SUCCESS);
}
