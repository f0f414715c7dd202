/* What a few samples tell about a kernel before it is compressed. */
#include "dense/cholesky.h"
#include "dense/random.h"
#include "distributed/agree.h"
#include "plugin/kernel.h"

enum { RANDOM_COLUMNS = 16, PATCHES = 16, PATCH = 32 };

/* Reads this rank's share of some whole columns, at the landmarks and at random, for their largest entry and for the reach of the
   entries above `threshold`. */
static Status ReadColumns(Kernel *kernel, Arena *arena, const Cluster *root, double threshold, double *largest)
{
  const Landmarks *landmarks = &kernel->landmarks[root->id];
  double          *column;
  int              rank, size;

  if (MPI_Comm_rank(kernel->comm, &rank) || MPI_Comm_size(kernel->comm, &size)) return STATUS_NO_CONTACT;
  ARENA_NEW(arena, column, root->size);
  for (int k = rank; root->size && k < landmarks->count + RANDOM_COLUMNS; k += size) {
    const int j = k < landmarks->count ? landmarks->offset[k] : RandomBelow((uint64_t)k, root->size);

    TRY(KernelFetch(kernel, arena, root, root, (Selection){root->size, NULL}, (Selection){1, &j}, column));
    for (int i = 0; i < root->size; i++) {
      const double distance = fabs(column[i]) > threshold ? KernelDistance(kernel, i, j) : 0;

      if (fabs(column[i]) > *largest) *largest = fabs(column[i]);
      if (distance > kernel->reach) kernel->reach = distance;
    }
  }
  return STATUS_OK;
}

static Status ReadDiagonal(Kernel *kernel, int n, double diagonal[], double *largest)
{
  for (int i = 0; i < n; i++) {
    if (kernel->function(kernel->dim, 1, 1, &kernel->unknown[i], &kernel->unknown[i], &diagonal[i], kernel->context))
      return STATUS_CALLBACK;
    if (!isfinite(diagonal[i])) return STATUS_NOT_FINITE;
    *largest                 = fmax(*largest, fabs(diagonal[i]));
    kernel->inverse_scale[i] = 1;
  }
  return STATUS_OK;
}

/* Patches of neighbours show the smallest pivots, and with a patch of scattered points, whether the triangle that is never computed
   mirrors the other. */
static Status ReadPatches(const Kernel *kernel, Arena *arena, const Cluster *root, double *asymmetry, double *pivot)
{
  const int    count = MinInt(PATCH, root->size);
  int          index[PATCH];
  double       entries[PATCH * PATCH];
  const Matrix A = MatrixWrap(entries, PRECISION_DOUBLE, COLUMN_MAJOR, count, count);

  for (int k = 0; count && k <= PATCHES; k++) {
    for (int i = 0; i < count; i++)
      index[i] = k ? RandomBelow((uint64_t)k, root->size - count + 1) + i : (int)((double)i * root->size / count);
    TRY(KernelFetch(kernel, arena, root, root, (Selection){count, index}, (Selection){count, index}, entries));
    for (int j = 0; j < count; j++)
      for (int i = 0; i < j; i++)
        *asymmetry = fmax(*asymmetry, fabs(MatrixGet(A, i, j) - MatrixGet(A, j, i)) / fmax(1, fabs(MatrixGet(A, i, j))));
    if (DenseCholesky(A) != STATUS_OK) continue; /* the caller may add to the diagonal later */
    for (int i = 0; i < count; i++) *pivot = fmin(*pivot, MatrixGet(A, i, i) * MatrixGet(A, i, i));
  }
  return STATUS_OK;
}

PetscErrorCode KernelSurvey(Kernel *kernel, const ClusterTree *tree, double tolerance, double scale[], double *pivot)
{
  Arena  arena   = {0};
  double largest = 0, asymmetry = 0;
  Status status = ReadDiagonal(kernel, tree->n, scale, &largest);

  PetscFunctionBegin;
  if (status == STATUS_OK && largest == 0) status = ReadColumns(kernel, &arena, tree->clusters, INFINITY, &largest);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, kernel->comm));
  for (int i = 0; status == STATUS_OK && i < tree->n; i++) { /* a row with a zero diagonal gets the scale of the largest entry */
    scale[i]                 = sqrt(scale[i] != 0 ? fabs(scale[i]) : largest > 0 ? largest : 1);
    kernel->inverse_scale[i] = 1 / scale[i];
  }
  kernel->reach = 0;
  *pivot        = 1;
  if (status == STATUS_OK) status = ReadColumns(kernel, &arena, tree->clusters, 0.01 * tolerance, &largest);
  if (status == STATUS_OK) status = ReadPatches(kernel, &arena, tree->clusters, &asymmetry, pivot);
  ArenaDestroy(&arena);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &kernel->reach, 1, MPI_DOUBLE, MPI_MAX, kernel->comm));
  PetscCall(StatusCheck(kernel->comm, status, "sampling the kernel"));
  PetscCheck(asymmetry <= fmax(10 * tolerance, 1e-12), kernel->comm, PETSC_ERR_ARG_WRONG,
             "The kernel is not symmetric: k(i, j) and k(j, i) differ by %.1e of the diagonal. hchol serves symmetric matrices only",
             asymmetry);
  PetscFunctionReturn(PETSC_SUCCESS);
}
