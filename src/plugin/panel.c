/* PETSc's vectors and dense matrices as row-major panels. */
#include "plugin/plugin.h"

enum { WIDEST_PANEL = 128 };

PetscErrorCode ApplyToVec(PanelFn *f, void *context, Vec x, Vec y)
{
  PetscScalar *values;
  PetscInt     rows;

  PetscFunctionBegin;
  PetscCall(VecCopy(x, y));
  PetscCall(VecGetLocalSize(y, &rows));
  PetscCall(VecGetArray(y, &values));
  PetscScalar          none  = 0; /* a rank without rows has no array */
  const PetscErrorCode error = f(context, AsColumn(rows ? values : &none, (int)rows));

  PetscCall(VecRestoreArray(y, &values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ApplyToMat(PanelFn *f, void *context, Mat X, Mat Y)
{
  const PetscScalar *x;
  PetscScalar       *y, *work;
  PetscInt           rows, columns, ldx, ldy;
  PetscErrorCode     error = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(X, &rows, NULL));
  PetscCall(MatGetSize(X, NULL, &columns));
  PetscCall(MatDenseGetLDA(X, &ldx));
  PetscCall(MatDenseGetLDA(Y, &ldy));
  PetscCall(MatDenseGetArrayRead(X, &x));
  PetscCall(MatDenseGetArrayWrite(Y, &y));
  PetscCall(PetscMalloc1((size_t)rows * (size_t)PetscMin(columns, WIDEST_PANEL) + 1, &work));
  for (ptrdiff_t j = 0; j < columns && !error; j += WIDEST_PANEL) {
    const Matrix panel = MatrixWrap(work, PRECISION_DOUBLE, ROW_MAJOR, (int)rows, (int)PetscMin(WIDEST_PANEL, columns - j));

    if (rows) MatrixCopy(1, (Matrix){(PetscScalar *)x + j * ldx, 1, ldx, panel.m, panel.n, PRECISION_DOUBLE}, OVERWRITE, panel);
    error = f(context, panel);
    if (rows) MatrixCopy(1, panel, OVERWRITE, (Matrix){y + j * ldy, 1, ldy, panel.m, panel.n, PRECISION_DOUBLE});
  }
  PetscCall(PetscFree(work));
  PetscCall(MatDenseRestoreArrayWrite(Y, &y));
  PetscCall(MatDenseRestoreArrayRead(X, &x));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ScaleRows(const double d[], Matrix X)
{
  for (int i = 0; i < X.m; i++)
    for (int k = 0; k < X.n; k++) ((double *)X.data)[i * X.rs + k] *= d[i];
}

void UnscaleRows(const double d[], Matrix X)
{
  for (int i = 0; i < X.m; i++)
    for (int k = 0; k < X.n; k++) ((double *)X.data)[i * X.rs + k] /= d[i];
}
