/* What the Mat and the PC share: log events, progress reports, viewers, and the way from PETSc's vectors to row-major ones. */
#pragma once
#include "distributed/layout.h"
#include <hchol.h>

typedef enum { EVENT_CLUSTER, EVENT_ASSEMBLE, EVENT_MULTIPLY, EVENT_FACTOR, EVENT_CHECK, EVENT_INVERT, EVENT_SOLVE, EVENT_COUNT } Event;
extern PetscLogEvent hchol_events[EVENT_COUNT];

enum { MAX_THREADS = 1024, MAX_LEAF_SIZE = 32768 };

PetscErrorCode PCCreate_HChol(PC pc);
PetscErrorCode MatGetFactor_HChol(Mat A, MatFactorType type, Mat *F);

typedef struct {
  HCholProgressFn *function;
  void            *context;
  const char      *phase;
} Progress;

/* Starts a phase, and ends it. */
Execution ProgressBegin(Progress *progress, const char phase[], int threads);
void      ProgressEnd(const Progress *progress);

PetscErrorCode HMatrixGetInfo(const Layout *layout, const HMatrix *A, HCholInfo *info);

/* Figures on an ASCII viewer; the blocks and their ranks on a draw viewer. */
PetscErrorCode HMatrixView(const Layout *layout, const HMatrix *A, bool symmetric, PetscViewer viewer);

/* An operation in place on the local rows of some vectors. */
typedef PetscErrorCode PanelFn(void *context, Matrix X);

/* y = f(x), and the same for the columns of dense matrices. */
PetscErrorCode ApplyToVec(PanelFn *f, void *context, Vec x, Vec y);
PetscErrorCode ApplyToMat(PanelFn *f, void *context, Mat X, Mat Y);

static inline Matrix AsColumn(double *x, int n)
{
  return MatrixWrap(x, PRECISION_DOUBLE, ROW_MAJOR, n, 1);
}

/* X = diag(d) X, and X = diag(d)^-1 X */
void ScaleRows(const double d[], Matrix X);
void UnscaleRows(const double d[], Matrix X);
