/* The results, for reading. */
#include "flow.h"

static PetscErrorCode PrintCost(const Flow *flow)
{
  MPI_Comm        comm  = PETSC_COMM_WORLD;
  const PetscReal dense = sizeof(PetscScalar) * PetscSqr((PetscReal)flow->unknowns);

  PetscFunctionBeginUser;
  PetscCall(PetscPrintf(comm, "Memory      operator %.2f MB (dense: %.2f MB)", flow->matrix.bytes / 1e6, dense / 1e6));
  if (flow->has_factor) PetscCall(PetscPrintf(comm, ", factor %.2f MB", flow->factor.bytes / 1e6));
  PetscCall(PetscPrintf(comm, ", peak resident %.0f MB\n", flow->resident / 1e6));
  if (PetscGlobalSize > 1) {
    PetscCall(PetscPrintf(comm, "            the fullest of %d ranks: operator %.2f MB", PetscGlobalSize, flow->matrix.max_bytes / 1e6));
    if (flow->has_factor) PetscCall(PetscPrintf(comm, ", factor %.2f MB", flow->factor.max_bytes / 1e6));
    PetscCall(PetscPrintf(comm, ", peak resident %.0f MB\n", flow->max_resident / 1e6));
  }
  PetscCall(PetscPrintf(comm, "Seconds     mesh %.2f, assemble %.2f, factor %.2f, solve %.2f\n", flow->seconds.mesh, flow->seconds.assemble,
                        flow->seconds.factor, flow->seconds.solve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintConvergence(const Flow *flow)
{
  MPI_Comm  comm     = PETSC_COMM_WORLD;
  PetscReal residual = 0, multiplier = 0;
  KSPType   method;
  PCType    preconditioner;

  PetscFunctionBeginUser;
  PetscCall(KSPGetType(flow->solver.ksp, &method));
  PetscCall(PCGetType(flow->solver.pc, &preconditioner));
  PetscCall(PetscPrintf(comm, "Iterations  "));
  for (PetscInt i = 0; i < flow->surface.dim; i++) {
    PetscCall(PetscPrintf(comm, "%s%" PetscInt_FMT, i ? ", " : "", flow->outcome[i].iterations));
    residual = PetscMax(residual, flow->outcome[i].residual);
  }
  PetscCall(PetscPrintf(comm, " of %s with %s; true relative residual at most %.1e\n", method, preconditioner, residual));
  for (PetscInt k = 0; k < flow->surface.dim * flow->multiplier_count; k++) multiplier = PetscMax(multiplier, fabs(flow->multipliers[k]));
  if (flow->multiplier_count)
    PetscCall(
        PetscPrintf(comm, "Multipliers %" PetscInt_FMT " for each direction, at most %.1e in size\n", flow->multiplier_count, multiplier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowPrint(const Flow *flow)
{
  PetscFunctionBeginUser;
  PetscCall(PrintCost(flow));
  PetscCall(PrintConvergence(flow));
  for (PetscInt i = 0; i < flow->surface.dim; i++) {
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-11s", i ? "" : "Added mass"));
    for (PetscInt j = 0; j < flow->surface.dim; j++)
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s% .7e", j ? "  " : "", flow->added_mass[i][j]));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
