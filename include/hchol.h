/* hchol: an H-matrix Cholesky preconditioner for PETSc. Each function has its manual page beside its code. */
#ifndef HCHOL_H
#define HCHOL_H
#include <petscksp.h>

#define PCHCHOL        "hchol"
#define MATSOLVERHCHOL "hchol"

PETSC_EXTERN PetscErrorCode HCholInitializePackage(void);

/* Fills a column-major m x n block; the arguments are those of PETSc's MatHtoolKernel. */
typedef PetscErrorCode HCholKernelFn(PetscInt sdim, PetscInt m, PetscInt n, const PetscInt *rows, const PetscInt *cols, PetscScalar *block,
                                     void *ctx);

/* Told now and then, on the thread that called PETSc, what share of a long phase this rank has done. */
typedef void HCholProgressFn(const char phase[], PetscReal fraction, void *ctx);

/* Asked now and then, on the thread that called PETSc; nonzero stops the work. */
typedef int                 HCholInterruptFn(void *ctx);
PETSC_EXTERN PetscErrorCode HCholSetInterrupt(HCholInterruptFn *, void *ctx);

/* An H-matrix in figures, summed over the ranks. */
typedef struct {
  PetscInt   depth;                         /* of the cluster tree */
  PetscInt64 dense_blocks, low_rank_blocks; /* on and below the diagonal */
  PetscInt   max_rank;
  PetscReal  mean_rank;
  PetscReal  bytes, max_bytes; /* on all ranks, and on the fullest */
} HCholInfo;

typedef enum { MAT_HCHOL_VERIFY_SAMPLED, MAT_HCHOL_VERIFY_FULL } MatHCholVerifyType;
PETSC_EXTERN const char *const MatHCholVerifyTypes[];

typedef enum {
  HCHOL_RADIAL_EXPONENTIAL,
  HCHOL_RADIAL_MATERN32,
  HCHOL_RADIAL_MATERN52,
  HCHOL_RADIAL_GAUSSIAN,
  HCHOL_RADIAL_THIN_PLATE,
  HCHOL_RADIAL_CUBIC
} HCholRadialType;
PETSC_EXTERN const char *const HCholRadialTypes[];

PETSC_EXTERN PetscErrorCode MatCreateHCholRadial(MPI_Comm, PetscInt, PetscInt, PetscInt, const PetscReal[], HCholRadialType,
                                                 PetscReal variance, const PetscReal lengths[], const PetscReal local_nuggets[], Mat *);
PETSC_EXTERN PetscErrorCode MatHCholEvaluate(Mat, Mat weights, PetscInt count, const PetscReal points[], HCholKernelFn *, void *ctx,
                                             PetscScalar values[]);
PETSC_EXTERN PetscErrorCode MatCreateHCholFromKernel(MPI_Comm, PetscInt, PetscInt, PetscInt, const PetscReal[], HCholKernelFn *, void *,
                                                     Mat *);
PETSC_EXTERN PetscErrorCode MatHCholSetKernelThreadSafe(Mat, PetscBool);
PETSC_EXTERN PetscErrorCode MatHCholGetKernelThreadSafe(Mat, PetscBool *);
PETSC_EXTERN PetscErrorCode MatHCholSetVerifyType(Mat, MatHCholVerifyType);
PETSC_EXTERN PetscErrorCode MatHCholGetVerifyType(Mat, MatHCholVerifyType *);
PETSC_EXTERN PetscErrorCode MatHCholGetError(Mat, PetscReal *, PetscInt *);
PETSC_EXTERN PetscErrorCode MatHCholSetTolerance(Mat, PetscReal);
PETSC_EXTERN PetscErrorCode MatHCholGetTolerance(Mat, PetscReal *);
PETSC_EXTERN PetscErrorCode MatHCholSetEta(Mat, PetscReal);
PETSC_EXTERN PetscErrorCode MatHCholGetEta(Mat, PetscReal *);
PETSC_EXTERN PetscErrorCode MatHCholSetLeafSize(Mat, PetscInt);
PETSC_EXTERN PetscErrorCode MatHCholGetLeafSize(Mat, PetscInt *);
PETSC_EXTERN PetscErrorCode MatHCholSetThreads(Mat, PetscInt);
PETSC_EXTERN PetscErrorCode MatHCholGetThreads(Mat, PetscInt *);
PETSC_EXTERN PetscErrorCode MatHCholSetOneSided(Mat, PetscBool);
PETSC_EXTERN PetscErrorCode MatHCholReplicate(Mat);
PETSC_EXTERN PetscErrorCode MatHCholSetProgress(Mat, HCholProgressFn *, void *);
PETSC_EXTERN PetscErrorCode MatHCholGetInfo(Mat, HCholInfo *);

/* They read what MatView() wrote to a binary viewer in the format PETSC_VIEWER_NATIVE. */
PETSC_EXTERN PetscErrorCode MatHCholLoad(PetscViewer, Mat *);
PETSC_EXTERN PetscErrorCode MatHCholLoadWithLocalSize(PetscViewer, PetscInt, Mat *);

/* [A B; B^T 0], for an A that is definite where B^T x = 0 */
PETSC_EXTERN PetscErrorCode MatCreateHCholSaddle(Mat, Mat, Mat *);

typedef enum { PC_HCHOL_CHOLESKY, PC_HCHOL_INVERSE } PCHCholType;
typedef enum { PC_HCHOL_SADDLE_AUTO, PC_HCHOL_SADDLE_LU, PC_HCHOL_SADDLE_DEFINITE } PCHCholSaddleType;
typedef enum { PC_HCHOL_PRECISION_AUTO, PC_HCHOL_PRECISION_SINGLE, PC_HCHOL_PRECISION_DOUBLE } PCHCholPrecision;
typedef enum { PC_HCHOL_SHAPE_AUTO, PC_HCHOL_SHAPE_TRIANGULAR, PC_HCHOL_SHAPE_SKELETONS } PCHCholShape;
PETSC_EXTERN const char *const PCHCholTypes[];
PETSC_EXTERN const char *const PCHCholSaddleTypes[];
PETSC_EXTERN const char *const PCHCholPrecisions[];
PETSC_EXTERN const char *const PCHCholShapes[];

PETSC_EXTERN PetscErrorCode PCHCholSetType(PC, PCHCholType);
PETSC_EXTERN PetscErrorCode PCHCholGetType(PC, PCHCholType *);
PETSC_EXTERN PetscErrorCode PCHCholSetTolerance(PC, PetscReal);
PETSC_EXTERN PetscErrorCode PCHCholGetTolerance(PC, PetscReal *);
PETSC_EXTERN PetscErrorCode PCHCholSetRank(PC, PetscInt);
PETSC_EXTERN PetscErrorCode PCHCholGetRank(PC, PetscInt *);
PETSC_EXTERN PetscErrorCode PCHCholSetPrecision(PC, PCHCholPrecision);
PETSC_EXTERN PetscErrorCode PCHCholGetPrecision(PC, PCHCholPrecision *);
PETSC_EXTERN PetscErrorCode PCHCholSetShape(PC, PCHCholShape);
PETSC_EXTERN PetscErrorCode PCHCholGetShape(PC, PCHCholShape *);
PETSC_EXTERN PetscErrorCode PCHCholSetSaddleType(PC, PCHCholSaddleType);
PETSC_EXTERN PetscErrorCode PCHCholGetSaddleType(PC, PCHCholSaddleType *);
PETSC_EXTERN PetscErrorCode PCHCholSetLeafSize(PC, PetscInt);
PETSC_EXTERN PetscErrorCode PCHCholGetLeafSize(PC, PetscInt *);
PETSC_EXTERN PetscErrorCode PCHCholSetThreads(PC, PetscInt);
PETSC_EXTERN PetscErrorCode PCHCholGetThreads(PC, PetscInt *);
PETSC_EXTERN PetscErrorCode PCHCholSetProgress(PC, HCholProgressFn *, void *);
PETSC_EXTERN PetscErrorCode PCHCholGetInfo(PC, HCholInfo *);
PETSC_EXTERN PetscErrorCode PCHCholLoad(PC, PetscViewer);
PETSC_EXTERN PetscErrorCode PCHCholGetLogDeterminant(PC, PetscReal *);

/* These are about the matrix itself, to a given accuracy, and make the factor as fine as they need. */
PETSC_EXTERN PetscErrorCode PCHCholComputeLogDeterminant(PC, PetscReal, PetscReal, PetscReal *, PetscReal *);
PETSC_EXTERN PetscErrorCode PCHCholComputeInverseDiagonal(PC, PetscReal, Vec, PetscReal *);
PETSC_EXTERN PetscErrorCode PCHCholComputeSamples(PC, PetscReal, Mat, Mat);

/* A matrix, its factor, or both, in one file; either may be NULL. A save that fails leaves an earlier file of that name as it was. */
PETSC_EXTERN PetscErrorCode HCholSave(const char path[], Mat, PC);
PETSC_EXTERN PetscErrorCode HCholLoad(MPI_Comm, const char path[], Mat *, PC);

/* The PC applies the inverse of L U, where U = L^T for a definite matrix. These are shells that multiply by L, by U and by that inverse. */
PETSC_EXTERN PetscErrorCode PCHCholCreateFactors(PC, Mat *, Mat *);
PETSC_EXTERN PetscErrorCode PCHCholCreateInverse(PC, Mat *);

#endif
