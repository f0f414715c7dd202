#include "lowrank/cross.h"
#include "dense/random.h"
#include <string.h>

typedef struct {
  const Entries *A;
  Matrix         factor[2]; /* U and V, column-major, with room for `capacity` columns */
  int            capacity;
  bool          *used[2];       /* by row and by column: whether it has been a pivot */
  double         largest;       /* norm of a cross */
  bool           zero, nonzero; /* whether such entries were seen */
} Cross;

static Status Fetch(Arena *arena, Cross *cross, Selection rows, Selection columns, double block[])
{
  const ArenaMark mark  = ArenaGetMark(arena);
  const int       count = rows.count * columns.count;
  int             zeros = 0;

  TRY(cross->A->fetch(cross->A->context, arena, rows, columns, block));
  ArenaRelease(arena, mark);
#pragma omp simd reduction(+ : zeros)
  for (int i = 0; i < count; i++) zeros += block[i] == 0;
  cross->zero |= zeros > 0;
  cross->nonzero |= zeros < count;
  return cross->zero && cross->nonzero ? STATUS_DECLINED : STATUS_OK;
}

/* Puts column `index` (side 0) or row `index` (side 1) of A - U V^T into the next free column of that side's factor. */
static Status Residual(Arena *arena, Cross *cross, int side, int index, Matrix *line, double *norm)
{
  const Matrix    along = cross->factor[side], across = cross->factor[!side];
  const Selection all = {along.m, NULL}, one = {1, &index};
  const ArenaMark mark = ArenaGetMark(arena);
  double         *weights;

  *line = Columns(along, along.n, 1);
  TRY(Fetch(arena, cross, side ? one : all, side ? all : one, line->data));
  ARENA_NEW(arena, weights, along.n);
  for (int k = 0; k < along.n; k++) weights[k] = MatrixGet(across, index, k);
  Gemv(-1, along, weights, line->data, NULL, NULL);
  ArenaRelease(arena, mark);
  *norm = MatrixNorm(*line);
  return isfinite(*norm) ? STATUS_OK : STATUS_NOT_FINITE;
}

static int Largest(Matrix line, int except)
{
  const double *x       = line.data;
  double        largest = -1;
  int           best    = 0;

  for (int i = 0; i < line.m; i++)
    if (fabs(x[i]) > largest && i != except) largest = fabs(x[best = i]);
  return best;
}

static Status MakeRoom(Arena *arena, Cross *cross)
{
  const int rank = cross->factor[0].n;

  if (rank < cross->capacity) return STATUS_OK;
  cross->capacity = MaxInt(32, 2 * rank);
  for (int side = 0; side < 2; side++) {
    const Matrix old = cross->factor[side];

    TRY(MatrixNew(arena, PRECISION_DOUBLE, COLUMN_MAJOR, old.m, cross->capacity, &cross->factor[side]));
    cross->factor[side].n = rank;
    if (rank) MatrixCopy(1, old, OVERWRITE, cross->factor[side]);
  }
  return STATUS_OK;
}

/* Adds crosses by partial pivoting, from `row` on, until one is below the threshold. */
static Status Grow(Arena *arena, Cross *cross, Truncation accuracy, int row)
{
  for (double size = INFINITY; size > TruncationThreshold(accuracy, cross->largest);) {
    Matrix u, v;
    double u_norm, v_norm;

    if (cross->factor[0].n > 2 * LowRankBreakEven(cross->A->m, cross->A->n)) return STATUS_DECLINED;
    TRY(Residual(arena, cross, 1, row, &v, &v_norm));
    const int    column = Largest(v, -1);
    const double pivot  = MatrixGet(v, column, 0);

    if (fabs(pivot) <= 1e-15 * cross->largest / sqrt((double)cross->A->m * cross->A->n) + 1e-140) break; /* rounding noise */
    TRY(Residual(arena, cross, 0, column, &u, &u_norm));
    const int next = Largest(u, row);

    if (next != row && fabs(MatrixGet(u, next, 0)) > 1e3 * fabs(pivot)) { /* a weak pivot would spread its rounding errors */
      row = next;
      continue;
    }
    MatrixCopy(1 / pivot, v, OVERWRITE, v);
    size                = u_norm * v_norm / fabs(pivot);
    cross->largest      = fmax(cross->largest, size);
    cross->used[0][row] = cross->used[1][column] = true;
    cross->factor[0].n++;
    cross->factor[1].n++;
    TRY(MakeRoom(arena, cross));
    row = next;
  }
  return STATUS_OK;
}

/* Up to `count` rows or columns where the remainder is not zero by construction, and their rows of U or V. */
static Status ChooseProbes(Arena *arena, const Cross *cross, int side, int count, Selection *probes, Matrix *part)
{
  const Selection landmarks = cross->A->landmarks[side];
  int            *index, found = 1;

  ARENA_NEW(arena, index, count);
  index[0] = cross->A->strongest[side];
  for (int i = 0; i < landmarks.count && found < count; i++)
    if (!cross->used[side][landmarks.index[i]]) index[found++] = landmarks.index[i];
  *probes = (Selection){found, index};
  TRY(MatrixNew(arena, PRECISION_DOUBLE, COLUMN_MAJOR, found, cross->factor[side].n, part));
  for (int k = 0; k < part->n; k++)
    for (int i = 0; i < found; i++) MatrixSet(*part, i, k, MatrixGet(cross->factor[side], index[i], k));
  return STATUS_OK;
}

/* Estimates the norm of A - U V^T from a random row and a random column, which go where the points are many, and from a grid of
   landmarks, which go where they are few. `row` is set to a row with a large error, or to -1 if all estimates are below the threshold. */
static Status Verify(Arena *arena, Cross *cross, double threshold, int *row)
{
  const int      size[2] = {cross->A->m, cross->A->n};
  const uint64_t seed    = RandomBits((uint64_t)cross->factor[0].n) + (uint64_t)size[0];
  Selection      probes[2];
  Matrix         line, grid, part[2];
  double         norm;

  for (int side = 0; side < 2; side++)
    TRY(ChooseProbes(arena, cross, side, 8 + (int)sqrt(size[0] + size[1]) / 3, &probes[side], &part[side]));
  TRY(MatrixNew(arena, PRECISION_DOUBLE, COLUMN_MAJOR, probes[0].count, probes[1].count, &grid));
  TRY(Fetch(arena, cross, probes[0], probes[1], grid.data));
  Gemm(-1, part[0], Transposed(part[1]), ADD, grid);
  line = MatrixWrap(grid.data, PRECISION_DOUBLE, COLUMN_MAJOR, grid.m * grid.n, 1);
  norm = MatrixNorm(line) * sqrt((double)size[0] * size[1] / line.m);
  *row = probes[0].index[Largest(line, -1) % grid.m];
  for (int side = 0; side < 2 && norm <= threshold; side++) {
    const int at = RandomBelow(seed + (uint64_t)side, size[!side]);

    TRY(Residual(arena, cross, side, at, &line, &norm));
    norm *= sqrt(size[!side]);
    *row = side ? at : Largest(line, -1);
  }
  if (norm <= threshold) *row = -1;
  return isfinite(norm) ? STATUS_OK : STATUS_NOT_FINITE;
}

Status LowRankCross(Arena *arena, const Entries *A, Truncation accuracy, LowRank *result)
{
  Cross cross = {.A = A, .factor = {{.m = A->m}, {.m = A->n}}};

  accuracy.floor = fmax(accuracy.floor, 1e-120);
  TRY(MakeRoom(arena, &cross));
  ARENA_NEW(arena, cross.used[0], A->m + A->n);
  memset(cross.used[0], 0, (size_t)(A->m + A->n) * sizeof(bool));
  cross.used[1] = cross.used[0] + A->m;
  for (int row = A->strongest[0], round = 0; row >= 0; round++) {
    const int rank = cross.factor[0].n;

    TRY(Grow(arena, &cross, accuracy, row));
    if (round && cross.factor[0].n == rank) break; /* what the samples saw is rounding noise */
    /* The samples measure the Frobenius norm, which for a remainder of many small singular values is a few times the largest. */
    TRY(Verify(arena, &cross, 2 * TruncationThreshold(accuracy, cross.largest), &row));
  }
  *result = (LowRank){cross.factor[0], cross.factor[1]};
  return STATUS_OK;
}
