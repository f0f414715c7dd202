/* The life of PCHCHOL: creation, set-up, viewing, destruction. */
#include "distributed/team.h"
#include "plugin/pcimpl.h"

static PetscErrorCode DestroyFactor(HChol *hchol)
{
  PetscFunctionBegin;
  PetscCall(DistributedDestroy(&hchol->L));
  PetscCall(DistributedDestroy(&hchol->Z));
  PetscCall(CorrectionDestroy(&hchol->correction));
  PetscCall(ThinDestroy(&hchol->G));
  PetscCall(ThinDestroy(&hchol->M));
  PetscCall(MatNullSpaceDestroy(&hchol->null_space));
  PetscCall(PetscFree(hchol->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compute(PC pc, Operand *operand, bool *definite)
{
  PetscFunctionBegin;
  PetscCall(OperandCreate(pc, operand));
  PetscCall(Factor(pc, operand, definite));
  if (*definite) PetscCall(CorrectionCreate(pc, operand, definite));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCSetUp_HChol(PC pc)
{
  HChol      *hchol    = pc->data;
  MPI_Comm    comm     = PetscObjectComm((PetscObject)pc);
  Operand     operand  = {0};
  bool        definite = false;
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCall(DestroyFactor(hchol));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  if (hchol->options.type == PC_HCHOL_INVERSE && size > 1) PCInvalidate(pc);
  PetscCheck(hchol->options.type != PC_HCHOL_INVERSE || size == 1, comm, PETSC_ERR_SUP,
             "-pc_hchol_type inverse works on one rank only. Use -pc_hchol_type cholesky, which is distributed");
  PetscCall(ChooseThreads(comm, hchol->options.threads, &hchol->threads));
  const PetscErrorCode error = Compute(pc, &operand, &definite);

  PetscCall(OperandDestroy(&operand));
  if (error || !definite) PetscCall(DestroyFactor(hchol));
  if (error) PCInvalidate(pc);
  PetscCall(error);
  pc->failedreason = definite ? PC_NOERROR : PC_FACTOR_NUMERIC_ZEROPIVOT;
  PetscCheck(definite || !pc->erroriffailure, comm, PETSC_ERR_MAT_CH_ZRPVT,
             "The matrix is not positive definite. If it is semidefinite, attach its null space with MatSetNullSpace(). If it is an "
             "H-matrix with tiny eigenvalues, lower -mat_hchol_tol");
  pc->setupcalled = PETSC_TRUE; /* as PCSetUp() is about to note, but the viewer asks first */
  PetscCall(PetscObjectViewFromOptions((PetscObject)pc, NULL, "-pc_hchol_view"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCGetFactoredHChol(PC pc, HChol **hchol)
{
  PetscFunctionBegin;
  PetscCall(PCGetHChol(pc, hchol));
  PetscCall(PCSetUp(pc));
  PetscCheck((*hchol)->scale, PetscObjectComm((PetscObject)pc), PETSC_ERR_MAT_CH_ZRPVT,
             "There is no factor: the matrix is not positive definite");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCSetCoordinates_HChol(PC pc, PetscInt dim, PetscInt points, PetscReal coordinates[])
{
  HChol *hchol = pc->data;

  PetscFunctionBegin;
  PetscCheck(dim > 0 && points >= 0 && (coordinates || !points), PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "PCSetCoordinates() needs a positive dimension and an array of points");
  PetscCall(PetscFree(hchol->coordinates));
  PetscCall(PetscMalloc1((size_t)points * (size_t)dim + 1, &hchol->coordinates));
  PetscCall(PetscArraycpy(hchol->coordinates, coordinates, (size_t)points * (size_t)dim));
  hchol->dim          = dim;
  hchol->points       = points;
  hchol->stale_layout = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewRecord(const HChol *hchol, PetscViewer viewer)
{
  const Record *record = &hchol->record;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "H-matrix %s in %s precision, tolerance %g%s\n", hchol->Z.H ? "inverse" : "Cholesky factor",
                                   record->accuracy.precision == PRECISION_SINGLE ? "single" : "double", record->accuracy.tolerance,
                                   hchol->options.tolerance == PETSC_DECIDE && hchol->options.rank == PETSC_DECIDE ? " (adaptive)" : ""));
  if (record->accuracy.rank) PetscCall(PetscViewerASCIIPrintf(viewer, "rank capped at %d\n", record->accuracy.rank));
  PetscCall(
      PetscViewerASCIIPrintf(viewer, "factorizations: %d; tolerance tightened %d times\n", record->factorizations, record->tightenings));
  if (record->shift > 0) PetscCall(PetscViewerASCIIPrintf(viewer, "truncation compensated by %.1e times the diagonal\n", record->shift));
  if (record->steps)
    PetscCall(
        PetscViewerASCIIPrintf(viewer, "quality check: %d CG steps reduced a random residual by %.1e\n", record->steps, record->reduction));
  if (hchol->null_space) PetscCall(PetscViewerASCIIPrintf(viewer, "null space: removed by fixing unknowns\n"));
  if (hchol->correction.count)
    PetscCall(PetscViewerASCIIPrintf(viewer, "exact %s of rank %d\n", hchol->M.columns ? "border" : "correction", hchol->G.columns));
  PetscCall(PetscViewerASCIIPrintf(viewer, "threads: %d\n", hchol->threads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCView_HChol(PC pc, PetscViewer viewer)
{
  const HChol   *hchol = pc->data;
  const HMatrix *A     = hchol->Z.H ? hchol->Z.H : hchol->L.H;
  PetscBool      ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (ascii && pc->failedreason) PetscCall(PetscViewerASCIIPrintf(viewer, "no factor: the matrix is not positive definite\n"));
  if (ascii && A) PetscCall(ViewRecord(hchol, viewer));
  if (A) PetscCall(HMatrixView(hchol->layout, A, hchol->Z.H, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCReset_HChol(PC pc)
{
  HChol *hchol = pc->data;

  PetscFunctionBegin;
  PetscCall(DestroyFactor(hchol));
  PetscCall(LayoutDestroy(&hchol->layout));
  PetscCall(PetscFree(hchol->coordinates));
  pc->failedreason = PC_NOERROR;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCDestroy_HChol(PC pc)
{
  PetscFunctionBegin;
  PetscCall(PCReset_HChol(pc));
  PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", NULL));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCHCholGetInfo - Gets the numbers of blocks, their ranks and the memory of the factor, or of the inverse

  Collective

  Level: intermediate
@*/
PetscErrorCode PCHCholGetInfo(PC pc, HCholInfo *info)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCGetFactoredHChol(pc, &hchol));
  PetscCall(HMatrixGetInfo(hchol->layout, hchol->Z.H ? hchol->Z.H : hchol->L.H, info));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholGetLogDeterminant - Gets the logarithm of the determinant of the factored matrix

  Collective

  Input Parameter:
. pc - the preconditioner, which is set up if need be

  Output Parameter:
. value - log det(L L^T); for a saddle-point matrix, of the absolute value

  Note:
  It is as accurate as the factor, so set a tolerance with `PCHCholSetTolerance()`. A matrix with a null space has none.

  Level: intermediate

.seealso: `PCHCHOL`, `PCHCholCreateFactors()`
@*/
PetscErrorCode PCHCholGetLogDeterminant(PC pc, PetscReal *value)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCGetFactoredHChol(pc, &hchol));
  PetscCheck(!hchol->singular, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONG,
             "The matrix has a null space, so its determinant is zero");
  *value = hchol->log_determinant + hchol->correction.log_determinant;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  PCHCHOL - An approximate Cholesky factorization in hierarchical-matrix arithmetic, for symmetric positive definite matrices

  Options Database Keys:
+ -pc_hchol_tol <tolerance>                - the accuracy of the factor; without it the PC checks itself and tightens as needed
. -pc_hchol_rank <rank>                    - a cap on the rank of its blocks
. -pc_hchol_type <cholesky,inverse>        - apply the factor, or an H-matrix inverse
. -pc_hchol_precision <auto,single,double> - the precision of the factor
. -pc_hchol_saddle <auto,lu,definite>      - the form for a saddle-point matrix
. -pc_hchol_leaf_size <size>               - the leaf size for dense and sparse matrices
. -pc_hchol_threads <threads>              - the threads on each rank
- -pc_hchol_view [viewer]                  - view the factor after set-up

  Notes:
  It serves hchol's own matrices, `MATDENSE`, and sparse matrices, on any number of ranks. A dense or sparse matrix is clustered by the
  points from `PCSetCoordinates()` or from the `DM`, or else by its entries. A semidefinite matrix needs its `MatNullSpace`.

  For a definite matrix the set-up succeeds at every tolerance and rank. For an indefinite one it sets the failed reason.

  Level: beginner

.seealso: `PCHCholSetTolerance()`, `PCHCholGetLogDeterminant()`, `PCHCholCreateFactors()`, `MatCreateHCholFromKernel()`, `MATSOLVERHCHOL`
M*/
PetscErrorCode PCCreate_HChol(PC pc)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PetscNew(&hchol));
  hchol->options = (Options){.tolerance = PETSC_DECIDE, .rank = PETSC_DECIDE, .leaf_size = 48, .threads = PETSC_DECIDE};
  pc->data       = hchol;

  pc->ops->setup          = PCSetUp_HChol;
  pc->ops->setfromoptions = PCSetFromOptions_HChol;
  pc->ops->view           = PCView_HChol;
  pc->ops->reset          = PCReset_HChol;
  pc->ops->destroy        = PCDestroy_HChol;
  PCSetApplications_HChol(pc);
  PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", PCSetCoordinates_HChol));
  PetscFunctionReturn(PETSC_SUCCESS);
}
