/* Applying the preconditioner, and its halves. */
#include "plugin/pcimpl.h"

PetscErrorCode SolveStandIn(HChol *hchol, Matrix X)
{
  const Matrix inner = Rows(X, 0, hchol->layout->rows);

  PetscFunctionBegin;
  if (!hchol->Z.H) PetscCall(LayoutSubstitute(hchol->layout, hchol->L.H, true, true, hchol->threads, X));
  else {
    PetscCall(LayoutMultiply(hchol->layout, &hchol->Z, PRODUCT_SYMMETRIC, hchol->threads, X));
    MatrixCopy(-1, inner, OVERWRITE, inner);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* X = S B X, or the transpose or the inverse of that. */
static PetscErrorCode ApplyOuter(const HChol *hchol, bool inverse, bool transpose, Matrix X)
{
  const Correction *c           = &hchol->correction;
  const bool        scale_first = inverse != transpose;

  PetscFunctionBegin;
  if (scale_first) (inverse ? UnscaleRows : ScaleRows)(hchol->scale, X);
  for (int k = 0; k < c->count; k++) PetscCall(ElementaryApply(&c->B[scale_first ? k : c->count - 1 - k], inverse, transpose, X));
  if (!scale_first) (inverse ? UnscaleRows : ScaleRows)(hchol->scale, X);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ApplyFactor(PC pc, bool inverse, bool transpose, Matrix X)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCGetFactoredHChol(pc, &hchol));
  PetscCheck(hchol->L.H, PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
             "-pc_hchol_type inverse keeps no factor. Use -pc_hchol_type cholesky");
  if (inverse != transpose) PetscCall(ApplyOuter(hchol, inverse, transpose, X));
  if (inverse) PetscCall(LayoutSubstitute(hchol->layout, hchol->L.H, !transpose, transpose, hchol->threads, X));
  else PetscCall(LayoutMultiply(hchol->layout, &hchol->L, transpose ? PRODUCT_TRANSPOSED : PRODUCT_PLAIN, hchol->threads, X));
  if (inverse == transpose) PetscCall(ApplyOuter(hchol, inverse, transpose, X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a factor the result is infinite, which is how PETSc's factorizations make the KSP stop. */
static PetscErrorCode Fail(Matrix X)
{
  for (int i = 0; i < X.m; i++)
    for (int k = 0; k < X.n; k++) MatrixSet(X, i, k, INFINITY);
  return PETSC_SUCCESS;
}

static PetscErrorCode RemoveNullSpace(const HChol *hchol, Matrix X)
{
  Vec     v;
  double *column;

  PetscFunctionBegin;
  if (!hchol->null_space) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCreateMPI(hchol->layout->comm, X.m, hchol->layout->map->N, &v));
  for (int k = 0; k < X.n; k++) {
    PetscCall(VecGetArrayWrite(v, &column));
    MatrixCopy(1, Columns(X, k, 1), OVERWRITE, AsColumn(column, X.m));
    PetscCall(VecRestoreArrayWrite(v, &column));
    PetscCall(MatNullSpaceRemove(hchol->null_space, v));
    PetscCall(VecGetArray(v, &column));
    MatrixCopy(1, AsColumn(column, X.m), OVERWRITE, Columns(X, k, 1));
    PetscCall(VecRestoreArray(v, &column));
  }
  PetscCall(VecDestroy(&v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(void *context, Matrix X)
{
  HChol                  *hchol = ((PC)context)->data;
  const PCHCholSaddleType form  = hchol->options.saddle;
  Elementary              J     = hchol->correction.J;

  PetscFunctionBegin;
  if (!hchol->scale) PetscFunctionReturn(Fail(X));
  PetscCall(PetscLogEventBegin(hchol_events[EVENT_SOLVE], context, 0, 0, 0));
  if (form == PC_HCHOL_SADDLE_AUTO ? hchol->wants_definite : form == PC_HCHOL_SADDLE_DEFINITE) J.inverse = hchol->correction.definite;
  PetscCall(RemoveNullSpace(hchol, X));
  PetscCall(ApplyOuter(hchol, true, false, X));
  PetscCall(SolveStandIn(hchol, X));
  PetscCall(ElementaryApply(&J, true, false, X));
  PetscCall(ApplyOuter(hchol, true, true, X));
  PetscCall(RemoveNullSpace(hchol, X));
  PetscCall(PetscLogEventEnd(hchol_events[EVENT_SOLVE], context, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveHalf(PC pc, bool transpose, Matrix X)
{
  const HChol *hchol = pc->data;

  PetscFunctionBegin;
  PetscCheck(!hchol->M.columns, PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
             "A saddle-point matrix has no symmetric factors. Use -ksp_pc_side left or right");
  PetscCall(hchol->scale ? ApplyFactor(pc, true, transpose, X) : Fail(X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveLeft(void *pc, Matrix X)
{
  return SolveHalf(pc, false, X);
}

static PetscErrorCode SolveRight(void *pc, Matrix X)
{
  return SolveHalf(pc, true, X);
}

static PetscErrorCode PCApply_HChol(PC pc, Vec x, Vec y)
{
  return ApplyToVec(Solve, pc, x, y);
}

static PetscErrorCode PCMatApply_HChol(PC pc, Mat X, Mat Y)
{
  return ApplyToMat(Solve, pc, X, Y);
}

static PetscErrorCode PCApplySymmetricLeft_HChol(PC pc, Vec x, Vec y)
{
  return ApplyToVec(SolveLeft, pc, x, y);
}

static PetscErrorCode PCApplySymmetricRight_HChol(PC pc, Vec x, Vec y)
{
  return ApplyToVec(SolveRight, pc, x, y);
}

static PetscErrorCode PCPreSolve_HChol(PC pc, KSP ksp, Vec b, Vec x)
{
  PetscBool needs_definite;

  PetscFunctionBegin;
  (void)b, (void)x;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &needs_definite, KSPMINRES, KSPSYMMLQ, ""));
  ((HChol *)pc->data)->wants_definite = needs_definite;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void PCSetApplications_HChol(PC pc)
{
  pc->ops->apply               = PCApply_HChol;
  pc->ops->applytranspose      = PCApply_HChol;
  pc->ops->matapply            = PCMatApply_HChol;
  pc->ops->applysymmetricleft  = PCApplySymmetricLeft_HChol;
  pc->ops->applysymmetricright = PCApplySymmetricRight_HChol;
  pc->ops->presolve            = PCPreSolve_HChol;
}
