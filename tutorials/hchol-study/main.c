static const char help[] = "hchol-study: convergence studies of H-matrix approximations to the hypersingular operator.\n\n"
                           "  hchol-study -mesh FILE -study inverse|cholesky [-degree P] [-ranks 4,9,16] [-csv FILE] [-plot FILE.svg]\n"
                           "  hchol-study -mesh FILE -study ksp [-degrees 1,2] [-refinements 0,1] [-tolerances 0.1,0.01] [-ksp_type T]\n\n";

#include "study.h"
#include <strings.h>

static const char *const StudyKinds[] = {"inverse", "cholesky", "ksp", "StudyKind", "STUDY_", NULL};

static PetscErrorCode CheckLength(const char option[], PetscInt count)
{
  PetscFunctionBeginUser;
  PetscCheck(count >= 1 && count <= MAX_LIST, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE, "%s takes from 1 to %d values", option, MAX_LIST);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces the list if the option is given, and sorts it. */
static PetscErrorCode GetIntegers(const char option[], PetscInt least, IntegerList *list)
{
  IntegerList read = {.count = MAX_LIST + 1};
  PetscBool   given;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetIntArray(NULL, NULL, option, read.values, &read.count, &given));
  if (given) *list = read;
  PetscCall(CheckLength(option, list->count));
  PetscCall(PetscSortRemoveDupsInt(&list->count, list->values));
  PetscCheck(list->values[0] >= least, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
             "Each of %s must be at least %" PetscInt_FMT ", not %" PetscInt_FMT, option, least, list->values[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetTolerances(RealList *list)
{
  RealList  read = {.count = MAX_LIST + 1};
  PetscBool given;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetRealArray(NULL, NULL, "-tolerances", read.values, &read.count, &given));
  if (given) *list = read;
  PetscCall(CheckLength("-tolerances", list->count));
  for (PetscInt i = 0; i < list->count; i++)
    PetscCheck(list->values[i] >= 0 && list->values[i] < 1, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
               "Each of -tolerances must be at least 0 and below 1, not %g", list->values[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetLists(Study *study)
{
  PetscFunctionBeginUser;
  if (study->kind == STUDY_KSP) {
    study->degrees    = (IntegerList){1, {study->problem.degree}};
    study->tolerances = (RealList){2, {1e-2, 1e-4}};
    for (PetscInt k = 0; k <= study->problem.refine && k < MAX_LIST; k++) study->refinements.values[study->refinements.count++] = k;
    PetscCall(GetIntegers("-degrees", 1, &study->degrees));
    PetscCall(GetIntegers("-refinements", 0, &study->refinements));
    PetscCall(GetTolerances(&study->tolerances));
  } else {
    study->ranks = (IntegerList){4, {2, 4, 9, 16}};
    PetscCall(GetIntegers("-ranks", 1, &study->ranks));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StudySetFromOptions(Study *study)
{
  PetscFunctionBeginUser;
  *study = (Study){.kind = STUDY_INVERSE};
  PetscCall(ProblemSetFromOptions(&study->problem));
  PetscCall(OptionsRequireValues((const char *const[]){"-study", NULL}));
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "The study", NULL);
  PetscCall(PetscOptionsEnum("-study", "What to measure", NULL, StudyKinds, (PetscEnum)study->kind, (PetscEnum *)&study->kind, NULL));
  PetscCall(OptionsDescribe("-csv", "The table as CSV", NULL));
  PetscCall(OptionsDescribe("-plot", "The plot as SVG", NULL));
  PetscCall(OptionsDescribe("-ranks", "inverse, cholesky: caps on the block rank; 2,4,9,16 if not given", "PCHCholSetRank"));
  PetscCall(OptionsDescribe("-degrees", "ksp: polynomial degrees; that of -degree if not given", NULL));
  PetscCall(OptionsDescribe("-refinements", "ksp: levels of refinement; from 0 to -refine if not given", NULL));
  PetscCall(OptionsDescribe("-tolerances", "ksp: tolerances of the factor; 0.01,0.0001 if not given", "PCHCholSetTolerance"));
  PetscOptionsEnd();
  PetscCall(OptionsRequireValues((const char *const[]){"-ranks", "-degrees", "-refinements", "-tolerances", NULL}));
  PetscCall(GetLists(study));
  PetscCall(OptionsGetOutput("-csv", study->problem.mesh, &study->csv));
  PetscCall(OptionsGetOutput("-plot", study->problem.mesh, &study->plot));
  const char *dot = study->plot ? strrchr(study->plot, '.') : NULL;

  PetscCheck(!dot || strchr(dot, '/') || !strcasecmp(dot, ".svg"), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "-plot writes SVG, so its file must end in .svg: %s", study->plot);
  PetscCheck(study->kind != STUDY_INVERSE || PetscGlobalSize == 1 || !study->problem.mesh, PETSC_COMM_WORLD, PETSC_ERR_SUP,
             "-study inverse works on one rank only, as the H-matrix inverse is not distributed");
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Study study;

  PetscFunctionBeginUser;
  PetscCall(ToolInitialize(&argc, &argv, help));
  PetscCall(StudySetFromOptions(&study));
  if (study.problem.mesh) {
    PetscCall(study.kind == STUDY_KSP ? StudySolvers(&study) : StudyRanks(&study));
    PetscCall(OptionsWarnUnused());
  } else PetscCall(ProblemListSolverOptions(&study.problem));
  PetscCall(PetscFinalize());
  return 0;
}
