/* The factors and the inverse as matrices of their own. */
#include "plugin/pcimpl.h"

typedef enum { PART_LOWER, PART_UPPER, PART_INVERSE } FactorPart;

typedef struct {
  PC         pc;
  FactorPart part;
} FactorShell;

/* The lower factor is F diag(I, J) and the upper one F^T. */
static PetscErrorCode Multiply(Mat A, bool transpose, Matrix X)
{
  FactorShell *shell;
  HChol       *hchol;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &shell));
  PetscCall(PCGetFactoredHChol(shell->pc, &hchol));
  const bool lower = shell->part == PART_LOWER;

  if (lower && !transpose) PetscCall(ElementaryApply(&hchol->correction.J, false, false, X));
  PetscCall(ApplyFactor(shell->pc, false, lower == transpose, X));
  if (lower && transpose) PetscCall(ElementaryApply(&hchol->correction.J, false, false, X));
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

static PetscErrorCode MultiplyVec(Mat A, PanelFn *multiply, Vec x, Vec y)
{
  FactorShell *shell;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &shell));
  PetscCall(shell->part == PART_INVERSE ? PCApply(shell->pc, x, y) : ApplyToVec(multiply, A, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Factor(Mat A, Vec x, Vec y)
{
  return MultiplyVec(A, MultiplyPlain, x, y);
}

static PetscErrorCode MatMultTranspose_Factor(Mat A, Vec x, Vec y)
{
  return MultiplyVec(A, MultiplyTransposed, x, y);
}

static PetscErrorCode MatMatMult_Factor(Mat A, Mat X, Mat Y, void *unused)
{
  FactorShell *shell;

  PetscFunctionBegin;
  (void)unused;
  PetscCall(MatShellGetContext(A, &shell));
  PetscCall(shell->part == PART_INVERSE ? PCMatApply(shell->pc, X, Y) : ApplyToMat(MultiplyPlain, A, X, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatView_Factor(Mat A, PetscViewer viewer)
{
  FactorShell *shell;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &shell));
  PetscCall(PCView(shell->pc, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDestroy_Factor(Mat A)
{
  FactorShell *shell;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &shell));
  PetscCall(PCDestroy(&shell->pc));
  PetscCall(PetscFree(shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreatePart(PC pc, FactorPart part, Mat *A)
{
  HChol       *hchol;
  FactorShell *shell;

  PetscFunctionBegin;
  PetscCall(PCGetFactoredHChol(pc, &hchol));
  PetscCheck(hchol->L.H || part == PART_INVERSE, hchol->layout->comm, PETSC_ERR_SUP,
             "-pc_hchol_type inverse keeps no factor. Use -pc_hchol_type cholesky");
  PetscCall(PetscNew(&shell));
  PetscCall(PetscObjectReference((PetscObject)pc));
  *shell = (FactorShell){pc, part};
  PetscCall(MatCreateShell(hchol->layout->comm, hchol->rows, hchol->rows, PETSC_DETERMINE, PETSC_DETERMINE, shell, A));
  PetscCall(MatShellSetOperation(*A, MATOP_MULT, OPERATION(MatMult_Factor)));
  PetscCall(MatShellSetOperation(*A, MATOP_MULT_TRANSPOSE, OPERATION(MatMultTranspose_Factor)));
  PetscCall(MatShellSetOperation(*A, MATOP_VIEW, OPERATION(MatView_Factor)));
  PetscCall(MatShellSetOperation(*A, MATOP_DESTROY, OPERATION(MatDestroy_Factor)));
  PetscCall(MatShellSetMatProductOperation(*A, MATPRODUCT_AB, NULL, MatMatMult_Factor, NULL, MATDENSE, MATDENSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholCreateFactors - Creates shell matrices that multiply by the factors of the preconditioner

  Collective

  Input Parameter:
. pc - the preconditioner, which is set up if need be

  Output Parameters:
+ L - the lower factor, or NULL
- U - the upper factor, or NULL

  Notes:
  L U approximates the matrix. For a definite matrix U is the transpose of L, so L z is a sample with that covariance if z is white noise.
  For a saddle-point matrix they are [C 0; l^T -l^T l] and [C^T l; 0 I]. They are triangular in the order of the cluster tree, up to a
  term of low rank if alpha is not the well-scaled one. `PCApplySymmetricLeft()` solves with L.

  They keep a reference to the preconditioner, and follow it when it is set up anew. Destroy them with `MatDestroy()`.

  Level: intermediate

.seealso: `PCHCHOL`, `PCHCholCreateInverse()`, `PCHCholGetLogDeterminant()`
@*/
PetscErrorCode PCHCholCreateFactors(PC pc, Mat *L, Mat *U)
{
  PetscFunctionBegin;
  if (L) PetscCall(CreatePart(pc, PART_LOWER, L));
  if (U) PetscCall(CreatePart(pc, PART_UPPER, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholCreateInverse - Creates a shell matrix that applies the preconditioner; under `PC_HCHOL_INVERSE` this is the H-matrix inverse

  Collective

  Input Parameter:
. pc - the preconditioner, which is set up if need be

  Output Parameter:
. inverse - the matrix, which keeps a reference to the preconditioner

  Level: intermediate

.seealso: `PCHCHOL`, `PCHCholSetType()`, `PCHCholCreateFactors()`
@*/
PetscErrorCode PCHCholCreateInverse(PC pc, Mat *inverse)
{
  return CreatePart(pc, PART_INVERSE, inverse);
}
