/* The computation: W phi_i = n_i for each axis i, and the added mass M_ij = <phi_i, n_j> - volume delta_ij. */
#include "flow.h"
#include <sys/resource.h>

/* The seconds since the last call on this clock. */
static PetscLogDouble Lap(PetscLogDouble *clock)
{
  const PetscLogDouble before = *clock;

  *clock = MPI_Wtime();
  return *clock - before;
}

static PetscErrorCode SolveDirection(Flow *flow, PetscInt axis, Vec load)
{
  const char name    = "xyz"[axis];
  Outcome   *outcome = &flow->outcome[axis];
  PetscReal  rtol;

  PetscFunctionBeginUser;
  PetscCall(SolverSolve(&flow->solver, load, flow->potential[axis], outcome));
  PetscCall(KSPGetTolerances(flow->solver.ksp, &rtol, NULL, NULL, NULL));
  PetscCheck(outcome->reason > 0 && isfinite(outcome->residual), PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED,
             "The solve for the stream along %c did not converge (%s): after %" PetscInt_FMT
             " iterations the true relative residual is %.1e, and -ksp_rtol is %g",
             name, KSPConvergedReasons[outcome->reason], outcome->iterations, outcome->residual, rtol);
  if (outcome->residual > rtol) /* the user chose a method with no test, such as preonly, or another test */
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "Warning: the true relative residual along %c is %.1e, above -ksp_rtol\n", name,
                           outcome->residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Flow *flow)
{
  const PetscInt  dim   = flow->surface.dim;
  const PetscReal noise = 1e-12; /* a load this far below the largest is that of a stream along a flat screen, which it does not disturb */
  Vec             load[3];
  PetscReal       size[3], largest = 0;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < dim; i++) {
    PetscCall(MatCreateVecs(flow->A, &flow->potential[i], &load[i]));
    PetscCall(AssembleStream(flow->A, dim, (const PetscReal[]){i == 0, i == 1, i == 2}, load[i]));
    PetscCall(VecNorm(load[i], NORM_2, &size[i]));
    largest = PetscMax(largest, size[i]);
  }
  for (PetscInt i = 0; i < dim; i++) {
    PetscCall(VecZeroEntries(flow->potential[i]));
    if (size[i] > noise * largest) PetscCall(SolveDirection(flow, i, load[i]));
    PetscCall(VecMDot(flow->potential[i], dim, load, flow->added_mass[i]));
    flow->added_mass[i][i] -= flow->surface.volume;
  }
  for (PetscInt i = 0; i < dim; i++) PetscCall(VecDestroy(&load[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* They are the last entries of each solution. */
static PetscErrorCode GatherMultipliers(Flow *flow)
{
  PetscInt    rows, first, last;
  PetscMPIInt total;

  PetscFunctionBeginUser;
  PetscCall(MatGetSize(flow->A, &rows, NULL));
  PetscCall(MatGetOwnershipRange(flow->A, &first, &last));
  flow->multiplier_count = rows - flow->unknowns;
  PetscCall(PetscMPIIntCast(flow->surface.dim * flow->multiplier_count, &total));
  if (!total) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(total, &flow->multipliers));
  for (PetscInt i = 0; i < flow->surface.dim; i++)
    for (PetscInt row = PetscMax(first, flow->unknowns); row < last; row++)
      PetscCall(VecGetValues(flow->potential[i], 1, &row, &flow->multipliers[i * flow->multiplier_count + row - flow->unknowns]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, flow->multipliers, total, MPIU_SCALAR, MPIU_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureMemory(Flow *flow)
{
  struct rusage usage;

  PetscFunctionBeginUser;
  PetscCall(MatHCholGetInfo(flow->A, &flow->matrix));
  PetscCall(SolverGetFactorInfo(&flow->solver, &flow->has_factor, &flow->factor));
  PetscCheck(!getrusage(RUSAGE_SELF, &usage), PETSC_COMM_SELF, PETSC_ERR_SYS, "getrusage() failed");
  const PetscReal bytes = 1024 * (PetscReal)usage.ru_maxrss;

  PetscCallMPI(MPI_Allreduce(&bytes, &flow->resident, 1, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Allreduce(&bytes, &flow->max_resident, 1, MPIU_REAL, MPIU_MAX, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowCompute(const Problem *problem, Flow *flow)
{
  PetscLogDouble clock = MPI_Wtime();
  HCholSurface   surface;
  const char    *notes;

  PetscFunctionBeginUser;
  *flow = (Flow){.problem = *problem};
  PetscCall(ProblemLoadSurface(problem, &surface));
  PetscCall(HCholSurfaceGetInfo(surface, &flow->surface));
  PetscCall(HCholSurfaceGetNotes(surface, &notes));
  PetscCall(PetscStrallocpy(notes, &flow->notes));
  flow->seconds.mesh = Lap(&clock);

  PetscCall(ProblemCreateMatrix(problem, surface, &flow->A));
  PetscCall(ProblemCountUnknowns(problem, surface, flow->A, &flow->unknowns));
  PetscCall(HCholSurfaceDestroy(&surface));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Unknowns    %" PetscInt_FMT " at degree %" PetscInt_FMT "\n", flow->unknowns, problem->degree));
  PetscCall(MatSetFromOptions(flow->A));
  PetscCall(SolverCreate(flow->A, problem->formulation, &flow->solver));
  PetscCall(MatAssemblyBegin(flow->A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(flow->A, MAT_FINAL_ASSEMBLY));
  flow->seconds.assemble = Lap(&clock);

  PetscCall(KSPSetUp(flow->solver.ksp));
  flow->seconds.factor = Lap(&clock);

  PetscCall(Solve(flow));
  flow->seconds.solve = Lap(&clock);

  PetscCall(GatherMultipliers(flow));
  PetscCall(MeasureMemory(flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowDestroy(Flow *flow)
{
  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < flow->surface.dim; i++) PetscCall(VecDestroy(&flow->potential[i]));
  PetscCall(PetscFree(flow->multipliers));
  PetscCall(PetscFree(flow->notes));
  PetscCall(SolverDestroy(&flow->solver));
  PetscCall(MatDestroy(&flow->A));
  PetscFunctionReturn(PETSC_SUCCESS);
}
