#include "lowrank/cross.h"
#include "dense/random.h"

typedef struct {
  const Entries *A;
  Matrix         factor[2]; /* U and V, column-major, with room for `capacity` columns */
  int            capacity;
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
    size           = u_norm * v_norm / fabs(pivot);
    cross->largest = fmax(cross->largest, size);
    cross->factor[0].n++;
    cross->factor[1].n++;
    TRY(MakeRoom(arena, cross));
    row = next;
  }
  return STATUS_OK;
}

/* Estimates the norm of A - U V^T from a random row, a random column and a grid that is spread over the block and includes its
   extremes. `row` is set to a row with a large error, or to -1 if all estimates are below the threshold. */
static Status Verify(Arena *arena, Cross *cross, double threshold, int *row)
{
  const Entries *A    = cross->A;
  const int      rank = cross->factor[0].n, size[2] = {A->m, A->n}, count = 2 + (int)sqrt(A->m + A->n) / 2;
  const uint64_t seed = (uint64_t)rank << 32 | (uint64_t)A->m << 12;
  int           *index[2];
  Matrix         line, grid, part[2];
  double         norm;

  for (int side = 0; side < 2; side++) {
    const int at = RandomBelow(seed + (uint64_t)side, size[!side]);

    TRY(Residual(arena, cross, side, at, &line, &norm));
    *row = side ? at : Largest(line, -1);
    if (norm * sqrt(size[!side]) > threshold) return STATUS_OK;
    ARENA_NEW(arena, index[side], count);
    TRY(MatrixNew(arena, PRECISION_DOUBLE, COLUMN_MAJOR, count, rank, &part[side]));
    for (int i = 0; i < count; i++) {
      const double place = (i - 2 + RandomBelow(seed + 2 * (uint64_t)i + (uint64_t)side, 1024) / 1024.0) / MaxInt(count - 2, 1);

      index[side][i] = i == 0 ? A->strongest[side] : i == 1 ? A->weakest[side] : (int)(place * size[side]);
      for (int k = 0; k < rank; k++) MatrixSet(part[side], i, k, MatrixGet(cross->factor[side], index[side][i], k));
    }
  }
  TRY(MatrixNew(arena, PRECISION_DOUBLE, COLUMN_MAJOR, count, count, &grid));
  TRY(Fetch(arena, cross, (Selection){count, index[0]}, (Selection){count, index[1]}, grid.data));
  Gemm(-1, part[0], Transposed(part[1]), ADD, grid);
  norm = MatrixNorm(grid) / count * sqrt((double)A->m * A->n);
  *row = norm > threshold ? index[0][Largest(MatrixWrap(grid.data, PRECISION_DOUBLE, COLUMN_MAJOR, count * count, 1), -1) % count] : -1;
  return isfinite(norm) ? STATUS_OK : STATUS_NOT_FINITE;
}

Status LowRankCross(Arena *arena, const Entries *A, Truncation accuracy, LowRank *result)
{
  Cross cross = {.A = A, .factor = {{.m = A->m}, {.m = A->n}}};

  accuracy.floor = fmax(accuracy.floor, 1e-120);
  TRY(MakeRoom(arena, &cross));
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
