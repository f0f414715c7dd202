/* From the factor of the stand-in A0 = H + G G^T to a preconditioner for the matrix itself, by terms of low rank.
   With M0 = L L^T, let Y = M0^-1 G and E = G^T Y, which for l = L^-1 G is l^T l. */
#include "dense/cholesky.h"
#include "plugin/pcimpl.h"

enum { SQUARES = 8 };

static Matrix Square(const Correction *correction, int which)
{
  const int n = correction->Y.columns;

  return MatrixWrap(correction->storage + (size_t)which * (size_t)n * (size_t)n, PRECISION_DOUBLE, COLUMN_MAJOR, n, n);
}

/* Replaces A by its Cholesky factor R, and gives R^-1 and log det A. */
static bool Decompose(Matrix A, Matrix inverse, double *log_determinant)
{
  if (DenseCholesky(A) != STATUS_OK) return false;
  MatrixCopy(1, A, OVERWRITE, inverse);
  DenseInvertLower(inverse);
  *log_determinant = 0;
  for (int i = 0; i < A.n; i++) *log_determinant += 2 * log(MatrixGet(A, i, i));
  return true;
}

/* K = Y^T A Y, for the scaled matrix. */
static PetscErrorCode Project(PC pc, Matrix K)
{
  const HChol *hchol = pc->data;
  const Thin  *Y     = &hchol->correction.Y;
  Vec          x, y;
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(pc->pmat, &x, &y));
  for (int g = 0; g < Y->columns; g++) {
    PetscCall(VecGetArrayWrite(x, &values));
    for (int i = 0; i < Y->rows; i++) values[i] = MatrixGet(ThinMatrix(Y), i, g) / hchol->scale[i];
    PetscCall(VecRestoreArrayWrite(x, &values));
    PetscCall(MatMult(pc->pmat, x, y));
    PetscCall(VecGetArray(y, &values));
    UnscaleRows(hchol->scale, AsColumn(values, Y->rows));
    PetscCall(ThinDot(Y, AsColumn(values, Y->rows), AsColumn(Columns(K, g, 1).data, K.m)));
    PetscCall(VecRestoreArray(y, &values));
    MatrixSet(K, g, g, MatrixGet(K, g, g) + 1e-14); /* a stabilization below rounding must not pass for a negative one */
  }
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For another alpha: keep M0 on the vectors that G does not see, and take the matrix itself on the span of Y. With an exact factor that
   is the formula of Sherman, Morrison and Woodbury; unlike that, it stays definite with any other. For E = R R^T and K = Q Q^T,
     B = I + G E^-1 (Q - R) R^-1 Y^T,   B^-1 = I + G R^-T (Q^-1 - R^-1) Y^T. */
static PetscErrorCode CorrectStabilization(PC pc, Matrix R, Matrix R_inverse, Matrix E_inverse, bool *definite)
{
  HChol       *hchol = pc->data;
  Correction  *c     = &hchol->correction;
  const Matrix Q = Square(c, 3), Q_inverse = Square(c, 4), work = Square(c, 5);
  double       log_determinant = 0;

  PetscFunctionBegin;
  PetscCall(Project(pc, Q));
  *definite          = Decompose(Q, Q_inverse, &log_determinant);
  c->log_determinant = log_determinant - c->log_determinant;
  c->B[c->count++]   = (Elementary){&hchol->G, &c->Y, Square(c, 6), Square(c, 7)};
  MatrixCopy(-1, R, ADD, Q);
  Gemm(1, Q, R_inverse, OVERWRITE, work);
  Gemm(1, E_inverse, work, OVERWRITE, c->B[0].forward);
  MatrixCopy(-1, R_inverse, ADD, Q_inverse);
  Gemm(1, Transposed(R_inverse), Q_inverse, OVERWRITE, c->B[0].inverse);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* [A0 + G D G^T, G; G^T, 0] = [I, G D / 2; 0, I] [I, 0; Y^T, I] diag(A0, -E) [...]^T [...]^T */
static void AddBorder(HChol *hchol, const Operand *operand, Matrix R, Matrix E_inverse)
{
  Correction  *c         = &hchol->correction;
  const int    n         = c->Y.columns;
  const Matrix diagonals = MatrixWrap(Square(c, 3).data, PRECISION_DOUBLE, COLUMN_MAJOR, n, 4);

  c->B[c->count++] = (Elementary){&hchol->G, &hchol->M, Columns(diagonals, 0, 1), Columns(diagonals, 1, 1)};
  c->B[c->count++] = (Elementary){&hchol->M, &c->Y, Columns(diagonals, 2, 1), Columns(diagonals, 3, 1)};
  c->J             = (Elementary){&hchol->M, &hchol->M, Square(c, 7), Square(c, 1)};
  c->definite      = E_inverse;
  Gemm(-1, R, Transposed(R), OVERWRITE, c->J.forward);
  MatrixCopy(-1, E_inverse, OVERWRITE, c->J.inverse);
  for (int g = 0; g < n; g++) {
    const double values[]        = {operand->excess[g] / 2, -operand->excess[g] / 2, 1, -1};
    const Matrix less_identity[] = {c->J.forward, c->J.inverse, c->definite};

    for (int k = 0; k < 4; k++) MatrixSet(diagonals, g, k, values[k]);
    for (int k = 0; k < 3; k++) MatrixSet(less_identity[k], g, g, MatrixGet(less_identity[k], g, g) - 1);
  }
}

PetscErrorCode CorrectionCreate(PC pc, const Operand *operand, bool *definite)
{
  HChol      *hchol  = pc->data;
  Correction *c      = &hchol->correction;
  const int   n      = hchol->G.columns;
  bool        needed = hchol->M.columns;

  PetscFunctionBegin;
  for (int g = 0; g < n; g++) needed |= operand->excess[g] != 0 && !hchol->singular;
  if (!needed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ThinCreate(hchol->G.comm, THIN_DENSE, hchol->rows, n, &c->Y));
  PetscCall(PetscCalloc1(SQUARES * (size_t)n * (size_t)n, &c->storage));
  const Matrix R = Square(c, 0), R_inverse = Square(c, 1), E_inverse = Square(c, 2);

  MatrixIdentity(R);
  ThinAdd(1, &hchol->G, R, ThinMatrix(&c->Y));
  PetscCall(SolveStandIn(hchol, ThinMatrix(&c->Y)));
  PetscCall(ThinDot(&hchol->G, ThinMatrix(&c->Y), Transposed(R)));
  if (!(*definite = Decompose(R, R_inverse, &c->log_determinant))) PetscFunctionReturn(PETSC_SUCCESS);
  Gemm(1, Transposed(R_inverse), R_inverse, OVERWRITE, E_inverse);
  if (hchol->M.columns) AddBorder(hchol, operand, R, E_inverse);
  else PetscCall(CorrectStabilization(pc, R, R_inverse, E_inverse, definite));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CorrectionDestroy(Correction *correction)
{
  PetscFunctionBegin;
  PetscCall(ThinDestroy(&correction->Y));
  PetscCall(PetscFree(correction->storage));
  *correction = (Correction){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ElementaryApply(const Elementary *E, bool inverse, bool transpose, Matrix X)
{
  const Matrix C = inverse ? E->inverse : E->forward;

  if (!E->P) return PETSC_SUCCESS;
  return transpose ? ThinUpdate(1, E->Q, C.m == C.n ? Transposed(C) : C, E->P, X, X) : ThinUpdate(1, E->P, C, E->Q, X, X);
}
