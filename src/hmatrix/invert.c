/* The inverse from the factor: U = L^-T, then U U^T. */
#include "dense/threads.h"
#include "hmatrix/factor.h"
#include <omp.h>

typedef struct {
  const HMatrix *L;
  HMatrix       *U, *Z;
  Accuracy       inner, outer;
  Execution      execution;
} Inversion;

/* The inverse is largest on the vectors where the matrix is smallest, so its errors count relative to its diagonal, which is about 1. */
static Arithmetic NewArithmetic(Accuracy accuracy, Arena *arena, HMatrix *result)
{
  const double floor = fmax(0.01 * accuracy.tolerance, PrecisionEpsilon(accuracy.precision));

  return (Arithmetic){accuracy.partition, {accuracy.tolerance, floor, accuracy.tolerance, accuracy.rank}, arena, HMatrixStore(result)};
}

static void Report(const Inversion *work, double share)
{
  if (work->execution.report && !omp_get_thread_num()) work->execution.report(work->execution.context, share);
}

/* The rows of U do not depend on one another. */
static Status InvertRow(void *context, Arena *arena, int i)
{
  const Inversion *work   = context;
  const Tiling    *tiling = work->L->tiling;

  for (int j = i; j < tiling->count; j++) {
    Arithmetic arithmetic = NewArithmetic(work->inner, arena, work->U);
    Update     S          = {.row = tiling->cluster[i], .col = tiling->cluster[j], .precision = work->inner.precision};
    Block     *tile;

    if (j == i) TRY(BlockInvert(&arithmetic, HMatrixRow(work->L, i)[i], S.precision, &tile));
    else TRY(BlockEliminate(&arithmetic, &S, j, HMatrixRow(work->U, i), HMatrixRow(work->L, j), &tile));
    HMatrixSetTile(work->U, i, j, tile);
    ArenaRelease(arena, (ArenaMark){0});
  }
  Report(work, 0.5 * (i + 1) / tiling->count);
  return STATUS_OK;
}

/* Z_ij = 0 - sum_k U_ik U_jk^T */
static Status MultiplyTile(void *context, Arena *arena, int index)
{
  const Inversion *work   = context;
  const Tiling    *tiling = work->L->tiling;
  const int        i = index / tiling->count, j = index % tiling->count;
  Arithmetic       arithmetic = NewArithmetic(work->outer, arena, work->Z);
  Update           S          = {.row = tiling->cluster[i], .col = tiling->cluster[j], .precision = work->outer.precision};
  Block           *tile;

  if (j > i) return STATUS_OK;
  TRY(UpdateAddProducts(arena, &S, tiling->count, HMatrixRow(work->U, i), HMatrixRow(work->U, j)));
  TRY(BlockSolve(&arithmetic, &S, NULL, &tile));
  HMatrixSetTile(work->Z, i, j, tile);
  Report(work, 0.5 + 0.5 * i / tiling->count);
  return STATUS_OK;
}

Status HMatrixInvert(const HMatrix *L, Accuracy inner, Accuracy outer, Execution execution, HMatrix **Z)
{
  const int count = L->tiling->count;

  TRY(HMatrixCreate(L->tiling, execution.threads, Z));
  Inversion work   = {L, NULL, *Z, inner, outer, execution};
  Status    status = HMatrixCreate(L->tiling, execution.threads, &work.U);

  work.inner.partition.keep_zeros = work.outer.partition.keep_zeros = false;
  if (status == STATUS_OK) status = ParallelFor(execution.threads, count, InvertRow, &work);
  if (status == STATUS_OK) status = ParallelFor(execution.threads, count * count, MultiplyTile, &work);
  HMatrixDestroy(&work.U);
  return status;
}
