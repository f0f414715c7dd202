/* Reading the matrix: whatever it is, the factorization sees an H-matrix with a unit diagonal, plus a term of low rank. */
#include "dense/random.h"
#include "distributed/agree.h"
#include "plugin/pcimpl.h"
#include "plugin/shellimpl.h"

static const char not_symmetric[] = "The matrix is not symmetric%s, and hchol needs one that is. Pass a symmetric matrix as the second "
                                    "argument of KSPSetOperators() (MatZeroRowsColumns() keeps symmetry), or use -pc_type gamg, ilu or lu";

/* Turns the diagonal, which hchol->scale holds, into its square root. A row without a positive one will fail as a pivot, or be fixed. */
static PetscErrorCode TakeRoots(HChol *hchol, MPI_Comm comm)
{
  double largest = 0;
  Status status  = STATUS_OK;

  PetscFunctionBegin;
  for (int i = 0; i < hchol->rows; i++) {
    if (!isfinite(hchol->scale[i])) status = STATUS_NOT_FINITE;
    largest = fmax(largest, fabs(hchol->scale[i]));
  }
  PetscCall(StatusCheck(comm, status, "reading its diagonal"));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, comm));
  for (int i = 0; i < hchol->rows; i++) hchol->scale[i] = sqrt(hchol->scale[i] > 0 ? hchol->scale[i] : largest > 0 ? largest : 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadShell(PC pc, Shell *shell, Operand *operand)
{
  HChol       *hchol = pc->data;
  MPI_Comm     comm  = PetscObjectComm((PetscObject)pc);
  const double root  = sqrt(fabs(shell->factor));

  PetscFunctionBegin;
  PetscCheck(shell->symmetric, comm, PETSC_ERR_SUP, not_symmetric, " after MatDiagonalScale()");
  PetscCheck(shell->plain || !shell->M.columns, comm, PETSC_ERR_SUP,
             "hchol cannot factor a saddle-point matrix that was shifted or negated");
  PetscCall(LayoutDestroy(&hchol->layout));
  hchol->layout     = LayoutReference(shell->layout);
  hchol->own_layout = false;
  hchol->singular   = shell->plain && shell->G.columns && !shell->M.columns && shell->constraints.alpha == 0;
  operand->H        = &shell->H;
  operand->eta      = shell->eta;
  operand->sign     = shell->factor < 0 ? -1 : 1;
  operand->weighed  = !shell->plain;
  PetscCall(ThinDuplicate(&shell->G, &hchol->G));
  PetscCall(ThinDuplicate(&shell->M, &hchol->M));
  PetscCall(PetscMalloc1(shell->G.columns, &operand->excess));
  for (int g = 0; g < shell->G.columns; g++) operand->excess[g] = operand->sign * shell->ratio[g] - 1;
  for (int i = 0; i < hchol->rows; i++) {
    const double inner = shell->plain ? 1 : operand->sign * shell->H_diagonal[i] + shell->G.value[i] * shell->G.value[i];

    hchol->scale[i] = root * root * shell->right[i] * shell->right[i] * inner + shell->diagonal[i];
  }
  PetscCall(TakeRoots(hchol, comm));
  for (int i = 0; i < hchol->rows; i++) {
    if (shell->plain) hchol->scale[i] = root * shell->right[i];
    operand->weight[i]   = root * shell->right[i] / hchol->scale[i];
    operand->diagonal[i] = shell->diagonal[i] / hchol->scale[i] / hchol->scale[i] +
                           operand->sign * operand->weight[i] * operand->weight[i] * shell->balance[i];
    hchol->G.value[i] *= operand->weight[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One product with A and one with its transpose show any entry that is not finite, or not equal to its mirror image. */
static PetscErrorCode CheckEntries(const HChol *hchol, Mat A)
{
  Vec          x, y, z;
  PetscScalar *values;
  PetscInt     first;
  PetscReal    size, difference;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, &x, &y));
  PetscCall(VecDuplicate(y, &z));
  PetscCall(MatGetOwnershipRange(A, &first, NULL));
  PetscCall(VecGetArrayWrite(x, &values));
  for (int i = 0; i < hchol->rows; i++) values[i] = RandomUnit((uint64_t)first + (uint64_t)i) / hchol->scale[i];
  PetscCall(VecRestoreArrayWrite(x, &values));
  PetscCall(MatMult(A, x, y));
  PetscCall(MatMultTranspose(A, x, z));
  for (int k = 0; k < 2; k++) {
    PetscCall(VecGetArray(k ? z : y, &values));
    UnscaleRows(hchol->scale, AsColumn(values, hchol->rows));
    PetscCall(VecRestoreArray(k ? z : y, &values));
  }
  PetscCall(VecNorm(y, NORM_2, &size));
  if (isfinite(size)) PetscCall(VecAXPY(z, -1, y));
  PetscCall(VecNorm(z, NORM_2, &difference));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&z));
  PetscCheck(isfinite(size + difference), PetscObjectComm((PetscObject)A), PETSC_ERR_FP, "The matrix holds NaN or infinity");
  PetscCheck(difference <= 1e-7 * size, PetscObjectComm((PetscObject)A), PETSC_ERR_SUP, not_symmetric, "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadEntries(PC pc, Mat A, bool dense, Operand *operand)
{
  HChol   *hchol = pc->data;
  MPI_Comm comm  = PetscObjectComm((PetscObject)pc);
  Vec      diagonal;
  double  *scale;

  PetscFunctionBegin;
  PetscCall(VecCreateMPIWithArray(comm, 1, hchol->rows, PETSC_DETERMINE, hchol->scale, &diagonal));
  PetscCall(MatGetDiagonal(A, diagonal));
  PetscCall(VecDestroy(&diagonal));
  PetscCall(TakeRoots(hchol, comm));
  PetscCall(CheckEntries(hchol, A));
  if (!hchol->layout || !hchol->own_layout || hchol->stale_layout || pc->flag != SAME_NONZERO_PATTERN) {
    hchol->stale_layout = hchol->own_layout = true;
    PetscCall(LayoutDestroy(&hchol->layout));
    PetscCall(CreateLayoutFromMatrix(pc, A, dense, &hchol->layout));
    hchol->stale_layout = false;
  }
  operand->H    = &operand->copy;
  operand->eta  = MATRIX_ETA;
  operand->sign = 1;
  for (int i = 0; i < hchol->rows; i++) operand->weight[i] = 1;
  PetscCall(ThinCreate(comm, THIN_SPARSE, hchol->rows, 0, &hchol->G));
  PetscCall(LayoutReplicate(hchol->layout, hchol->scale, &scale));
  const PetscErrorCode error = CopyMatrix(A, dense, hchol->layout, scale, hchol->threads, &operand->copy.H);

  PetscCall(PetscFree(scale));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadMatrix(PC pc, Operand *operand)
{
  PetscBool dense, aij, convertible, has_rows;
  MatType   type;
  Mat       A = pc->pmat;

  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)A, &dense, MATSEQDENSE, MATMPIDENSE, ""));
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)A, &aij, MATSEQAIJ, MATMPIAIJ, ""));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)A, &convertible, MATNEST, MATIS, MATSEQSELL, MATMPISELL, ""));
  PetscCall(MatHasOperation(A, MATOP_GET_ROW, &has_rows));
  PetscCall(MatGetType(A, &type));
  PetscCheck(dense || aij || convertible || has_rows, PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
             "hchol needs the entries of the matrix, which a Mat of type %s does not give. Use a whole matrix from "
             "MatCreateHCholFromKernel(), or pass an "
             "assembled matrix as the second argument of KSPSetOperators()",
             type);
  if (dense || aij) PetscCall(PetscObjectReference((PetscObject)A));
  else PetscCall(MatConvert(pc->pmat, MATAIJ, MAT_INITIAL_MATRIX, &A));
  const PetscErrorCode error = ReadEntries(pc, A, dense, operand);

  PetscCall(MatDestroy(&A));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes a semidefinite matrix definite by adding to one diagonal entry for each null vector; on consistent systems the inverse is
   the same up to null vectors. Gaussian elimination with pivoting on the null vectors picks rows that fix them all. */
static PetscErrorCode FixNullSpace(HChol *hchol, Operand *operand)
{
  const Layout *layout = hchol->layout;
  const int     n      = layout->tree->n;
  const Vec    *vectors;
  PetscBool     constant;
  PetscInt      count;
  double      **basis, *local;

  PetscFunctionBegin;
  PetscCall(MatNullSpaceGetVecs(hchol->null_space, &constant, &count, &vectors));
  const int total = (int)count + (constant ? 1 : 0);

  PetscCall(PetscMalloc2(total, &basis, hchol->rows, &local));
  for (int k = 0; k < total; k++) {
    const PetscScalar *values = NULL;

    if (k < count) PetscCall(VecGetArrayRead(vectors[k], &values));
    for (int i = 0; i < hchol->rows; i++) local[i] = hchol->scale[i] * (values ? values[i] : 1);
    if (k < count) PetscCall(VecRestoreArrayRead(vectors[k], &values));
    PetscCall(LayoutReplicate(layout, local, &basis[k]));
  }
  for (int k = 0; k < total && n; k++) {
    int pivot = 0;

    for (int i = 1; i < n; i++)
      if (fabs(basis[k][i]) >= fabs(basis[k][pivot])) pivot = i;
    for (int l = k + 1; l < total && basis[k][pivot] != 0; l++)
      MatrixCopy(-basis[l][pivot] / basis[k][pivot], AsColumn(basis[k], n), ADD, AsColumn(basis[l], n));
    const int row = layout->tree->unknown[pivot] - layout->first;

    if (row >= 0 && row < layout->rows) operand->diagonal[row] += 1;
  }
  for (int k = 0; k < total; k++) PetscCall(PetscFree(basis[k]));
  PetscCall(PetscFree2(basis, local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperandCreate(PC pc, Operand *operand)
{
  HChol       *hchol = pc->data;
  MPI_Comm     comm  = PetscObjectComm((PetscObject)pc);
  Shell       *shell;
  MatNullSpace space;
  PetscInt     M, N, m;
  PetscBool    congruent;

  PetscFunctionBegin;
  PetscCall(MatGetSize(pc->pmat, &M, &N));
  PetscCheck(M == N, comm, PETSC_ERR_ARG_SIZ, "hchol needs a square matrix, not one of %" PetscInt_FMT " x %" PetscInt_FMT, M, N);
  PetscCheck(M < INT_MAX, comm, PETSC_ERR_SUP, "hchol serves fewer than 2^31 rows, not %" PetscInt_FMT, M);
  PetscCall(MatHasCongruentLayouts(pc->pmat, &congruent));
  PetscCheck(congruent, comm, PETSC_ERR_ARG_SIZ, "hchol needs a matrix whose rows and columns are divided alike among the ranks");
  PetscCall(MatGetLocalSize(pc->pmat, &m, NULL));
  hchol->rows     = (int)m;
  hchol->singular = false;
  PetscCall(PetscCalloc1(m + 1, &hchol->scale));
  PetscCall(PetscCalloc2(m + 1, &operand->weight, m + 1, &operand->diagonal));
  PetscCall(ShellFind(pc->pmat, &shell));
  if (shell) PetscCall(ShellGetAssembled(pc->pmat, &shell));
  PetscCall(shell ? ReadShell(pc, shell, operand) : ReadMatrix(pc, operand));

  PetscCall(MatGetNullSpace(pc->pmat, &space));
  if (!space) { /* that of the other matrix, if this one shares it */
    PetscBool shared = PETSC_FALSE;

    PetscCall(MatGetNullSpace(pc->mat, &space));
    if (space) PetscCall(MatNullSpaceTest(space, pc->pmat, &shared));
    if (!shared) space = NULL;
  }
  if (space && !hchol->G.columns) {
    PetscCall(PetscObjectReference((PetscObject)space));
    hchol->null_space = space;
    hchol->singular   = true;
    PetscCall(FixNullSpace(hchol, operand));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperandDestroy(Operand *operand)
{
  PetscFunctionBegin;
  PetscCall(DistributedDestroy(&operand->copy));
  PetscCall(PetscFree2(operand->weight, operand->diagonal));
  PetscCall(PetscFree(operand->excess));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperandMultiply(const HChol *hchol, Operand *operand, double x[], double y[])
{
  const int rows = hchol->rows;

  PetscFunctionBegin;
  for (int i = 0; i < rows; i++) y[i] = operand->weight[i] * x[i];
  PetscCall(LayoutMultiply(hchol->layout, operand->H, PRODUCT_SYMMETRIC, hchol->threads, AsColumn(y, rows)));
  for (int i = 0; i < rows; i++) y[i] = operand->sign * operand->weight[i] * y[i] + operand->diagonal[i] * x[i];
  PetscCall(ThinUpdate(1, &hchol->G, (Matrix){0}, &hchol->G, AsColumn(x, rows), AsColumn(y, rows)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
