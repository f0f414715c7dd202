/* The MATSHELL behind each of hchol's matrices: an H-matrix H, and a term of low rank that stays outside its blocks. */
#pragma once
#include "compat.h"
#include "hmatrix/source.h"
#include <petscmat.h>

/* What sets one kind of matrix apart. Each rank gives the same description. */
typedef struct {
  const char *name; /* for viewers */

  /* Called by MatAssemblyEnd(), for a relative accuracy `tolerance`. The source then yields H(i, j) / (scale[i] scale[j]), where scale,
     indexed by position, is filled here with roughly the square root of the diagonal. Up to `threads` OpenMP threads will call it. */
  PetscErrorCode (*open)(void *context, const ClusterTree *tree, double tolerance, int threads, double scale[], Source *source);
  PetscErrorCode (*close)(void *context);   /* frees what open() made, also after a failure */
  PetscErrorCode (*destroy)(void *context); /* called with the Mat's destruction */

  PetscReal eta; /* the defaults of the block structure */
  PetscInt  leaf_size;
} ShellKind;

/* The columns B_g of B have disjoint supports, and H vanishes on the vector that is 1 on the support of B_g. */
typedef struct {
  int           count;    /* of columns; may be 0 */
  const int    *group;    /* by unknown: the column that holds it, or -1 */
  const double *value;    /* by unknown: its entry there */
  PetscReal     alpha;    /* the matrix is H + alpha B B^T; PETSC_DECIDE picks a well-scaled alpha for each column */
  bool          bordered; /* the matrix is [H + alpha B B^T, B; B^T, 0], with `count` more rows */
} Constraints;

/* `rows` is the number of local rows, or PETSC_DECIDE. The arrays in `supports` and `constraints` must live until destroy() is called.
   The Mat owns the context from here on, even if the call fails. */
PetscErrorCode ShellCreate(MPI_Comm comm, PetscInt rows, const ShellKind *kind, void *context, Supports supports, Constraints constraints,
                           Mat *A);

/* An error if A is not of this kind. */
PetscErrorCode ShellGetKindContext(Mat A, const ShellKind *kind, void **context);

/* The number of threads that A works with. */
PetscErrorCode ShellGetThreads(Mat A, int *threads);
