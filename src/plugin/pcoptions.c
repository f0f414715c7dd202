/* The options of the preconditioner. A changed one makes the next PCSetUp() factor anew. */
#include "plugin/pcimpl.h"

const char *const PCHCholTypes[]       = {"cholesky", "inverse", "PCHCholType", "PC_HCHOL_", NULL};
const char *const PCHCholSaddleTypes[] = {"auto", "lu", "definite", "PCHCholSaddleType", "PC_HCHOL_SADDLE_", NULL};
const char *const PCHCholPrecisions[]  = {"auto", "single", "double", "PCHCholPrecision", "PC_HCHOL_PRECISION_", NULL};

/* NULL for a PC of another type, which setters pass over, as PETSc's do. */
static PetscErrorCode PCFindHChol(PC pc, HChol **hchol)
{
  PetscBool match;

  PetscFunctionBegin;
  *hchol = NULL;
  PetscValidHeaderSpecific(pc, PC_CLASSID, 1);
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCHCHOL, &match));
  if (match) *hchol = pc->data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCGetHChol(PC pc, HChol **hchol)
{
  PetscFunctionBegin;
  PetscCall(PCFindHChol(pc, hchol));
  PetscCheck(*hchol, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONG,
             "The PC is not of type hchol: call PCSetType(pc, PCHCHOL) first");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholSetType - Sets what the preconditioner applies

  Logically Collective

  Input Parameters:
+ pc - the preconditioner
- type - `PC_HCHOL_CHOLESKY`, the default, or `PC_HCHOL_INVERSE`, an H-matrix inverse, for one rank only

  Options Database Key:
. -pc_hchol_type <cholesky,inverse>

  Level: intermediate
@*/
PetscErrorCode PCHCholSetType(PC pc, PCHCholType type)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCFindHChol(pc, &hchol));
  if (!hchol) PetscFunctionReturn(PETSC_SUCCESS);
  if (type != hchol->options.type) PCInvalidate(pc);
  hchol->options.type = type;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholGetType - Gets the value of `PCHCholSetType()`
@*/
PetscErrorCode PCHCholGetType(PC pc, PCHCholType *type)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCGetHChol(pc, &hchol));
  *type = hchol->options.type;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholSetTolerance - Sets the accuracy of the factor

  Logically Collective

  Input Parameters:
+ pc - the preconditioner
- tolerance - the tolerance of each truncation, or `PETSC_DECIDE` to start coarse and tighten until a test solve converges fast

  Options Database Key:
. -pc_hchol_tol <tolerance>

  Level: intermediate
@*/
PetscErrorCode PCHCholSetTolerance(PC pc, PetscReal tolerance)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCFindHChol(pc, &hchol));
  if (!hchol) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(tolerance == PETSC_DECIDE || (tolerance >= 0 && tolerance < 1), PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "The tolerance must be at least 0 and below 1 (-pc_hchol_tol), not %g", tolerance);
  if (tolerance != hchol->options.tolerance) PCInvalidate(pc);
  hchol->options.tolerance = tolerance;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholGetTolerance - Gets the value of `PCHCholSetTolerance()`
@*/
PetscErrorCode PCHCholGetTolerance(PC pc, PetscReal *tolerance)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCGetHChol(pc, &hchol));
  *tolerance = hchol->options.tolerance;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholSetRank - Sets a cap on the rank of the blocks of the factor, which then keeps the partition of the matrix

  Logically Collective

  Input Parameters:
+ pc - the preconditioner
- rank - the cap, or `PETSC_DECIDE` for none

  Options Database Key:
. -pc_hchol_rank <rank>

  Level: intermediate
@*/
PetscErrorCode PCHCholSetRank(PC pc, PetscInt rank)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCFindHChol(pc, &hchol));
  if (!hchol) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(rank == PETSC_DECIDE || (rank > 0 && rank <= MAX_LEAF_SIZE), PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "The rank must be from 1 to 32768 (-pc_hchol_rank), not %" PetscInt_FMT, rank);
  if (rank != hchol->options.rank) PCInvalidate(pc);
  hchol->options.rank = rank;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholGetRank - Gets the value of `PCHCholSetRank()`
@*/
PetscErrorCode PCHCholGetRank(PC pc, PetscInt *rank)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCGetHChol(pc, &hchol));
  *rank = hchol->options.rank;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholSetPrecision - Sets the precision in which the factor is computed and stored

  Logically Collective

  Input Parameters:
+ pc - the preconditioner
- precision - by default single where the tolerance allows; vectors are always in double precision

  Options Database Key:
. -pc_hchol_precision <auto,single,double>

  Level: intermediate
@*/
PetscErrorCode PCHCholSetPrecision(PC pc, PCHCholPrecision precision)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCFindHChol(pc, &hchol));
  if (!hchol) PetscFunctionReturn(PETSC_SUCCESS);
  if (precision != hchol->options.precision) PCInvalidate(pc);
  hchol->options.precision = precision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholGetPrecision - Gets the value of `PCHCholSetPrecision()`
@*/
PetscErrorCode PCHCholGetPrecision(PC pc, PCHCholPrecision *precision)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCGetHChol(pc, &hchol));
  *precision = hchol->options.precision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholSetSaddleType - Sets the form in which a saddle-point matrix is preconditioned

  Logically Collective

  Input Parameters:
+ pc - the preconditioner
- saddle - its LU factors, or their definite form; by default the latter for MINRES and SYMMLQ only

  Options Database Key:
. -pc_hchol_saddle <auto,lu,definite>

  Level: intermediate
@*/
PetscErrorCode PCHCholSetSaddleType(PC pc, PCHCholSaddleType saddle)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCFindHChol(pc, &hchol));
  if (!hchol) PetscFunctionReturn(PETSC_SUCCESS);
  hchol->options.saddle = saddle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholGetSaddleType - Gets the value of `PCHCholSetSaddleType()`
@*/
PetscErrorCode PCHCholGetSaddleType(PC pc, PCHCholSaddleType *saddle)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCGetHChol(pc, &hchol));
  *saddle = hchol->options.saddle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholSetLeafSize - Sets where the cluster tree of a dense or sparse matrix ends

  Logically Collective

  Input Parameters:
+ pc - the preconditioner
- leaf_size - the size up to which a cluster is not split; hchol's own matrices bring their tree

  Options Database Key:
. -pc_hchol_leaf_size <size>

  Level: intermediate
@*/
PetscErrorCode PCHCholSetLeafSize(PC pc, PetscInt leaf_size)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCFindHChol(pc, &hchol));
  if (!hchol) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(leaf_size > 0 && leaf_size <= MAX_LEAF_SIZE, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "The leaf size must be from 1 to 32768 (-pc_hchol_leaf_size), not %" PetscInt_FMT, leaf_size);
  if (leaf_size != hchol->options.leaf_size) PCInvalidate(pc);
  hchol->stale_layout |= leaf_size != hchol->options.leaf_size;
  hchol->options.leaf_size = leaf_size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholGetLeafSize - Gets the value of `PCHCholSetLeafSize()`
@*/
PetscErrorCode PCHCholGetLeafSize(PC pc, PetscInt *leaf_size)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCGetHChol(pc, &hchol));
  *leaf_size = hchol->options.leaf_size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholSetThreads - Sets the number of OpenMP threads on each rank

  Logically Collective

  Input Parameters:
+ pc - the preconditioner
- threads - the number, or `PETSC_DECIDE` for OMP_NUM_THREADS or else this rank's share of the cores

  Options Database Key:
. -pc_hchol_threads <threads>

  Level: intermediate
@*/
PetscErrorCode PCHCholSetThreads(PC pc, PetscInt threads)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCFindHChol(pc, &hchol));
  if (!hchol) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(threads == PETSC_DECIDE || (threads > 0 && threads <= MAX_THREADS), PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "The number of threads must be from 1 to 1024 (-pc_hchol_threads), not %" PetscInt_FMT, threads);
  if (threads != hchol->options.threads) PCInvalidate(pc);
  hchol->options.threads = threads;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCHCholGetThreads - Gets the value of `PCHCholSetThreads()`
@*/
PetscErrorCode PCHCholGetThreads(PC pc, PetscInt *threads)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCGetHChol(pc, &hchol));
  *threads = hchol->options.threads;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCHCholSetProgress - Sets a function that is told how far the set-up has come

  Logically Collective

  Input Parameters:
+ pc       - the preconditioner
. function - is called with the phases "factor" and "invert" and fractions from 0 to 1; or NULL
- ctx      - its context

  Level: advanced
@*/
PetscErrorCode PCHCholSetProgress(PC pc, HCholProgressFn *function, void *ctx)
{
  HChol *hchol;

  PetscFunctionBegin;
  PetscCall(PCFindHChol(pc, &hchol));
  if (!hchol) PetscFunctionReturn(PETSC_SUCCESS);
  hchol->progress = (Progress){function, ctx, NULL};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCSetFromOptions_HChol(PC pc, OptionItems PetscOptionsObject)
{
  Options new = ((HChol *)pc->data)->options;
  PetscBool given;

  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "hchol options");
  PetscCall(PetscOptionsEnum("-pc_hchol_type", "What to apply", "PCHCholSetType", PCHCholTypes, (PetscEnum) new.type,
                             (PetscEnum *)&new.type, NULL));
  PetscCall(PetscOptionsReal("-pc_hchol_tol", "Accuracy of the factor; adaptive if not given", "PCHCholSetTolerance", new.tolerance,
                             &new.tolerance, &given));
  PetscCheck(!given || new.tolerance >= 0, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "The tolerance must be at least 0 and below 1 (-pc_hchol_tol), not %g", new.tolerance);
  PetscCall(PetscOptionsInt("-pc_hchol_rank", "Cap on the rank of its blocks", "PCHCholSetRank", new.rank, &new.rank, &given));
  PetscCheck(!given || new.rank > 0, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "The rank must be positive (-pc_hchol_rank), not %" PetscInt_FMT, new.rank);
  PetscCall(PetscOptionsEnum("-pc_hchol_precision", "Its precision", "PCHCholSetPrecision", PCHCholPrecisions, (PetscEnum) new.precision,
                             (PetscEnum *)&new.precision, NULL));
  PetscCall(PetscOptionsEnum("-pc_hchol_saddle", "Form for a saddle-point matrix", "PCHCholSetSaddleType", PCHCholSaddleTypes,
                             (PetscEnum) new.saddle, (PetscEnum *)&new.saddle, NULL));
  PetscCall(PetscOptionsInt("-pc_hchol_leaf_size", "Largest cluster of a dense or sparse matrix that is not split", "PCHCholSetLeafSize",
                            new.leaf_size, &new.leaf_size, NULL));
  PetscCall(PetscOptionsInt("-pc_hchol_threads", "Threads on each rank", "PCHCholSetThreads", new.threads, &new.threads, NULL));
  PetscCall(PetscOptionsName("-pc_hchol_view", "View the factor after set-up; takes a viewer such as draw", "PCView", &given));
  PetscOptionsHeadEnd();
  PetscCall(PCHCholSetType(pc, new.type));
  PetscCall(PCHCholSetTolerance(pc, new.tolerance));
  PetscCall(PCHCholSetRank(pc, new.rank));
  PetscCall(PCHCholSetPrecision(pc, new.precision));
  PetscCall(PCHCholSetSaddleType(pc, new.saddle));
  PetscCall(PCHCholSetLeafSize(pc, new.leaf_size));
  PetscCall(PCHCholSetThreads(pc, new.threads));
  PetscFunctionReturn(PETSC_SUCCESS);
}
