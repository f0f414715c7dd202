/* What hchol-solve and hchol-study share. Both use the library through its public headers only. */
#pragma once
#include "tools/tuning.h"
#include <hcholbem.h>

#if PETSC_VERSION_LT(3, 19, 0)
  #define PETSC_SUCCESS 0
#endif

/* messages.c: errors and warnings, a line each on standard error. */
PetscErrorCode MessagesBegin(const char program[]);
PetscErrorCode MessagesSetFromOptions(void);
PetscErrorCode ErrorRecord(PetscErrorCode, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
void           ErrorRenameFile(const char copy[], const char original[]);
const char    *ErrorGetLatest(void);
void           ErrorBlame(const char name[], const char value[]);
PetscBool      ErrorIsCollective(void);
void           ErrorsPrint(void);
void           ErrorsForget(void);
PetscErrorCode Warn(const char format[], ...) PETSC_ATTRIBUTE_FORMAT(1, 2);
const char    *WarningsGet(void);

/* session.c: the start and the end of MPI. */
void      SessionBegin(int *argc, char ***argv);
PetscBool SessionRecover(void);
int       SessionEnd(PetscErrorCode);

/* encoding.c */
PetscErrorCode ReadPlainText(const char path[], char *text[], const char *oddity[]);

/* arguments.c */
PetscErrorCode ArgumentsReview(int argc, char *argv[]);

/* spelling.c */
PetscErrorCode OptionsCheckSpelling(void);

/* unused.c: warnings of options that have no bearing on the run. */
PetscErrorCode OptionsDrop(const char option[], const char reason[]); /* one that would be read all the same; it is removed */
PetscErrorCode OptionsWarnUnrehearsed(void);                          /* before the work */
PetscErrorCode OptionsWarnUnused(void);                               /* after it */

/* values.c */
PetscErrorCode OptionsWatchValues(PetscErrorCode (*read)(void *), void *ctx);
PetscErrorCode OptionsCheckIntegers(const char option[]);

/* options.c */
PetscErrorCode OptionsGetText(const char option[], const char *text[]);
PetscErrorCode OptionsRequireValues(const char *const options[]);
PetscErrorCode OptionsGetOutputs(const char input[], const char *const options[2], const char *paths[2]);
PetscErrorCode OptionsCheckViewer(const char option[], const char input[]);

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
  struct {
    HCholPlaneType type;
    PetscReal      position;
  } plane[3]; /* by axis */
} BemProblem;

PetscErrorCode ProblemSetFromOptions(BemProblem *);
PetscErrorCode ProblemReadSurface(const BemProblem *, HCholSurface *);
PetscErrorCode ProblemLoadSurface(const BemProblem *, HCholSurface *);
PetscErrorCode ProblemCreateMatrix(const BemProblem *, HCholSurface, Mat *);
PetscErrorCode ProblemCountUnknowns(const BemProblem *, HCholSurface, Mat, PetscInt *unknowns);
PetscErrorCode ProblemRehearse(const BemProblem *, PetscBool krylov);
PetscErrorCode PreconditionerCreate(Mat, PC *);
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

/* tool.c: the course of a program, from its command line to its exit status. */
typedef struct {
  const char *name, *usage;
  PetscErrorCode (*configure)(const BemProblem *, void *settings); /* reads all options that the problem has not, and does no long work */
  PetscErrorCode (*run)(const void *settings);
  void *settings;
} Tool;

int ToolMain(int argc, char *argv[], const Tool *);

/* The part of a usage text that both programs share. */
#define USAGE_PROBLEM                                                                                                                      \
  "  -mesh FILE                      a mesh, a CAD file or a Gmsh script\n"                                                                \
  "  -mesh_size H                    the element size for a CAD file or a script\n"                                                        \
  "  -mesh_groups A,B                the physical groups to use, by name or number\n"                                                      \
  "  -mesh_holes close|keep          whether small holes are closed\n"                                                                     \
  "  -mesh_cavities flooded|dry      whether cavities hold fluid\n"                                                                        \
  "  -mesh_shells drop|keep          whether shell elements beside a solid count\n"                                                        \
  "  -dim 2                          take the outline of a planar mesh\n"                                                                  \
  "  -refine K                       halve every edge K times\n"                                                                           \
  "  -degree P                       the polynomial degree, from 1 to 10\n"                                                                \
  "  -formulation stabilized|saddle  W + alpha B B^T, or that bordered by B\n"                                                             \
  "  -alpha A                        the weight of B B^T\n"                                                                                \
  "  -mat_hchol_tol T                the accuracy of the operator\n"                                                                       \
  "  -options_file FILE              more options, one a line\n"                                                                           \
  "  -traceback                      show where in the code an error arose\n"                                                              \
  "  -h, --help, --version           this page; the version\n"                                                                             \
  "  -help                           all options of hchol and PETSc\n"
