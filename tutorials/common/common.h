/* What hchol-solve and hchol-study share. Both use the library through its public headers only. */
#pragma once
#include <hcholbem.h>

#if PETSC_VERSION_LT(3, 19, 0)
  #define PETSC_SUCCESS 0
#endif

/* options.c */
PetscErrorCode ToolInitialize(int *argc, char ***argv, const char help[]);
PetscErrorCode OptionsGetText(const char option[], const char *text[]);
PetscErrorCode OptionsRequireValues(const char *const options[]);
PetscErrorCode OptionsGetOutput(const char option[], const char input[], const char *path[]);
PetscErrorCode OptionsWarnUnused(void);

/* Lists an option under -help, between PetscOptionsBegin() and PetscOptionsEnd(). Its value is for OptionsGetText() to fetch. */
#define OptionsDescribe(option, text, manual) PetscOptionsString(option, text, manual, "", (char[2]){0}, 2, NULL)

/* problem.c */
typedef enum { FORMULATION_STABILIZED, FORMULATION_SADDLE } Formulation;
extern const char *const Formulations[];

typedef struct {
  const char *mesh, *groups; /* NULL if not given */
  PetscInt    dim, degree, refine;
  PetscReal   mesh_size, alpha;
  Formulation formulation;
} Problem;

PetscErrorCode ProblemSetFromOptions(Problem *);
PetscErrorCode ProblemLoadSurface(const Problem *, HCholSurface *);
PetscErrorCode ProblemCreateMatrix(const Problem *, HCholSurface, Mat *);
PetscErrorCode ProblemCountUnknowns(const Problem *, HCholSurface, Mat, PetscInt *unknowns);
PetscErrorCode ProblemListSolverOptions(const Problem *);
PetscErrorCode AssembleStream(Mat, PetscInt dim, const PetscReal velocity[], Vec load);

/* solver.c: a KSP that converges only when the true residual has. It must stay at its address. */
typedef struct {
  KSP       ksp;
  PC        pc;
  void     *default_test;
  PetscReal residual, first_estimate; /* of the current solve: the least true residual so far, and the KSP's first norm */
  PetscInt  stalls;
} Solver;

typedef struct {
  KSPConvergedReason reason;
  PetscInt           iterations;
  PetscReal          residual; /* |b - A x| / |b| */
} Outcome;

PetscErrorCode SolverCreate(Mat, Formulation, Solver *);
PetscErrorCode SolverSolve(Solver *, Vec b, Vec x, Outcome *);
PetscErrorCode SolverGetFactorInfo(const Solver *, PetscBool *has_factor, HCholInfo *);
PetscErrorCode SolverDestroy(Solver *);

/* progress.c */
HCholProgressFn ShowProgress;

/* text.c: a file that is composed in memory and written in one step, by the first rank. It must stay at its address. */
typedef struct {
  FILE  *stream;
  char  *content;
  size_t size;
} Text;

PetscErrorCode TextOpen(Text *);
void           TextAdd(Text *, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
PetscErrorCode TextSave(Text *, const char path[]);
