/* From the command line to a surface and its hypersingular matrix. */
#include "common.h"

const char *const Formulations[] = {"stabilized", "saddle", "Formulation", "FORMULATION_", NULL};

PetscErrorCode ProblemSetFromOptions(BemProblem *p)
{
  MPI_Comm  comm = PETSC_COMM_WORLD;
  PetscBool has_dim, has_size, has_alpha;

  PetscFunctionBeginUser;
  *p = (BemProblem){.dim = PETSC_DECIDE, .degree = 1, .mesh_size = PETSC_DECIDE, .alpha = PETSC_DECIDE};
  PetscCall(OptionsRequireValues((const char *const[]){"-formulation", "-mesh_holes", "-mesh_cavities", "-mesh_shells", NULL}));
  PetscOptionsBegin(comm, NULL, "The surface and its discretization", NULL);
  PetscCall(OptionsDescribe("-mesh", "A mesh, a CAD file or a Gmsh script", "HCholSurfaceLoad"));
  PetscCall(OptionsDescribe("-mesh_groups", "Physical groups to use: names or numbers, separated by commas", "HCholSurfaceLoad"));
  PetscCall(PetscOptionsReal("-mesh_size", "Element size for a CAD file or a script", "HCholSurfaceLoad", p->mesh_size, &p->mesh_size,
                             &has_size));
  PetscCall(PetscOptionsInt("-dim", "2 takes the outline of a planar mesh; from the file if not given", "HCholSurfaceLoad", p->dim, &p->dim,
                            &has_dim));
  PetscCall(PetscOptionsInt("-refine", "How often every edge is halved", "HCholSurfaceRefine", p->refine, &p->refine, NULL));
  PetscCall(PetscOptionsInt("-degree", "Polynomial degree", "MatCreateHypersingular", p->degree, &p->degree, NULL));
  PetscCall(PetscOptionsEnum("-formulation", "W + alpha B B^T, or that bordered by B", "MatCreateHypersingularSaddle", Formulations,
                             (PetscEnum)p->formulation, (PetscEnum *)&p->formulation, NULL));
  PetscCall(PetscOptionsReal("-alpha", "Weight of B B^T; if not given, a well-scaled one, or 0 for saddle", "MatCreateHypersingular",
                             p->alpha, &p->alpha, &has_alpha));
  PetscOptionsEnd();
  PetscCall(OptionsGetText("-mesh", &p->mesh));
  PetscCall(OptionsGetText("-mesh_groups", &p->groups));

  PetscCheck(!has_size || (p->mesh_size > 0 && isfinite(p->mesh_size)), comm, PETSC_ERR_ARG_OUTOFRANGE,
             "-mesh_size must be positive and finite, not %g", p->mesh_size);
  PetscCheck(!has_dim || p->dim == 2 || p->dim == 3, comm, PETSC_ERR_ARG_OUTOFRANGE, "-dim must be 2 or 3, not %" PetscInt_FMT, p->dim);
  PetscCheck(p->refine >= 0, comm, PETSC_ERR_ARG_OUTOFRANGE, "-refine must not be negative, not %" PetscInt_FMT, p->refine);
  PetscCheck(p->degree >= 1, comm, PETSC_ERR_ARG_OUTOFRANGE, "-degree must be at least 1, not %" PetscInt_FMT, p->degree);
  PetscCheck(!has_alpha || (p->alpha >= 0 && isfinite(p->alpha)), comm, PETSC_ERR_ARG_OUTOFRANGE,
             "-alpha must be finite and not negative, not %g", p->alpha);
  if (!has_alpha && p->formulation == FORMULATION_SADDLE) p->alpha = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintSurface(const char path[], HCholSurface surface)
{
  HCholSurfaceInfo info;
  const char      *notes, *warnings, *units;

  PetscFunctionBeginUser;
  PetscCall(HCholSurfaceGetInfoWithoutImage(surface, &info));
  PetscCall(HCholSurfaceGetNotes(surface, &notes));
  PetscCall(HCholSurfaceGetWarnings(surface, &warnings));
  PetscCall(HCholSurfaceGetUnits(surface, &units));
  const PetscBool plane = info.dim == 2 ? PETSC_TRUE : PETSC_FALSE;

  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Mesh        %s\n", path));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Units       %s\n", *units ? units : "those of the file, which names none"));
  for (const char *end; (end = strchr(notes, '\n')); notes = end + 1)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Note        %.*s\n", (int)(end - notes), notes));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "Surface     %" PetscInt_FMT " %s; components: %" PetscInt_FMT " closed, %" PetscInt_FMT " open; ", info.cells,
                        plane ? "segments" : "triangles", info.bodies, info.screens));
  PetscCall(
      PetscPrintf(PETSC_COMM_WORLD, "%s %.8g, %s %.8g\n", plane ? "length" : "area", info.area, plane ? "area" : "volume", info.volume));
  for (const char *end; (end = strchr(warnings, '\n')); warnings = end + 1) PetscCall(Warn("%.*s", (int)(end - warnings), warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemReadSurface(const BemProblem *p, HCholSurface *surface)
{
  HCholSurfaceBuilder builder;

  PetscFunctionBeginUser;
  PetscCall(HCholSurfaceBuilderCreate(PETSC_COMM_WORLD, &builder));
  PetscCall(HCholSurfaceBuilderSetFromOptions(builder));
  for (PetscInt axis = 0; axis < 3; axis++)
    PetscCall(HCholSurfaceBuilderSetPlane(builder, axis, p->plane[axis].type, p->plane[axis].position));
  const PetscErrorCode error = HCholSurfaceBuildFromFile(builder, p->mesh, p->dim, p->mesh_size, p->groups, surface);

  PetscCall(HCholSurfaceBuilderDestroy(&builder));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Loads and refines the surface, and says what it is. */
PetscErrorCode ProblemLoadSurface(const BemProblem *p, HCholSurface *surface)
{
  HCholSurface     coarse;
  HCholSurfaceInfo info;

  PetscFunctionBeginUser;
  PetscCall(ProblemReadSurface(p, &coarse));
  PetscCall(HCholSurfaceRefine(coarse, p->refine, surface));
  PetscCall(HCholSurfaceDestroy(&coarse));
  PetscCall(PrintSurface(p->mesh, *surface));
  PetscCall(HCholSurfaceGetInfo(*surface, &info));
  if (!info.bodies) PetscCall(OptionsDrop("-alpha", "the surface has no closed component"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The caller goes on with MatSetFromOptions() and the assembly. */
PetscErrorCode ProblemCreateMatrix(const BemProblem *p, HCholSurface surface, Mat *A)
{
  PetscFunctionBeginUser;
  if (p->formulation == FORMULATION_SADDLE) PetscCall(MatCreateHypersingularSaddle(surface, p->degree, p->alpha, A));
  else PetscCall(MatCreateHypersingular(surface, p->degree, p->alpha, A));
  PetscCall(MatHCholSetProgress(*A, ShowProgress, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A preconditioner alone, for the studies of its factor. */
PetscErrorCode PreconditionerCreate(Mat A, PC *pc)
{
  PetscBool is_hchol;

  PetscFunctionBeginUser;
  PetscCall(PCCreate(PETSC_COMM_WORLD, pc));
  PetscCall(PCSetOperators(*pc, A, A));
  PetscCall(PCSetType(*pc, PCHCHOL));
  PetscCall(PCSetFromOptions(*pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)*pc, PCHCHOL, &is_hchol));
  PetscCheck(is_hchol, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "This study measures hchol, so -pc_type must be hchol or left out");
  PetscCall(PCHCholSetProgress(*pc, ShowProgress, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rows of the matrix without those of the multipliers. */
PetscErrorCode ProblemCountUnknowns(const BemProblem *p, HCholSurface surface, Mat A, PetscInt *unknowns)
{
  HCholSurfaceInfo info;

  PetscFunctionBeginUser;
  PetscCall(HCholSurfaceGetInfo(surface, &info));
  PetscCall(MatGetSize(A, unknowns, NULL));
  if (p->formulation == FORMULATION_SADDLE) *unknowns -= info.bodies;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* hchol reads all its options, whatever the matrix. */
static PetscErrorCode DropIdleOptions(const BemProblem *p, PC pc)
{
  PetscBool factors;

  PetscFunctionBeginUser;
  PetscCall(OptionsDrop("-mat_hchol_verify", "it is for kernel matrices"));
  PetscCall(OptionsDrop("-mat_hchol_kernel_thread_safe", "it is for kernel matrices"));
  PetscCall(OptionsDrop("-pc_hchol_leaf_size", "the factor has the clusters of the operator; see -mat_hchol_leaf_size"));
  if (p->formulation != FORMULATION_SADDLE) PetscCall(OptionsDrop("-pc_hchol_saddle", "it needs -formulation saddle"));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &factors, PCHCHOL, PCCHOLESKY, PCLU, ""));
  if (!factors) PetscCall(OptionsDrop("-pc_hchol_view", "it needs -pc_type hchol"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc checks and lists the options of an object as it reads them. So that this precedes all long work, the objects are first made for
   a triangle, and dropped. Without `krylov` there is a preconditioner only. */
PetscErrorCode ProblemRehearse(const BemProblem *p, PetscBool krylov)
{
  const PetscReal corners[] = {0, 0, 1, 0, 0, 1};
  const PetscInt  sides[]   = {0, 1, 1, 2, 2, 0};
  HCholSurface    triangle;
  Mat             A;
  Solver          solver;
  PC              pc;

  PetscFunctionBeginUser;
  PetscCall(HCholSurfaceCreateFromArrays(PETSC_COMM_WORLD, 2, 3, corners, 3, sides, &triangle));
  PetscCall(ProblemCreateMatrix(p, triangle, &A));
  PetscCall(MatSetFromOptions(A));
  if (krylov) {
    PetscCall(SolverCreate(A, p->formulation, &solver));
    PetscCall(DropIdleOptions(p, solver.pc));
    PetscCall(SolverDestroy(&solver));
  } else {
    PetscCall(PreconditionerCreate(A, &pc));
    PetscCall(DropIdleOptions(p, pc));
    PetscCall(PCDestroy(&pc));
  }
  PetscCall(MatDestroy(&A));
  PetscCall(HCholSurfaceDestroy(&triangle));
  PetscCall(OptionsCheckViewer("-mat_view", p->mesh));
  PetscCall(OptionsCheckViewer("-pc_hchol_view", p->mesh));
  PetscCall(OptionsCheckViewer("-log_view", p->mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscInt         dim;
  const PetscReal *velocity;
} Stream;

static PetscScalar NormalVelocity(const PetscReal x[], const PetscReal normal[], void *ctx)
{
  const Stream *stream = ctx;
  PetscScalar   sum    = 0;

  (void)x;
  for (PetscInt k = 0; k < stream->dim; k++) sum += stream->velocity[k] * normal[k];
  return sum;
}

/* The right-hand side for a uniform stream: the integrals of its normal velocity against the basis. */
PetscErrorCode AssembleStream(Mat A, PetscInt dim, const PetscReal velocity[], Vec load)
{
  PetscFunctionBeginUser;
  PetscCall(MatHypersingularAssembleLoad(A, NormalVelocity, &(Stream){dim, velocity}, load));
  PetscFunctionReturn(PETSC_SUCCESS);
}
