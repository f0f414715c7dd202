/* A user's kernel function. */
#pragma once
#include "lowrank/cross.h"
#include "plugin/plugin.h"

typedef struct {
  MPI_Comm       comm;
  HCholKernelFn *function;
  void          *context;
  int            dim;
  double        *coordinates;
  /* during assembly, by position */
  PetscInt  *unknown;
  double    *points, *inverse_scale;
  Landmarks *landmarks; /* by cluster */
  double     reach;     /* the largest distance at which an entry was seen to matter */
} Kernel;

static inline double KernelDistance(const Kernel *kernel, int i, int j)
{
  const double *x = kernel->points + (size_t)i * (size_t)kernel->dim, *y = kernel->points + (size_t)j * (size_t)kernel->dim;
  double        sum = 0;

  for (int axis = 0; axis < kernel->dim; axis++) sum += (x[axis] - y[axis]) * (x[axis] - y[axis]);
  return sqrt(sum);
}

/* Scaled entries of block (t, s), column-major. */
Status KernelFetch(const Kernel *kernel, Arena *arena, const Cluster *t, const Cluster *s, Selection rows, Selection columns,
                   double block[]);

/* Collective. Finds the scale of each row, the reach and the smallest pivot, and checks that the kernel is symmetric. */
PetscErrorCode KernelSurvey(Kernel *kernel, const ClusterTree *tree, double tolerance, double scale[], double *pivot);
