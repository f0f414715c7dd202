/* The H-matrix of a user's kernel function. */
#include "plugin/kernel.h"
#include "distributed/team.h"
#include "plugin/shell.h"

typedef struct {
  const Kernel  *kernel;
  const Cluster *t, *s;
} KernelBlock;

static Status Resolve(Arena *arena, const Kernel *kernel, const Cluster *t, Selection chosen, const PetscInt **unknown,
                      const double **scale)
{
  PetscInt *indices;
  double   *values;

  *unknown = kernel->unknown + t->first;
  *scale   = kernel->inverse_scale + t->first;
  if (!chosen.index) return STATUS_OK;
  ARENA_NEW(arena, indices, chosen.count);
  ARENA_NEW(arena, values, chosen.count);
  for (int i = 0; i < chosen.count; i++) {
    indices[i] = (*unknown)[chosen.index[i]];
    values[i]  = (*scale)[chosen.index[i]];
  }
  *unknown = indices;
  *scale   = values;
  return STATUS_OK;
}

static Status Fetch(const void *context, Arena *arena, Selection rows, Selection columns, double block[])
{
  const KernelBlock *where  = context;
  const Kernel      *kernel = where->kernel;
  const PetscInt    *i, *j;
  const double      *left, *right;

  if (rows.count == 1 && columns.count > 1) /* by symmetry: kernels run faster down a column */
    return Fetch(&(KernelBlock){kernel, where->s, where->t}, arena, columns, rows, block);
  TRY(Resolve(arena, kernel, where->t, rows, &i, &left));
  TRY(Resolve(arena, kernel, where->s, columns, &j, &right));
  if (kernel->function(kernel->dim, rows.count, columns.count, i, j, block, kernel->context)) return STATUS_CALLBACK;
  for (int c = 0; c < columns.count; c++, block += rows.count) {
#pragma omp simd
    for (int r = 0; r < rows.count; r++) block[r] *= left[r] * right[c];
  }
  return STATUS_OK;
}

Status KernelFetch(const Kernel *kernel, Arena *arena, const Cluster *t, const Cluster *s, Selection rows, Selection columns,
                   double block[])
{
  return Fetch(&(KernelBlock){kernel, t, s}, arena, rows, columns, block);
}

static Status KernelEntries(void *context, Arena *arena, const Cluster *t, const Cluster *s, Matrix block)
{
  return KernelFetch(context, arena, t, s, (Selection){t->size, NULL}, (Selection){s->size, NULL}, block.data);
}

/* A support that is a ball shows at the closest pair. One that is stretched, or wraps around, can hide anywhere within its reach,
   so there a block is not taken for zero on the word of samples. */
static Status KernelApproximate(void *context, Arena *arena, const Cluster *t, const Cluster *s, Truncation accuracy, LowRank *result)
{
  const Kernel     *kernel = context;
  const KernelBlock where  = {kernel, t, s};
  int               near[2];

  ClusterNearestPair(t, s, kernel->points, near);
  const Landmarks *rows = &kernel->landmarks[t->id], *columns = &kernel->landmarks[s->id];
  const Entries    entries = {Fetch,
                              &where,
                              t->size,
                              s->size,
                              {near[0] - t->first, near[1] - s->first},
                              {{rows->count, rows->offset}, {columns->count, columns->offset}}};

  TRY(LowRankCross(arena, &entries, accuracy, result));
  const bool negligible = MatrixNorm(result->U) * MatrixNorm(result->V) <= accuracy.floor;

  return negligible && KernelDistance(kernel, near[0], near[1]) < 1.25 * kernel->reach ? STATUS_DECLINED : STATUS_OK;
}

static PetscErrorCode KernelOpen(void *context, const ClusterTree *tree, double tolerance, int threads, double scale[], Source *source)
{
  Kernel      *kernel = context;
  const size_t dim    = (size_t)kernel->dim;

  PetscFunctionBegin;
  (void)threads;
  PetscCall(PetscMalloc4(tree->n + 1, &kernel->unknown, (size_t)tree->n * dim, &kernel->points, tree->n, &kernel->inverse_scale,
                         tree->count, &kernel->landmarks));
  for (int i = 0; i < tree->n; i++) {
    kernel->unknown[i] = tree->unknown[i];
    PetscCall(PetscArraycpy(kernel->points + (size_t)i * dim, kernel->coordinates + (size_t)tree->unknown[i] * dim, dim));
  }
  ClusterFindLandmarks(tree, kernel->points, kernel->landmarks);
  *source = (Source){KernelEntries, KernelApproximate, kernel, false};
  PetscCall(KernelSurvey(kernel, tree, tolerance, scale, &source->pivot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KernelClose(void *context)
{
  Kernel *kernel = context;

  return PetscFree4(kernel->unknown, kernel->points, kernel->inverse_scale, kernel->landmarks);
}

static PetscErrorCode KernelDestroy(void *context)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(((Kernel *)context)->coordinates));
  PetscCall(PetscFree(context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const ShellKind kernel_kind = {"kernel matrix", KernelOpen, KernelClose, KernelDestroy, 10, 64};

/*@C
  MatCreateHCholFromKernel - Creates a `MATSHELL` that holds a symmetric matrix, given by a function for its entries, as an H-matrix

  Collective

  Input Parameters:
+ comm         - the communicator
. n            - the number of local rows, or `PETSC_DECIDE`
. N            - the number of rows, or `PETSC_DETERMINE`
. sdim         - the dimension of the space
. local_coords - `sdim` coordinates for each local row; they are copied
. function     - fills a block, given by global indices; any rank may be asked for any entry
- ctx          - its context

  Output Parameter:
. A - the matrix

  Notes:
  Go on with `MatSetFromOptions()`, `MatAssemblyBegin()` and `MatAssemblyEnd()`. The function is called during assembly only, and by one
  thread unless `MatHCholSetKernelThreadSafe()` allows more. Assembling again computes the entries anew, on the same cluster tree.

  Level: beginner

.seealso: `PCHCHOL`, `MatHCholSetTolerance()`, `MatHCholSetEta()`, `MatHCholSetLeafSize()`
@*/
PetscErrorCode MatCreateHCholFromKernel(MPI_Comm comm, PetscInt n, PetscInt N, PetscInt sdim, const PetscReal local_coords[],
                                        HCholKernelFn *function, void *ctx, Mat *A)
{
  Kernel *kernel;
  double *coordinates;

  PetscFunctionBegin;
  PetscAssertPointer(A, 8);
  PetscCheck(function, comm, PETSC_ERR_ARG_NULL, "The kernel function is NULL");
  PetscCheck(N >= PETSC_DETERMINE && n >= PETSC_DECIDE, comm, PETSC_ERR_ARG_OUTOFRANGE, "The number of rows is negative");
  PetscCall(PetscSplitOwnership(comm, &n, &N));
  PetscCall(GatherPoints(comm, n, N, sdim, local_coords, &coordinates));
  PetscCall(PetscNew(&kernel));
  *kernel = (Kernel){.comm = comm, .function = function, .context = ctx, .dim = (int)sdim, .coordinates = coordinates};
  PetscCall(ShellCreate(comm, n, &kernel_kind, kernel, (Supports){(int)N, (int)sdim, coordinates, coordinates}, (Constraints){0}, A));
  kernel->comm = PetscObjectComm((PetscObject)*A);
  PetscFunctionReturn(PETSC_SUCCESS);
}
