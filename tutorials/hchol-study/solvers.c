/* Iterations, condition numbers and times of the Krylov solver, with hchol and without. */
#include "plot.h"

typedef struct {
  PCType    type;
  PetscReal tolerance; /* of the factor; PETSC_DECIDE leaves it to the options */
} Candidate;

typedef struct {
  Outcome   outcome;
  PetscReal condition; /* NaN if the method gives no estimate */
  PetscReal setup, solve, megabytes;
} Trial;

typedef struct {
  Candidate candidates[MAX_LIST + 3];
  PetscInt  count;
  Series   *series; /* by degree, then by candidate */
  Text      csv;
  char      method[64];
} Comparison;

static PetscErrorCode Try(Formulation formulation, Mat A, Vec b, Candidate candidate, Comparison *comparison, Trial *trial)
{
  Solver    solver;
  Vec       x;
  KSPType   method;
  PetscBool has_factor;
  HCholInfo info;
  PetscReal largest = 0, smallest = 0;

  PetscFunctionBeginUser;
  PetscCall(SolverCreate(A, formulation, &solver));
  PetscCall(PCSetType(solver.pc, candidate.type));
  if (candidate.tolerance != PETSC_DECIDE) PetscCall(PCHCholSetTolerance(solver.pc, candidate.tolerance));
  PetscCall(KSPSetComputeSingularValues(solver.ksp, PETSC_TRUE));
  PetscCall(MatCreateVecs(A, &x, NULL));
  const PetscLogDouble start = MPI_Wtime();

  PetscCall(KSPSetUp(solver.ksp));
  trial->setup = MPI_Wtime() - start;
  PetscCall(SolverSolve(&solver, b, x, &trial->outcome));
  trial->solve = MPI_Wtime() - start - trial->setup;
  if (trial->outcome.reason > 0) PetscCall(KSPComputeExtremeSingularValues(solver.ksp, &largest, &smallest));
  trial->condition = smallest > 0 ? largest / smallest : NAN;
  PetscCall(SolverGetFactorInfo(&solver, &has_factor, &info));
  trial->megabytes = info.bytes / 1e6;
  PetscCall(KSPGetType(solver.ksp, &method));
  PetscCall(PetscStrncpy(comparison->method, method, sizeof(comparison->method)));
  PetscCall(VecDestroy(&x));
  PetscCall(SolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds a row to the table and to the CSV, and a point to the series. */
static PetscErrorCode Record(const Problem *problem, PetscInt unknowns, Candidate candidate, const Trial *trial, Text *csv, Series *series)
{
  const Outcome *outcome       = &trial->outcome;
  char           tolerance[32] = "", condition[32] = "";

  PetscFunctionBeginUser;
  if (candidate.tolerance != PETSC_DECIDE) (void)snprintf(tolerance, sizeof(tolerance), "%g", candidate.tolerance);
  if (!isnan(trial->condition)) (void)snprintf(condition, sizeof(condition), "%.5g", trial->condition);
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "%6" PetscInt_FMT " %6" PetscInt_FMT " %9" PetscInt_FMT "  %-6s %9s %10" PetscInt_FMT
                        " %10s %9.1e %8.3f %8.3f %9.2f%s%s\n",
                        problem->refine, problem->degree, unknowns, candidate.type, tolerance, outcome->iterations, condition,
                        outcome->residual, trial->setup, trial->solve, trial->megabytes, outcome->reason > 0 ? "" : "  ",
                        outcome->reason > 0 ? "" : KSPConvergedReasons[outcome->reason]));
  TextAdd(csv, "%" PetscInt_FMT ",%" PetscInt_FMT ",%" PetscInt_FMT ",%s,%s,%" PetscInt_FMT ",%s,%.3e,%.6f,%.6f,%.6f,%s\n", problem->refine,
          problem->degree, unknowns, candidate.type, tolerance, outcome->iterations, condition, outcome->residual, trial->setup,
          trial->solve, trial->megabytes, KSPConvergedReasons[outcome->reason]);
  PetscCall(PetscSNPrintf(series->label, sizeof(series->label), "%s%s%s, degree %" PetscInt_FMT, candidate.type, *tolerance ? " " : "",
                          tolerance, problem->degree));
  if (outcome->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  series->points[0][series->count]   = (Point){(PetscReal)unknowns, (PetscReal)outcome->iterations};
  series->points[1][series->count++] = (Point){(PetscReal)unknowns, trial->setup + trial->solve};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All candidates on one matrix. The stream is oblique, so that no symmetry of the body hides a part of the spectrum. */
static PetscErrorCode Compare(const Problem *problem, HCholSurface surface, Comparison *comparison, Series series[])
{
  const PetscReal  velocity[] = {1, sqrt(2), sqrt(3)};
  HCholSurfaceInfo info;
  PetscInt         unknowns;
  Mat              A;
  Vec              b;

  PetscFunctionBeginUser;
  PetscCall(HCholSurfaceGetInfo(surface, &info));
  PetscCall(ProblemCreateMatrix(problem, surface, &A));
  PetscCall(ProblemCountUnknowns(problem, surface, A, &unknowns));
  PetscCall(MatSetFromOptions(A));
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatCreateVecs(A, NULL, &b));
  PetscCall(AssembleStream(A, info.dim, velocity, b));
  for (PetscInt c = 0; c < comparison->count; c++) {
    Trial trial = {0};

    PetscCall(Try(problem->formulation, A, b, comparison->candidates[c], comparison, &trial));
    PetscCall(Record(problem, unknowns, comparison->candidates[c], &trial, &comparison->csv, &series[c]));
  }
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SavePlot(const Study *study, const Comparison *comparison)
{
  char       subtitle[160];
  const Plot plot = {.title    = "Preconditioners for the hypersingular operator",
                     .subtitle = subtitle,
                     .x        = {{"unknowns", SCALE_LOG}, {"unknowns", SCALE_LOG}},
                     .y        = {{"iterations", SCALE_LOG}, {"seconds for set-up and solve", SCALE_LOG}},
                     .count    = study->degrees.count * comparison->count,
                     .series   = comparison->series};

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(subtitle, sizeof(subtitle), "%s on the %s formulation; a number after hchol is the tolerance of its factor",
                          comparison->method, Formulations[study->problem.formulation]));
  PetscCall(PlotSave(&plot, study->plot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudySolvers(const Study *study)
{
  Comparison   comparison = {.candidates = {{PCNONE, PETSC_DECIDE}, {PCJACOBI, PETSC_DECIDE}, {PCHCHOL, PETSC_DECIDE}}, .count = 3};
  Problem      problem    = study->problem;
  HCholSurface coarse, surface;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < study->tolerances.count; i++)
    comparison.candidates[comparison.count++] = (Candidate){PCHCHOL, study->tolerances.values[i]};
  problem.refine = 0;
  PetscCall(ProblemLoadSurface(&problem, &coarse));
  PetscCall(PetscCalloc1(study->degrees.count * comparison.count, &comparison.series));
  PetscCall(TextOpen(&comparison.csv));
  TextAdd(&comparison.csv,
          "refine,degree,unknowns,pc,tolerance,iterations,condition,residual,setup_seconds,solve_seconds,megabytes,reason\n");
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n%6s %6s %9s  %-6s %9s %10s %10s %9s %8s %8s %9s\n", "refine", "degree", "unknowns", "pc",
                        "tolerance", "iterations", "condition", "residual", "set-up/s", "solve/s", "megabytes"));
  for (PetscInt k = 0; k < study->refinements.count; k++) {
    problem.refine = study->refinements.values[k];
    PetscCall(HCholSurfaceRefine(coarse, problem.refine, &surface));
    for (PetscInt p = 0; p < study->degrees.count; p++) {
      problem.degree = study->degrees.values[p];
      PetscCall(Compare(&problem, surface, &comparison, comparison.series + p * comparison.count));
    }
    PetscCall(HCholSurfaceDestroy(&surface));
  }
  PetscCall(TextSave(&comparison.csv, study->csv));
  if (study->plot) PetscCall(SavePlot(study, &comparison));
  PetscCall(PetscFree(comparison.series));
  PetscCall(HCholSurfaceDestroy(&coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}
