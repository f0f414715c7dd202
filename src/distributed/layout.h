/* Between the caller's rows, divided among the ranks in any way, and the clusters that each rank owns.
   Vectors on the caller's side are the columns of a row-major matrix with the local rows. */
#pragma once
#include "compat.h"
#include "hmatrix/hmatrix.h"
#include <petscsf.h>

typedef struct {
  Team         team; /* first, so that its operations can find the communicator */
  MPI_Comm     comm;
  int          references;
  bool         broken;      /* an MPI call has failed */
  PetscLayout  map;         /* the caller's; rows past those of the tree are left alone */
  int          first, rows; /* the local rows that are in the tree */
  ClusterTree *tree;
  Tiling      *tiling;
  PetscSF      owned; /* from the caller's rows to the positions of this rank's tiles */
} Layout;

/* An H-matrix, and the positions of other ranks' tiles that its blocks reach. */
typedef struct {
  HMatrix *H;
  PetscSF  ghosts; /* made by the first product */
} Distributed;

/* Every rank passes the same supports and graph. */
PetscErrorCode LayoutCreate(PetscLayout map, Supports supports, const Graph *graph, int leaf_size, double eta, Layout **result);
PetscErrorCode LayoutDestroy(Layout **layout);

static inline Layout *LayoutReference(Layout *layout)
{
  layout->references++;
  return layout;
}

/* The values of all ranks' local rows, by position, in a new array. */
PetscErrorCode LayoutReplicate(const Layout *layout, const double local[], double **by_position);

/* The diagonal of A in the local rows. */
PetscErrorCode LayoutGetDiagonal(const Layout *layout, const HMatrix *A, double local[]);

/* X = A X */
PetscErrorCode LayoutMultiply(const Layout *layout, Distributed *A, ProductKind kind, int threads, Matrix X);

/* X = L^-1 X if `forward`, and then X = L^-T X if `backward`. */
PetscErrorCode LayoutSubstitute(const Layout *layout, const HMatrix *L, bool forward, bool backward, int threads, Matrix X);

PetscErrorCode DistributedDestroy(Distributed *A);
