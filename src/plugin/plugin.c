/* Registration with PETSc. */
#include "plugin/plugin.h"

PetscLogEvent    hchol_events[EVENT_COUNT];
static PetscBool initialized = PETSC_FALSE;

static PetscErrorCode FinalizePackage(void)
{
  PetscFunctionBegin;
  initialized = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  HCholInitializePackage - Registers `PCHCHOL` and `MATSOLVERHCHOL` with PETSc

  Not Collective

  Note:
  A program that links the library calls this after `PetscInitialize()`. Loading the library with -dll_append does it too, and so does
  creating one of its matrices. A second call does nothing.

  Level: beginner
@*/
PetscErrorCode HCholInitializePackage(void)
{
  static const char *const events[EVENT_COUNT] = {"HCholCluster", "HCholAssemble", "HCholMult", "HCholFactor",
                                                  "HCholCheck",   "HCholInvert",   "HCholSolve"};
  static const MatType     types[]             = {MATSEQAIJ,   MATMPIAIJ,   MATSEQBAIJ,  MATMPIBAIJ, MATSEQSBAIJ,
                                                  MATMPISBAIJ, MATSEQDENSE, MATMPIDENSE, MATSHELL};
  PetscClassId             id;

  PetscFunctionBegin;
  if (initialized) PetscFunctionReturn(PETSC_SUCCESS);
  initialized = PETSC_TRUE;
  PetscCall(PetscClassIdRegister("hchol", &id));
  for (int i = 0; i < EVENT_COUNT; i++) PetscCall(PetscLogEventRegister(events[i], id, &hchol_events[i]));
  PetscCall(PCRegister(PCHCHOL, PCCreate_HChol));
  PetscCall(MatInitializePackage()); /* PETSc's own solvers come first, and so remain the defaults */
  for (size_t i = 0; i < sizeof(types) / sizeof(types[0]); i++)
    PetscCall(MatSolverTypeRegister(MATSOLVERHCHOL, types[i], MAT_FACTOR_CHOLESKY, MatGetFactor_HChol));
  PetscCall(PetscRegisterFinalize(FinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc calls this when it loads the library. */
PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_hchol(void);
PetscErrorCode              PetscDLLibraryRegister_hchol(void)
{
  return HCholInitializePackage();
}
