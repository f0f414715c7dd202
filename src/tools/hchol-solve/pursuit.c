/* Solve, estimate, and improve the discretization, until the estimate meets -accuracy. */
#include "pursuit.h"

PetscErrorCode AccuracyRequestSetFromOptions(AccuracyRequest *request)
{
  PetscBool limited;

  PetscFunctionBeginUser;
  *request = (AccuracyRequest){.estimate = PETSC_TRUE};
  PetscCall(AccuracySetFromOptions("Refine until the estimated relative error of the added mass is at most this", &request->goal));
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "The error", NULL);
  PetscCall(PetscOptionsBool("-estimate", "Estimate the error of the added mass", "MatHypersingularEstimateAddedMassErrors",
                             request->estimate, &request->estimate, NULL));
  PetscCall(PetscOptionsReal("-accuracy_megabytes", "The most that a step's operator and factor may take, on all ranks together", NULL,
                             request->megabytes, &request->megabytes, &limited));
  PetscOptionsEnd();
  PetscCheck(request->estimate || request->goal == 0, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "-accuracy needs the error estimate, which -estimate 0 switches off");
  PetscCheck(!limited || request->megabytes > 0, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE, "-accuracy_megabytes must be positive, not %g",
             request->megabytes);
  if (request->goal == 0) PetscCall(OptionsDrop("-accuracy_megabytes", "it needs -accuracy"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordStep(Pursuit *pursuit, PetscLogDouble seconds)
{
  const Flow  *flow = pursuit->flow;
  PursuitStep *step = &pursuit->steps[pursuit->step_count++];

  PetscFunctionBeginUser;
  *step = (PursuitStep){.degree   = flow->request.problem.degree,
                        .cells    = flow->surface.cells,
                        .unknowns = flow->unknowns,
                        .error    = pursuit->estimate.error,
                        .seconds  = seconds};
  for (PetscInt i = 0; i < flow->motion_count; i++) step->iterations = PetscMax(step->iterations, flow->outcome[i].iterations);
  if (pursuit->request.goal == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "Step %-6" PetscInt_FMT " %" PetscInt_FMT " cells at degree %" PetscInt_FMT ", %" PetscInt_FMT
                        " unknowns, %" PetscInt_FMT " iterations, %.2f s: error %.3g%%; diagonal",
                        pursuit->step_count, step->cells, step->degree, step->unknowns, step->iterations, seconds, 100 * step->error));
  for (PetscInt i = 0; i < flow->surface.dim; i++)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, " %.6g", flow->request.density * FlowMass(flow, i, i)));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The new flow takes the place of the last only once it is complete. */
static PetscErrorCode TakeStep(const FlowRequest *request, Discretization on, Pursuit *pursuit)
{
  const PetscLogDouble start = MPI_Wtime();
  Flow *const last = pursuit->flow, *const flow = &pursuit->flows[last == pursuit->flows];
  Estimate estimate = {0};
  PetscFunctionBeginUser;
  PetscErrorCode       error  = FlowSolve(request, on.surface, on.degree, pursuit->request.goal, flow);
  const PetscLogDouble solved = MPI_Wtime();

  if (!error && pursuit->request.estimate) error = FlowEstimate(flow, on.surface, &estimate);
  if (error) PetscCall(EstimateDestroy(&estimate));
  PetscCall(error);
  if (pursuit->request.estimate) pursuit->estimate_seconds += MPI_Wtime() - solved;
  if (last) {
    flow->seconds.assemble += last->seconds.assemble;
    flow->seconds.factor += last->seconds.factor;
    flow->seconds.solve += last->seconds.solve;
    PetscCall(FlowDestroy(last));
    *last = (Flow){0};
  }
  PetscCall(EstimateDestroy(&pursuit->estimate));
  pursuit->flow     = flow;
  pursuit->estimate = estimate;
  PetscCall(RecordStep(pursuit, MPI_Wtime() - start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A result needs neither the operator's entries nor the factor, and the next step needs the room. */
static PetscErrorCode Lighten(Flow *flow, HCholSurface surface)
{
  Mat A;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreateMatrix(&flow->request.problem, surface, &A));
  PetscCall(MatSetFromOptions(A));
  PetscCall(KSPReset(flow->solver.ksp));
  PetscCall(MatDestroy(&flow->A));
  flow->A = A;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If memory grows like the unknowns. */
static PetscErrorCode PredictMegabytes(const Flow *flow, Discretization now, Discretization next, PetscReal *megabytes)
{
  HCholSurfaceInfo info;

  PetscFunctionBeginUser;
  PetscCall(HCholSurfaceGetInfoWithoutImage(next.surface, &info));
  *megabytes = (flow->matrix.bytes + flow->factor.bytes) / 1e6 * (PetscReal)info.cells / (PetscReal)flow->surface.cells *
               pow((PetscReal)next.degree / (PetscReal)now.degree, (PetscReal)(info.dim - 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(const FlowRequest *request, Discretization *now, Pursuit *pursuit)
{
  const PetscReal goal = pursuit->request.goal, limit = pursuit->request.megabytes;
  Discretization  next;
  PetscReal       megabytes = 0, aspect;

  PetscFunctionBeginUser;
  PetscCall(HCholSurfaceGetMeanAspectRatio(now->surface, &aspect));
  const PetscInt highest = pursuit->flow->surface.dim == 2 ? HIGHEST_DEGREE_2D
                           : aspect > MOSTLY_SLIVERS       ? HIGHEST_DEGREE_SLIVERS
                                                           : HIGHEST_DEGREE_3D;

  PetscCall(Lighten(pursuit->flow, now->surface));
  PetscCall(DiscretizationImprove(*now, &pursuit->estimate, goal, highest, &next));
  PetscCall(PredictMegabytes(pursuit->flow, *now, next, &megabytes));
  PetscCall(HCholSurfaceDestroy(&now->surface));
  *now = next;
  if (limit > 0 && megabytes > limit) pursuit->ending = ENDING_NO_MEMORY;
  else PetscCall(TakeStep(request, next, pursuit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasStalled(const Pursuit *pursuit)
{
  const PetscInt count = pursuit->step_count;

  if (count == MAX_ACCURACY_STEPS || pursuit->estimate.lasting >= pursuit->request.goal) return PETSC_TRUE;
  return count > STALLED_STEPS && pursuit->estimate.error > STALLED_SHARE * pursuit->steps[count - 1 - STALLED_STEPS].error ? PETSC_TRUE
                                                                                                                            : PETSC_FALSE;
}

PetscErrorCode PursuitRun(const FlowRequest *request, const AccuracyRequest *accuracy, Pursuit *pursuit)
{
  const PetscLogDouble start = MPI_Wtime();
  const PetscReal      goal  = accuracy->goal;
  Discretization       now   = {.degree = request->problem.degree};

  PetscFunctionBeginUser;
  *pursuit = (Pursuit){.request = *accuracy};
  PetscCall(ProblemLoadSurface(&request->problem, &now.surface));
  if (goal > 0) PetscCall(DiscretizationRemesh(&request->problem, goal, &now.surface));
  PetscCall(TakeStep(request, now, pursuit));
  while (goal > 0 && pursuit->estimate.error > goal && pursuit->ending == ENDING_DONE) {
    if (HasStalled(pursuit)) pursuit->ending = ENDING_STALLED;
    const PetscErrorCode error = pursuit->ending == ENDING_DONE ? Advance(request, &now, pursuit) : PETSC_SUCCESS;

    if (!error) continue;
    if (error != PETSC_ERR_MEM || !SessionRecover()) PetscCall(error);
    PetscCall(FlowDestroy(&pursuit->flows[pursuit->flow == pursuit->flows]));
    pursuit->ending = ENDING_NO_MEMORY;
  }
  PetscCall(HCholSurfaceDestroy(&now.surface));
  Flow *flow = pursuit->flow;

  flow->seconds.mesh =
      MPI_Wtime() - start - flow->seconds.assemble - flow->seconds.factor - flow->seconds.solve - pursuit->estimate_seconds;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PursuitDestroy(Pursuit *pursuit)
{
  PetscFunctionBeginUser;
  PetscCall(FlowDestroy(pursuit->flow));
  PetscCall(EstimateDestroy(&pursuit->estimate));
  PetscFunctionReturn(PETSC_SUCCESS);
}
