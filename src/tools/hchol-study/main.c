#include "../common/accuracy.h"
#include "study.h"
#include <strings.h>

static const char usage[] = "hchol-study: convergence studies of H-matrix approximations to the hypersingular operator.\n\n"
                            "Usage: hchol-study -mesh FILE [options]\n\n"
                            "  -study inverse|cholesky|ksp     the error of the inverse or of the factor, or the Krylov solver\n"
                            "  -study accuracy                 the added mass under uniform and adaptive refinement\n"
                            "  -ranks 2,4,9,16                 inverse, cholesky: the caps on the block rank\n"
                            "  -degrees 1,2                    ksp: the polynomial degrees\n"
                            "  -refinements 0,1                ksp: the levels of refinement\n"
                            "  -tolerances 0.01,0.0001         ksp: the tolerances of the factor\n"
                            "  -unknowns N                     accuracy: about the most unknowns\n"
                            "  -accuracy E                     accuracy: the estimated error that ends a series sooner\n"
                            "  -csv FILE                       the table\n"
                            "  -plot FILE.svg                  the plot\n" USAGE_PROBLEM;

static const char *const StudyKinds[] = {"inverse", "cholesky", "ksp", "accuracy", "StudyKind", "STUDY_", NULL};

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
  PetscCall(OptionsCheckIntegers(option));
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

static PetscErrorCode GetLimits(Study *study)
{
  PetscFunctionBeginUser;
  study->unknowns = MASS_STUDY_UNKNOWNS;
  study->accuracy = MASS_STUDY_ACCURACY;
  PetscCall(AccuracySetFromOptions("accuracy: the estimated error at which a series ends", &study->accuracy));
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "The study of the added mass", NULL);
  PetscCall(PetscOptionsInt("-unknowns", "accuracy: about the most unknowns", NULL, study->unknowns, &study->unknowns, NULL));
  PetscOptionsEnd();
  PetscCheck(study->unknowns >= 1, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE, "-unknowns must be at least 1, not %" PetscInt_FMT,
             study->unknowns);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseOtherStudies(StudyKind kind)
{
  const int by_rank = kind == STUDY_INVERSE || kind == STUDY_CHOLESKY;
  const struct {
    const char *name, *studies;
    int         applies;
  } options[] = {{"-ranks", "inverse or cholesky", by_rank},        {"-degrees", "ksp", kind == STUDY_KSP},
                 {"-refinements", "ksp", kind == STUDY_KSP},        {"-tolerances", "ksp", kind == STUDY_KSP},
                 {"-unknowns", "accuracy", kind == STUDY_ACCURACY}, {"-accuracy", "accuracy", kind == STUDY_ACCURACY}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(options); i++) {
    PetscBool given;

    PetscCall(PetscOptionsHasName(NULL, NULL, options[i].name, &given));
    PetscCheck(!given || options[i].applies, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s belongs to -study %s, but the study is %s",
               options[i].name, options[i].studies, StudyKinds[kind]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Options that are read, but whose values the study replaces by its own. */
static PetscErrorCode DropOverridden(StudyKind kind)
{
  PetscBool has_degrees, has_refinements;

  PetscFunctionBeginUser;
  if (kind == STUDY_KSP) {
    PetscCall(PetscOptionsHasName(NULL, NULL, "-degrees", &has_degrees));
    PetscCall(PetscOptionsHasName(NULL, NULL, "-refinements", &has_refinements));
    if (has_degrees) PetscCall(OptionsDrop("-degree", "-degrees is given"));
    if (has_refinements) PetscCall(OptionsDrop("-refine", "-refinements is given"));
    PetscCall(OptionsDrop("-pc_type", "this study compares its own preconditioners"));
    PetscCall(OptionsDrop("-sub_pc_type", "this study factors each patch with hchol"));
  } else if (kind != STUDY_ACCURACY) {
    PetscCall(OptionsDrop("-pc_hchol_rank", "this study takes its caps from -ranks"));
    PetscCall(OptionsDrop("-pc_hchol_type", "-study chooses between the inverse and the factor"));
    PetscCall(OptionsDrop("-pc_hchol_shape", "a factor with a cap on its rank is triangular"));
    PetscCall(OptionsDrop("-ksp_type", "this study has no Krylov solver"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Configure(const BemProblem *problem, void *settings)
{
  Study      *study   = settings;
  BemProblem  highest = *problem;
  const char *paths[2];

  PetscFunctionBeginUser;
  *study = (Study){.problem = *problem, .kind = STUDY_INVERSE};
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
  PetscCall(RefuseOtherStudies(study->kind));
  PetscCall(DropOverridden(study->kind));
  if (study->kind != STUDY_ACCURACY) PetscCall(GetLists(study));
  if (study->kind == STUDY_ACCURACY || !problem->mesh) PetscCall(GetLimits(study));
  PetscCall(OptionsGetOutputs(problem->mesh, (const char *const[]){"-csv", "-plot"}, paths));
  study->csv      = paths[0];
  study->plot     = paths[1];
  const char *dot = study->plot ? strrchr(study->plot, '.') : NULL;

  PetscCheck(!dot || strchr(dot, '/') || !strcasecmp(dot, ".svg"), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "-plot writes SVG, so its file must end in .svg: %s", study->plot);
  if (study->kind == STUDY_KSP) highest.degree = study->degrees.values[study->degrees.count - 1];
  PetscCall(
      ProblemRehearse(&highest, study->kind == STUDY_KSP || study->kind == STUDY_ACCURACY || !problem->mesh ? PETSC_TRUE : PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(const void *settings)
{
  const Study *study = settings;

  PetscFunctionBeginUser;
  PetscCall(study->kind == STUDY_KSP ? StudySolvers(study) : study->kind == STUDY_ACCURACY ? StudyAccuracy(study) : StudyRanks(study));
  PetscCall(OptionsWarnUnused());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Study study;

  return ToolMain(argc, argv, &(Tool){.name = "hchol-study", .usage = usage, .configure = Configure, .run = Run, .settings = &study});
}
