/* Forward and backward substitution over the tiles of a factor. */
#include "hmatrix/apply.h"
#include "hmatrix/hmatrix.h"
#include "hmatrix/sweep.h"

enum { BYTES_PER_THREAD = 1 << 20 }; /* below this, the threads would mostly wait for one another */

typedef struct {
  const HMatrix *L;
  bool           transpose;
  Matrix         X;
} Substitution;

static Status Step(void *context, Arena *arena, int i, int j)
{
  const Substitution *work = context;
  const Block        *tile = HMatrixRow(work->L, MaxInt(i, j))[MinInt(i, j)];
  const Matrix        Xi = TileRows(work->X, work->L->tiling, i), Xj = TileRows(work->X, work->L->tiling, j);

  return i == j ? BlockSubstitute(arena, tile, work->transpose, Xi) : BlockApply(arena, -1, tile, work->transpose, Xj, Xi);
}

static Status Exchange(void *context, int i, Status status)
{
  const Substitution *work   = context;
  const Tiling       *tiling = work->L->tiling;
  const Matrix        Xi     = TileRows(work->X, tiling, i);
  const size_t        count  = (size_t)Xi.m * (size_t)Xi.rs;

  (void)status;
  if (work->transpose) tiling->team->sum(tiling->team, tiling->owner[i], Xi.data, count);
  else tiling->team->broadcast(tiling->team, tiling->owner[i], Xi.data, count * sizeof(double));
  return STATUS_OK;
}

Status HMatrixSubstitute(const HMatrix *L, bool transpose, int threads, Matrix X)
{
  Substitution work  = {L, transpose, X};
  const Sweep  sweep = {transpose ? SWEEP_BACKWARD : SWEEP_FORWARD, Step, Exchange, &work};
  double       bytes = 0;

  for (size_t i = 0; i < TileIndex(L, L->tiling->count, 0); i++) bytes += (double)L->bytes[i];
  for (int i = 0; i < L->tiling->count; i++)
    if (transpose && !TilingOwns(L->tiling, i)) MatrixZero(TileRows(X, L->tiling, i));
  return SweepRun(L->tiling, &sweep, (Execution){.threads = (int)fmax(1, fmin(threads, bytes * X.n / BYTES_PER_THREAD))});
}
