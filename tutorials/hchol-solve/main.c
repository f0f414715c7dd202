static const char help[] = "hchol-solve: potential flow past a body, and its added-mass tensor.\n\n"
                           "  hchol-solve -mesh FILE [-degree P] [-refine K] [-output FILE.vtu] [-json FILE] [PETSc's options]\n\n";

#include "flow.h"
#include <strings.h>

typedef struct {
  const char *fields, *json; /* NULL if not wanted */
} Outputs;

static PetscErrorCode OutputsSetFromOptions(const char mesh[], Outputs *outputs)
{
  PetscFunctionBeginUser;
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "The results", NULL);
  PetscCall(OptionsDescribe("-output", "Surface potential and velocity: .vtu for ParaView, .msh for Gmsh", "MatHypersingularWrite"));
  PetscCall(OptionsDescribe("-json", "The figures of the run as JSON", NULL));
  PetscOptionsEnd();
  PetscCall(OptionsGetOutput("-output", mesh, &outputs->fields));
  PetscCall(OptionsGetOutput("-json", mesh, &outputs->json));
  const char *dot = outputs->fields ? strrchr(outputs->fields, '.') : NULL;

  PetscCheck(!outputs->fields || (dot && (!strcasecmp(dot, ".vtu") || !strcasecmp(dot, ".msh"))), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "The file of -output must end in .vtu, for ParaView, or .msh, for Gmsh: %s", outputs->fields);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(const Problem *problem, const Outputs *outputs)
{
  const char *const names[] = {"potential_x", "potential_y", "potential_z"};
  Flow              flow;

  PetscFunctionBeginUser;
  PetscCall(FlowCompute(problem, &flow));
  PetscCall(FlowPrint(&flow));
  if (outputs->json) PetscCall(FlowWriteJson(&flow, outputs->json));
  if (outputs->fields) PetscCall(MatHypersingularWrite(flow.A, flow.surface.dim, flow.potential, names, outputs->fields));
  PetscCall(FlowDestroy(&flow));
  PetscCall(OptionsWarnUnused());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Problem problem;
  Outputs outputs;

  PetscFunctionBeginUser;
  PetscCall(ToolInitialize(&argc, &argv, help));
  PetscCall(ProblemSetFromOptions(&problem));
  PetscCall(OutputsSetFromOptions(problem.mesh, &outputs));
  if (problem.mesh) PetscCall(Run(&problem, &outputs));
  else PetscCall(ProblemListSolverOptions(&problem));
  PetscCall(PetscFinalize());
  return 0;
}
