/* Reading the matrix that is to be factored. */
#include "dense/cholesky.h"
#include "dense/threads.h"
#include "hmatrix/apply.h"
#include "hmatrix/factor.h"

/* S += b_g b_g^T for the groups that meet both of its clusters. */
static Status AddGroups(Arena *arena, const Problem *problem, Update *S)
{
  enum { ABSENT = -2, IN_ROWS = -1 };
  const Cluster *side[2] = {S->row, S->col};
  int           *column, rank = 0;
  Matrix         factor[2];

  ARENA_NEW(arena, column, problem->groups + 1);
  column++; /* for group -1 */
  for (int g = -1; g < problem->groups; g++) column[g] = ABSENT;
  for (int i = 0; i < S->row->size; i++) column[problem->group[S->row->first + i]] = IN_ROWS;
  column[-1] = ABSENT;
  for (int j = 0; j < S->col->size; j++)
    if (column[problem->group[S->col->first + j]] == IN_ROWS) column[problem->group[S->col->first + j]] = rank++;
  for (int k = 0; k < 2; k++) {
    TRY(MatrixNew(arena, S->precision, COLUMN_MAJOR, side[k]->size, rank, &factor[k]));
    MatrixZero(factor[k]);
    for (int i = 0, at = side[k]->first; i < side[k]->size; i++, at++)
      if (column[problem->group[at]] >= 0) MatrixSet(factor[k], i, column[problem->group[at]], (k ? 1 : -1) * problem->value[at]);
  }
  return UpdateAddTerm(arena, S, (LowRank){factor[0], factor[1]});
}

Status ProblemGetTile(Arena *arena, const Problem *problem, int i, int j, Precision precision, Update *S)
{
  const Tiling *tiling = problem->H->tiling;

  *S = (Update){tiling->cluster[i], tiling->cluster[j], precision, &problem->modification, HMatrixRow(problem->H, i)[j], NULL, NULL};
  return problem->groups ? AddGroups(arena, problem, S) : STATUS_OK;
}

static Status SmallestPivot(Arena *arena, const Update *S, double *pivot)
{
  const ArenaMark mark = ArenaGetMark(arena);
  Update          son;
  Matrix          D;

  for (int i = 0; i < S->row->sons; i++) {
    TRY(UpdateRestrict(arena, S, i, i, &son));
    TRY(SmallestPivot(arena, &son, pivot));
  }
  if (!S->row->sons) {
    TRY(UpdateToDense(arena, S, PRECISION_DOUBLE, &D));
    TRY(DenseCholesky(D));
    for (int i = 0; i < D.m; i++) *pivot = fmin(*pivot, MatrixGet(D, i, i) * MatrixGet(D, i, i));
  }
  ArenaRelease(arena, mark);
  return STATUS_OK;
}

/* Without the groups, which would hide how small the rest is on the smooth vector. */
static Status RayleighQuotient(Arena *arena, const Problem *problem, const Block *tile, double *quotient)
{
  const Modification *modification = &problem->modification;
  const Cluster      *t            = tile->row;
  double              energy = 0, norm = 0, *x, *y;

  ARENA_NEW(arena, x, t->size);
  ARENA_NEW(arena, y, t->size);
  for (int i = 0, at = t->first; i < t->size; i++, at++) {
    x[i] = problem->smooth[at] * (modification->weight ? modification->weight[at] : 1);
    y[i] = 0;
    norm += problem->smooth[at] * problem->smooth[at];
    energy += problem->smooth[at] * problem->smooth[at] * modification->diagonal[at];
  }
  const Matrix X = MatrixWrap(x, PRECISION_DOUBLE, ROW_MAJOR, t->size, 1), Y = MatrixWrap(y, PRECISION_DOUBLE, ROW_MAJOR, t->size, 1);

  TRY(BlockApplySymmetric(arena, tile, t->first, X, Y));
  for (int i = 0; i < t->size; i++) energy += modification->sign * x[i] * y[i];
  *quotient = fmax(energy / norm, 0);
  return STATUS_OK;
}

typedef struct {
  const Problem *problem;
  TileScale     *scales;
} Measurement;

static Status MeasureTile(void *context, Arena *arena, int i)
{
  const Measurement *work = context;
  Update             S;

  if (!TilingOwns(work->problem->H->tiling, i)) return STATUS_OK;
  work->scales[i].pivot = INFINITY;
  TRY(ProblemGetTile(arena, work->problem, i, i, PRECISION_DOUBLE, &S));
  TRY(SmallestPivot(arena, &S, &work->scales[i].pivot));
  return RayleighQuotient(arena, work->problem, S.block, &work->scales[i].smooth);
}

Status ProblemMeasure(const Problem *problem, int threads, TileScale scales[])
{
  const Tiling *tiling = problem->H->tiling;

  for (int i = 0; i < tiling->count; i++) scales[i] = (TileScale){0, 0};
  TRY(TeamAgree(tiling->team, ParallelFor(threads, tiling->count, MeasureTile, &(Measurement){problem, scales})));
  if (tiling->team->size > 1) tiling->team->sum(tiling->team, -1, (double *)scales, 2 * (size_t)tiling->count);
  return STATUS_OK;
}
