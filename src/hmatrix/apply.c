#include "hmatrix/apply.h"
#include "dense/cholesky.h"
#include <string.h>

/* Y += alpha A X and V += alpha A^T U; X or U may be absent. Row 0 of Y and U is position `row`, that of X and V position `col`. */
typedef struct {
  double alpha;
  Matrix X, Y, U, V;
  int    row, col;
} Operands;

/* Y += alpha A X and V += alpha A^T U for a column-major A. */
static inline void Multiply(double alpha, Matrix A, Matrix X, Matrix Y, Matrix U, Matrix V)
{
  const Matrix in = X.data ? X : U, out = X.data ? Y : V;

  if (in.n == 1 && in.rs == 1 && out.rs == 1 && in.precision == PRECISION_DOUBLE) Gemv(alpha, A, X.data, Y.data, U.data, V.data);
  else {
    if (X.data) Gemm(alpha, A, X, ADD, Y);
    if (U.data) Gemm(alpha, Transposed(A), U, ADD, V);
  }
}

static Status ApplyLeaf(Arena *arena, const Block *A, const Operands *op)
{
  const Matrix    none  = {0};
  const bool      plain = op->X.data, transposed = op->U.data && !(plain && A->row == A->col);
  const int       i = A->row->first - op->row, m = A->row->size, j = A->col->first - op->col, n = A->col->size;
  const Matrix    X = plain ? Rows(op->X, j, n) : none, Y = plain ? Rows(op->Y, i, m) : none;
  const Matrix    U = transposed ? Rows(op->U, i, m) : none, V = transposed ? Rows(op->V, j, n) : none;
  const ArenaMark mark = ArenaGetMark(arena);
  Matrix          work;

  if (A->kind == BLOCK_DENSE) Multiply(op->alpha, BlockDense(A), X, Y, U, V);
  else if (A->kind == BLOCK_INVERSE) {
    TRY(MatrixNew(arena, PRECISION_DOUBLE, COLUMN_MAJOR, m, m, &work));
    MatrixCopy(1, BlockDense(A), OVERWRITE, work);
    DenseInvertLower(work);
    Multiply(op->alpha, work, X, Y, U, V);
  } else {
    const LowRank factors = BlockLowRank(A);
    const Matrix  in      = plain ? X : U;

    TRY(MatrixNew(arena, in.precision, ROW_MAJOR, (plain + transposed) * A->rank, in.n, &work));
    memset(work.data, 0, (size_t)work.m * (size_t)work.n * PrecisionSize(work.precision));
    const Matrix from_X = plain ? Rows(work, 0, A->rank) : none, from_U = transposed ? Rows(work, work.m - A->rank, A->rank) : none;

    if (plain) Multiply(1, factors.V, none, none, X, from_X);
    Multiply(op->alpha, factors.U, from_X, Y, U, from_U);
    if (transposed) Multiply(1, factors.V, from_U, V, none, none);
  }
  ArenaRelease(arena, mark);
  return STATUS_OK;
}

static Status Apply(Arena *arena, const Block *A, const Operands *operands)
{
  if (!A) return STATUS_OK;
  if (A->kind != BLOCK_SPLIT) return ApplyLeaf(arena, A, operands);
  for (int i = 0; i < Parts(A->row) * Parts(A->col); i++) TRY(Apply(arena, A->son[i], operands));
  return STATUS_OK;
}

Status BlockApply(Arena *arena, double alpha, const Block *A, bool transpose, Matrix X, Matrix Y)
{
  if (!A) return STATUS_OK;
  if (transpose) return Apply(arena, A, &(Operands){.alpha = alpha, .U = X, .V = Y, .row = A->row->first, .col = A->col->first});
  return Apply(arena, A, &(Operands){.alpha = alpha, .X = X, .Y = Y, .row = A->row->first, .col = A->col->first});
}

Status BlockApplySymmetric(Arena *arena, const Block *A, int first, Matrix X, Matrix Y)
{
  return Apply(arena, A, &(Operands){1, X, Y, X, Y, first, first});
}

/* Forward: X_i = L_ii^-1 (X_i - sum_{k<i} L_ik X_k). Backward: X_i = L_ii^-T (X_i - sum_{k>i} L_ki^T X_k). */
Status BlockSubstitute(Arena *arena, const Block *L, bool transpose, Matrix X)
{
  const Cluster *t = L->row;

  if (L->kind == BLOCK_INVERSE) {
    const ArenaMark mark = ArenaGetMark(arena);
    const Matrix    none = {0};
    Matrix          old;

    TRY(MatrixNew(arena, X.precision, ROW_MAJOR, X.m, X.n, &old));
    MatrixCopy(1, X, OVERWRITE, old);
    MatrixZero(X);
    if (transpose) Multiply(1, BlockDense(L), none, none, old, X);
    else Multiply(1, BlockDense(L), old, X, none, none);
    ArenaRelease(arena, mark);
    return STATUS_OK;
  }
  for (int step = 0; step < t->sons; step++) {
    const int    i  = transpose ? t->sons - 1 - step : step;
    const Matrix Xi = PartRows(X, t, t->son[i]);

    for (int k = transpose ? i + 1 : 0; k < (transpose ? t->sons : i); k++)
      TRY(BlockApply(arena, -1, transpose ? BlockRow(L, k)[i] : BlockRow(L, i)[k], transpose, PartRows(X, t, t->son[k]), Xi));
    TRY(BlockSubstitute(arena, BlockRow(L, i)[i], transpose, Xi));
  }
  return STATUS_OK;
}

void BlockAddToDense(double alpha, const Block *A, Matrix D)
{
  if (!A) return;
  if (A->kind == BLOCK_DENSE) MatrixCopy(alpha, BlockDense(A), ADD, D);
  else if (A->kind == BLOCK_LOW_RANK) Gemm(alpha, BlockLowRank(A).U, Transposed(BlockLowRank(A).V), ADD, D);
  else
    for (int i = 0; i < Parts(A->row); i++)
      for (int j = 0; j < Parts(A->col); j++) {
        const Cluster *s = Part(A->col, j);

        BlockAddToDense(alpha, BlockRow(A, i)[j], Columns(PartRows(D, A->row, Part(A->row, i)), s->first - A->col->first, s->size));
      }
}
