/* Truncation by random sampling. The range of A is found a panel at a time, A ~ Q Z^T with Z = A^T Q, until the newest columns of Z are
   negligible. The Gram matrix of Z then tells which combinations to keep. The columns of Z fall off like the singular values, so that
   matrix resolves small ones as well as large ones, and no QR or SVD of a long matrix is needed. */
#include "dense/cholesky.h"
#include "lowrank/basis.h"
#include "lowrank/lowrank.h"

enum { PANEL = 16, SPARE = 4 }; /* the SPARE newest columns must be negligible */

typedef struct {
  Matrix Q, Z;              /* row-major, with room for Q.rs columns */
  double largest, residual; /* estimates of the norms of A and of A - Q Z^T */
  int    pinned;            /* leading columns that are kept whatever their size */
} Range;

static double Threshold(Truncation truncation, double largest, Precision precision)
{
  const double threshold = TruncationThreshold(truncation, largest);

  return fmax(threshold, fmax(4 * PrecisionEpsilon(precision) * largest, precision == PRECISION_SINGLE ? 1e-15 : 1e-140));
}

static Status Reserve(Arena *arena, int columns, Matrix *A)
{
  Matrix larger;

  if (A->data && columns <= A->rs) return STATUS_OK;
  TRY(MatrixNew(arena, A->precision, ROW_MAJOR, A->m, A->data ? PANEL * (2 * columns / PANEL + 1) : columns, &larger));
  larger = Columns(larger, 0, A->n);
  if (A->n) MatrixCopy(1, *A, OVERWRITE, larger);
  *A = larger;
  return STATUS_OK;
}

/* Roughly, and from below: a few steps of the power method. */
static double LargestEigenvalue(Matrix G)
{
  double x[2][2 * PANEL] = {{1}}, norm = 0;

  for (int step = 0; step < 4; step++) {
    const Matrix y = MatrixWrap(x[(step + 1) % 2], PRECISION_DOUBLE, COLUMN_MAJOR, G.n, 1);

    MatrixZero(y);
    Gemv(norm > 0 ? 1 / norm : 1, G, x[step % 2], y.data, NULL, NULL);
    norm = MatrixNorm(y);
  }
  return norm;
}

static void SetUnitColumn(const double *values, Matrix column)
{
  const Matrix v = MatrixWrap((double *)values, PRECISION_DOUBLE, COLUMN_MAJOR, column.m, 1);

  MatrixCopy(1 / MatrixNorm(v), v, OVERWRITE, column);
}

/* Starts Q with the left vector on which the result must be exact, and with A times the right one, which is the first column of Y. */
static Status Pin(Arena *arena, Truncation truncation, Matrix *Y, Range *range)
{
  const Matrix image = Columns(*Y, 0, 1);

  range->Q.n = 1;
  SetUnitColumn(truncation.exact[0], range->Q);
  const double before = MatrixNorm(image);

  TRY(ProjectOut(arena, range->Q, image));
  const double after = MatrixNorm(image);

  if (after > fmax(truncation.floor, 0.01 * before)) MatrixCopy(1 / after, image, OVERWRITE, Columns(range->Q, range->Q.n++, 1));
  range->pinned = range->Q.n;
  *Y            = Columns(*Y, 2, Y->n - 2);
  return STATUS_OK;
}

/* Adds up to `width` columns to Q and Z, and sets range->residual. */
static Status Extend(Arena *arena, const LinearMap *A, Truncation truncation, int width, Range *range)
{
  const int  known = range->Q.n;
  const bool pin   = !known && truncation.exact[0];
  Matrix     X, Y, G;
  int        found = 0;

  TRY(Reserve(arena, known + width, &range->Q));
  TRY(Reserve(arena, known + width, &range->Z));
  const ArenaMark mark = ArenaGetMark(arena);

  TRY(MatrixNew(arena, A->precision, ROW_MAJOR, A->n, width, &X));
  TRY(MatrixNew(arena, A->precision, ROW_MAJOR, A->m, width, &Y));
  MatrixRandom((uint32_t)known * 0x01000193U + (uint32_t)A->m, X);
  if (pin) SetUnitColumn(truncation.exact[1], Columns(X, 0, 1));
  TRY(A->apply(A->context, arena, false, X, Y));
  if (pin && MatrixNorm(Y) / sqrt(width) > truncation.floor) TRY(Pin(arena, truncation, &Y, range));
  TRY(ProjectOut(arena, range->Q, Y));
  range->residual = MatrixNorm(Y) / sqrt(Y.n);
  if (!isfinite(range->residual)) return STATUS_NOT_FINITE;
  if (range->residual > Threshold(truncation, range->largest, A->precision)) {
    TRY(Orthonormalize(arena, range->Q, Y, Columns(range->Q, range->Q.n, Y.n), &found));
    if (!found || found >= SPARE) range->residual = 0;
  }
  range->Z.n     = range->Q.n += found;
  const Matrix Z = Columns(range->Z, known, range->Z.n - known);

  if (Z.n) {
    TRY(A->apply(A->context, arena, true, Columns(range->Q, known, Z.n), Z));
    TRY(Gram(arena, Z, &G));
    range->largest = fmax(range->largest, sqrt(LargestEigenvalue(G)));
    for (int j = Z.n - SPARE; found >= SPARE && j < Z.n; j++) range->residual = fmax(range->residual, sqrt(MatrixGet(G, j, j)));
  }
  ArenaRelease(arena, mark);
  return STATUS_OK;
}

/* With Z^T Z ~ L L^T and W an orthonormal basis of the columns of L, Q Z^T ~ (Q W) (Z W)^T. */
static Status Select(Arena *arena, const Range *range, Truncation truncation, LowRank *result, double *dropped)
{
  const Precision precision = range->Q.precision;
  const int       pinned = range->pinned, n = range->Q.n - pinned;
  Matrix          G, L, W, weights;
  double         *remaining, rest = 0;
  int            *pivot, rank;

  TRY(Gram(arena, Columns(range->Z, pinned, n), &G));
  TRY(MatrixNew(arena, PRECISION_DOUBLE, COLUMN_MAJOR, n, n, &L));
  ARENA_NEW(arena, remaining, n);
  ARENA_NEW(arena, pivot, n);
  const double threshold = Threshold(truncation, range->largest, precision);

  rank = PivotedCholesky(G, threshold * threshold, truncation.rank > 0 ? truncation.rank - pinned : n, L, pivot, remaining);
  for (int i = 0; i < n; i++) rest += fmax(remaining[i], 0);
  if (dropped) *dropped = sqrt(rest) + range->residual;
  if (rank == n || !rank) {
    *result = (LowRank){Columns(range->Q, 0, pinned + rank), Columns(range->Z, 0, pinned + rank)};
    return STATUS_OK;
  }
  TRY(MatrixNew(arena, PRECISION_DOUBLE, ROW_MAJOR, n, rank, &G));
  TRY(MatrixNew(arena, PRECISION_DOUBLE, ROW_MAJOR, n, rank, &W));
  MatrixCopy(1, Columns(L, 0, rank), OVERWRITE, G);
  TRY(Orthonormalize(arena, Columns(W, 0, 0), G, W, &rank));
  TRY(MatrixNew(arena, precision, ROW_MAJOR, pinned + n, pinned + rank, &weights));
  MatrixIdentity(weights);
  MatrixCopy(1, Columns(W, 0, rank), OVERWRITE, Columns(Rows(weights, pinned, n), pinned, rank));
  TRY(MatrixNew(arena, precision, ROW_MAJOR, range->Q.m, weights.n, &result->U));
  TRY(MatrixNew(arena, precision, ROW_MAJOR, range->Z.m, weights.n, &result->V));
  Gemm(1, range->Q, weights, OVERWRITE, result->U);
  Gemm(1, range->Z, weights, OVERWRITE, result->V);
  return STATUS_OK;
}

Status LowRankSample(Arena *arena, const LinearMap *A, Truncation truncation, int limit, LowRank *result, double *dropped)
{
  const int wanted = truncation.rank > 0 ? MinInt(truncation.rank, limit) : limit;
  const int most   = MinInt(MinInt(A->m, A->n), wanted + wanted / 4 + 2 * SPARE);
  Range     range  = {MatrixWrap(NULL, A->precision, ROW_MAJOR, A->m, 0), MatrixWrap(NULL, A->precision, ROW_MAJOR, A->n, 0), 0, 0, 0};
  bool      converged;

  do { /* panels widen with the rank, as wide products run faster */
    const int known = range.Q.n;

    TRY(Extend(arena, A, truncation, PANEL * (known < 3 * PANEL ? 1 : 2), &range));
    if (range.Q.n >= MinInt(A->m, A->n)) range.residual = 0;
    converged = range.residual <= Threshold(truncation, range.largest, A->precision);
  } while (!converged && range.Q.n < most);
  TRY(Select(arena, &range, truncation, result, dropped));
  return result->U.n > limit || (!converged && wanted != truncation.rank) ? STATUS_DECLINED : STATUS_OK;
}

static Status ApplyLowRank(const void *context, Arena *arena, bool transpose, Matrix X, Matrix Y)
{
  const LowRank *A = context;

  return LowRankApply(arena, 1, transpose ? LowRankTransposed(*A) : *A, X, OVERWRITE, Y);
}

static Status ApplyDense(const void *context, Arena *arena, bool transpose, Matrix X, Matrix Y)
{
  const Matrix *A = context;

  (void)arena;
  Gemm(1, transpose ? Transposed(*A) : *A, X, OVERWRITE, Y);
  return STATUS_OK;
}

Status LowRankTruncate(Arena *arena, LowRank A, Truncation truncation, LowRank *result)
{
  const LinearMap map = {ApplyLowRank, &A, A.U.m, A.V.m, A.U.precision};

  return LowRankSample(arena, &map, truncation, MinInt(map.m, map.n), result, NULL);
}

Status LowRankFromDense(Arena *arena, Matrix A, Truncation truncation, int limit, LowRank *result, double *dropped)
{
  const LinearMap map = {ApplyDense, &A, A.m, A.n, A.precision};

  return LowRankSample(arena, &map, truncation, limit, result, dropped);
}
