/* The algebra of the shell: products, the diagonal, shifts and scalings. */
#include "plugin/shellimpl.h"

/* Under this share of the well-scaled alpha, the stabilization could drown in the error that compression leaves on the null vectors. */
static const double faint = 1e-3;

static bool IsFaint(const Shell *shell)
{
  for (int g = 0; g < shell->G.columns && !shell->constraints.bordered; g++)
    if (shell->ratio[g] < faint) return true;
  return false;
}

/* X = K X, with `old` and `lumped` as workspace. With a faint stabilization H is taken between the projections I - N G^T and its transpose,
 which makes it vanish on each column of N and not only on their sum. */
static PetscErrorCode MultiplyCore(Shell *shell, Matrix X, Matrix old, Matrix lumped)
{
  const Matrix identity = {0};
  const bool   project  = IsFaint(shell);

  PetscFunctionBegin;
  MatrixCopy(1, X, OVERWRITE, old);
  if (project) PetscCall(ThinUpdate(-1, &shell->N, identity, &shell->G, X, X));
  MatrixCopy(1, X, OVERWRITE, lumped);
  ScaleRows(shell->balance, lumped);
  PetscCall(LayoutMultiply(shell->layout, &shell->H, PRODUCT_SYMMETRIC, shell->threads, X));
  MatrixZero(Rows(X, shell->layout->rows, X.m - shell->layout->rows));
  MatrixCopy(1, lumped, ADD, X);
  if (project) PetscCall(ThinUpdate(-1, &shell->G, identity, &shell->N, X, X));
  PetscCall(ThinUpdate(1, &shell->G, AsColumn(shell->ratio, shell->G.columns), &shell->G, old, X));
  if (shell->constraints.bordered) {
    PetscCall(ThinUpdate(1, &shell->G, identity, &shell->M, old, X));
    PetscCall(ThinUpdate(1, &shell->M, identity, &shell->G, old, X));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat A, bool transpose, Matrix X)
{
  const size_t count = (size_t)X.m * (size_t)X.n;
  Shell       *shell;
  double      *x = X.data, *input;

  PetscFunctionBegin;
  PetscCall(ShellGetAssembled(A, &shell));
  PetscCall(PetscLogEventBegin(hchol_events[EVENT_MULTIPLY], A, 0, 0, 0));
  const double *first = transpose ? shell->left : shell->right, *last = transpose ? shell->right : shell->left;

  PetscCall(PetscMalloc1(3 * count + 1, &input));
  const Matrix work = MatrixWrap(input, PRECISION_DOUBLE, ROW_MAJOR, X.m, X.n);
  PetscCall(PetscArraycpy(input, x, count));
  ScaleRows(first, X);
  PetscCall(MultiplyCore(shell, X, Rows(work, X.m, X.m), Rows(Rows(work, X.m, X.m), X.m, X.m)));
  for (size_t i = 0, at = 0; i < (size_t)X.m; i++)
    for (int k = 0; k < X.n; k++, at++) x[at] = shell->factor * last[i] * x[at] + shell->diagonal[i] * input[at];
  PetscCall(PetscFree(input));
  PetscCall(PetscLogEventEnd(hchol_events[EVENT_MULTIPLY], A, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultiplyPlain(void *A, Matrix X)
{
  return Multiply(A, false, X);
}

static PetscErrorCode MultiplyTransposed(void *A, Matrix X)
{
  return Multiply(A, true, X);
}

static PetscErrorCode MatMult_HChol(Mat A, Vec x, Vec y)
{
  return ApplyToVec(MultiplyPlain, A, x, y);
}

static PetscErrorCode MatMultTranspose_HChol(Mat A, Vec x, Vec y)
{
  return ApplyToVec(MultiplyTransposed, A, x, y);
}

static PetscErrorCode MatMatMult_HChol(Mat A, Mat X, Mat Y, void *unused)
{
  (void)unused;
  return ApplyToMat(MultiplyPlain, A, X, Y);
}

static PetscErrorCode MatTransposeMatMult_HChol(Mat A, Mat X, Mat Y, void *unused)
{
  (void)unused;
  return ApplyToMat(MultiplyTransposed, A, X, Y);
}

/* Entry i of the diagonal, less shell->diagonal[i]. */
static double ScaledDiagonal(const Shell *shell, int i)
{
  const double stabilization = shell->G.column[i] < 0 ? 0 : shell->ratio[shell->G.column[i]] * shell->G.value[i] * shell->G.value[i];

  return shell->factor * shell->left[i] * shell->right[i] * (shell->H_diagonal[i] + stabilization);
}

static PetscErrorCode MatGetDiagonal_HChol(Mat A, Vec d)
{
  Shell       *shell;
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(ShellGetAssembled(A, &shell));
  PetscCall(VecGetArrayWrite(d, &values));
  for (int i = 0; i < shell->rows; i++) values[i] = ScaledDiagonal(shell, i) + shell->diagonal[i];
  PetscCall(VecRestoreArrayWrite(d, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AttachNullSpace(Mat A, const Shell *shell)
{
  MatNullSpace space;
  Vec          model, *vectors;
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, &model, NULL));
  PetscCall(VecDuplicateVecs(model, shell->N.columns, &vectors));
  for (int g = 0; g < shell->N.columns; g++) {
    PetscCall(VecGetArrayWrite(vectors[g], &values));
    for (int i = 0; i < shell->rows; i++) values[i] = shell->N.column[i] == g ? shell->N.value[i] / shell->right[i] : 0;
    PetscCall(VecRestoreArrayWrite(vectors[g], &values));
    PetscCall(VecNormalize(vectors[g], NULL));
  }
  PetscCall(MatNullSpaceCreate(shell->layout->comm, PETSC_FALSE, shell->N.columns, vectors, &space));
  PetscCall(MatSetNullSpace(A, space));
  PetscCall(MatSetTransposeNullSpace(A, shell->symmetric ? space : NULL));
  PetscCall(MatNullSpaceDestroy(&space));
  PetscCall(VecDestroyVecs(shell->N.columns, &vectors));
  PetscCall(VecDestroy(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brings the flags, and the null space of an unstabilized matrix, in line with the shifts and scalings. */
PetscErrorCode ShellUpdateProperties(Mat A)
{
  enum { UNSYMMETRIC, SHIFTED, MASKED, FLAGS };
  Shell *shell;
  int    flag[FLAGS] = {0};

  PetscFunctionBegin;
  PetscCall(ShellGetAssembled(A, &shell));
  for (int i = 0; i < shell->rows; i++) {
    flag[UNSYMMETRIC] |= fabs(shell->left[i] - shell->right[i]) > 1e-14 * fabs(shell->left[i]);
    flag[SHIFTED] |= shell->diagonal[i] != 0;
    flag[MASKED] |= shell->right[i] == 0;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, flag, FLAGS, MPI_INT, MPI_MAX, shell->layout->comm));
  shell->symmetric = !flag[UNSYMMETRIC];
  shell->plain     = !flag[SHIFTED] && !flag[MASKED] && shell->factor > 0;
  PetscCall(MatSetOption(A, MAT_SYMMETRIC, shell->symmetric ? PETSC_TRUE : PETSC_FALSE));
  PetscCall(MatSetOption(A, MAT_SYMMETRY_ETERNAL, PETSC_TRUE));
  if (!shell->N.columns || shell->constraints.alpha != 0 || shell->constraints.bordered) PetscFunctionReturn(PETSC_SUCCESS);
  if (!flag[SHIFTED] && !flag[MASKED]) PetscCall(AttachNullSpace(A, shell));
  else {
    PetscCall(MatSetNullSpace(A, NULL));
    PetscCall(MatSetTransposeNullSpace(A, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatScale_HChol(Mat A, PetscScalar a)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellGetAssembled(A, &shell));
  shell->factor *= a;
  for (int i = 0; i < shell->rows; i++) shell->diagonal[i] *= a;
  PetscCall(ShellUpdateProperties(A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatShift_HChol(Mat A, PetscScalar a)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellGetAssembled(A, &shell));
  for (int i = 0; i < shell->rows; i++) shell->diagonal[i] += a;
  PetscCall(ShellUpdateProperties(A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDiagonalScale_HChol(Mat A, Vec left, Vec right)
{
  Shell             *shell;
  const PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(ShellGetAssembled(A, &shell));
  for (int side = 0; side < 2; side++) {
    Vec d = side ? right : left;

    if (!d) continue;
    PetscCall(VecGetArrayRead(d, &values));
    ScaleRows(values, AsColumn(side ? shell->right : shell->left, shell->rows));
    ScaleRows(values, AsColumn(shell->diagonal, shell->rows));
    PetscCall(VecRestoreArrayRead(d, &values));
  }
  PetscCall(ShellUpdateProperties(A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDiagonalSet_HChol(Mat A, Vec d, InsertMode mode)
{
  Shell             *shell;
  const PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(ShellGetAssembled(A, &shell));
  PetscCall(VecGetArrayRead(d, &values));
  for (int i = 0; i < shell->rows; i++)
    shell->diagonal[i] = values[i] + (mode == ADD_VALUES ? shell->diagonal[i] : -ScaledDiagonal(shell, i));
  PetscCall(VecRestoreArrayRead(d, &values));
  PetscCall(ShellUpdateProperties(A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatAXPY_HChol(Mat A, PetscScalar a, Mat X, MatStructure structure)
{
  (void)a, (void)X, (void)structure;
  SETERRQ(PetscObjectComm((PetscObject)A), PETSC_ERR_SUP,
          "An H-matrix takes no MatAXPY(). Use MatDiagonalSet(), or add the entries in the kernel function");
}

PetscErrorCode ShellSetOperations(Mat A)
{
  PetscFunctionBegin;
  /* A MATSHELL would keep these changes to itself, where the PC cannot see them. */
  PetscCall(MatShellSetManageScalingShifts(A));
  PetscCall(MatShellSetOperation(A, MATOP_AXPY, OPERATION(MatAXPY_HChol)));
  PetscCall(MatShellSetOperation(A, MATOP_ZERO_ROWS, NULL));
  PetscCall(MatShellSetOperation(A, MATOP_ZERO_ROWS_COLUMNS, NULL));
  PetscCall(MatShellSetOperation(A, MATOP_MULT, OPERATION(MatMult_HChol)));
  PetscCall(MatShellSetOperation(A, MATOP_MULT_TRANSPOSE, OPERATION(MatMultTranspose_HChol)));
  PetscCall(MatShellSetOperation(A, MATOP_GET_DIAGONAL, OPERATION(MatGetDiagonal_HChol)));
  PetscCall(MatShellSetOperation(A, MATOP_SCALE, OPERATION(MatScale_HChol)));
  PetscCall(MatShellSetOperation(A, MATOP_SHIFT, OPERATION(MatShift_HChol)));
  PetscCall(MatShellSetOperation(A, MATOP_DIAGONAL_SCALE, OPERATION(MatDiagonalScale_HChol)));
  PetscCall(MatShellSetOperation(A, MATOP_DIAGONAL_SET, OPERATION(MatDiagonalSet_HChol)));
  PetscCall(MatShellSetMatProductOperation(A, MATPRODUCT_AB, NULL, MatMatMult_HChol, NULL, MATDENSE, MATDENSE));
  PetscCall(MatShellSetMatProductOperation(A, MATPRODUCT_AtB, NULL, MatTransposeMatMult_HChol, NULL, MATDENSE, MATDENSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
