/* The Cholesky factorization over the tiles. Each tile is computed from the finished ones to its left, by the routine that also serves
   within tiles. A rank needs nothing of the others but the pivot row, which it borrows for the time of one column. */
#include "hmatrix/factor.h"
#include "hmatrix/sweep.h"
#include <stdlib.h>

typedef struct {
  const Problem   *problem;
  const TileScale *scales;
  Accuracy         accuracy;
  HMatrix         *L;
  double           dropped;
  char            *message;  /* the pivot row of another rank, */
  Block          **borrowed; /* its tiles, */
  size_t          *bytes;    /* and their sizes */
} Factorization;

/* An error matters against the small eigenvalues, not against the block it occurs in. So the threshold is at most the tolerance times the
   local pivots, however large the block. Within that it is relative, which keeps the many weak blocks that add up on smooth vectors,
   down to a floor that even those vectors do not feel, or that rounding sets. They are softer on the whole than on tiles, which hold
 a `share` of the unknowns. */
static Truncation TileTruncation(Accuracy accuracy, TileScale a, TileScale b, double share)
{
  const double pivot = sqrt(a.pivot * b.pivot), smooth = sqrt(a.smooth * b.smooth);
  const double noise = 2 * PrecisionEpsilon(accuracy.precision) * fmax(1, smooth);

  return (Truncation){accuracy.tolerance, fmax(0.5 * sqrt(share) * accuracy.tolerance * fmin(pivot, smooth), noise),
                      accuracy.tolerance * pivot, accuracy.rank};
}

static Status FactorTile(void *context, Arena *arena, int i, int j)
{
  Factorization *f         = context;
  Block *const  *pivot_row = TilingOwns(f->L->tiling, j) ? HMatrixRow(f->L, j) : f->borrowed;
  Arithmetic     work      = {f->accuracy.partition,
                              TileTruncation(f->accuracy, f->scales[i], f->scales[j], 1.0 / f->L->tiling->count),
                              arena,
                              HMatrixStore(f->L),
                              0,
                     f->accuracy.keep_smooth ? f->problem->smooth : NULL};
  Update         S;
  Block         *tile;
  Status         status = ProblemGetTile(arena, f->problem, i, j, f->accuracy.precision, &S);

  if (status == STATUS_OK) status = BlockEliminate(&work, &S, j, HMatrixRow(f->L, i), pivot_row, &tile);
  if (status == STATUS_OK) HMatrixSetTile(f->L, i, j, tile);
#pragma omp critical(hchol_dropped)
  f->dropped = fmax(f->dropped, work.dropped);
  return status == STATUS_NOT_FINITE ? STATUS_NOT_DEFINITE : status; /* the matrix is finite, so this came from a vanishing pivot */
}

static Status ShareRow(void *context, int i, Status status)
{
  Factorization *f      = context;
  const Tiling  *tiling = f->L->tiling;
  const Team    *team   = tiling->team;
  const bool     owner  = TilingOwns(tiling, i);
  size_t        *bytes = owner ? f->L->bytes + TileIndex(f->L, i, 0) : f->bytes, total = 0;

  team->broadcast(team, tiling->owner[i], bytes, (size_t)(i + 1) * sizeof(size_t));
  for (int j = 0; j <= i; j++) total += bytes[j];
  char *message = malloc(total + 1), *at = message;

  status = team->agree(team, message ? status : STATUS_NO_MEMORY);
  if (status == STATUS_OK && message) {
    for (int j = 0; owner && j <= i; j++) at = BlockPack(HMatrixRow(f->L, i)[j], at);
    team->broadcast(team, tiling->owner[i], message, total);
    for (int j = 0; !owner && j <= i; j++) {
      f->borrowed[j] = bytes[j] ? (Block *)at : NULL;
      if (bytes[j]) at = BlockUnpack(at, tiling->cluster[i], tiling->cluster[j]);
    }
  }
  free(owner ? message : f->message);
  if (!owner) f->message = message;
  return status;
}

Status HMatrixFactor(const Problem *problem, const TileScale scales[], Accuracy accuracy, Execution execution, HMatrix **L, double *dropped)
{
  const Tiling *tiling = problem->H->tiling;
  const size_t  count  = (size_t)tiling->count + 1;
  Status        status = HMatrixCreate(tiling, execution.threads, L);
  Factorization f      = {problem, scales, accuracy, *L, 0, NULL, calloc(count, sizeof(Block *)), calloc(count, sizeof(size_t))};

  status = TeamAgree(tiling->team, f.borrowed && f.bytes ? status : STATUS_NO_MEMORY);
  if (status == STATUS_OK) status = SweepRun(tiling, &(Sweep){SWEEP_FORWARD, FactorTile, ShareRow, &f}, execution);
  free(f.message);
  free((void *)f.borrowed);
  free(f.bytes);
  *dropped = f.dropped;
  return TeamAgree(tiling->team, status);
}
