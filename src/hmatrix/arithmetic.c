#include "hmatrix/arithmetic.h"
#include "dense/cholesky.h"
#include "hmatrix/apply.h"

enum { SMALL_BLOCK = 40 }; /* up to this m n / (m + n), evaluating a block costs less than sampling its terms */

static bool TriesLowRank(Partition partition, const Cluster *t, const Cluster *s)
{
  if (t == s || (partition.keep_zeros && s->domain && s->sons)) return false;
  return MaxInt(t->size, s->size) <= partition.weak_size || ClusterAdmissible(t, s, partition.eta);
}

/* X = S L^-T as a leaf: U (L^-1 V)^T for S ~ U V^T, or a dense block. Declines if the block must be split. */
static Status SolveLeaf(Arithmetic *work, const Update *S, const Block *L, Block **X)
{
  const Cluster *t = S->row, *s = S->col;
  const bool     smallest = !t->sons && !s->sons, low_rank = TriesLowRank(work->partition, t, s);
  const int      limit = LowRankBreakEven(t->size, s->size);
  Matrix         D     = {0};

  if (smallest || (low_rank && limit <= SMALL_BLOCK)) TRY(UpdateToDense(work->arena, S, S->precision, &D));
  if (low_rank) {
    if (work->smooth) {
      work->truncation.exact[0] = work->smooth + t->first;
      work->truncation.exact[1] = work->smooth + s->first;
    }
    const LinearMap map = UpdateAsMap(S);
    LowRank         factors;
    double          dropped;
    const Status    status = D.data ? LowRankFromDense(work->arena, D, work->truncation, limit, &factors, &dropped)
                                    : LowRankSample(work->arena, &map, work->truncation, limit, &factors, &dropped);

    if (status != STATUS_DECLINED) {
      TRY(status);
      work->dropped = fmax(work->dropped, dropped);
      if (L && factors.V.n) TRY(BlockSubstitute(work->arena, L, false, factors.V));
      return BlockNewLowRank(work->store, t, s, S->precision, factors, X);
    }
  }
  if (!smallest) return STATUS_DECLINED;
  if (L) TRY(BlockSubstitute(work->arena, L, false, Transposed(D)));
  return BlockNewDense(work->store, t, s, S->precision, D, X);
}

/* X_ij = (S_ij - sum_{k<j} X_ik L_jk^T) L_jj^-T */
Status BlockSolve(Arithmetic *work, Update *S, const Block *L, Block **X)
{
  const Cluster *t = S->row, *s = S->col;

  *X = NULL;
  TRY(UpdateCondense(work->arena, S));
  if (UpdateIsZero(S)) return STATUS_OK;
  const ArenaMark mark   = ArenaGetMark(work->arena);
  const Status    status = SolveLeaf(work, S, L, X);

  if (status != STATUS_DECLINED) return status;
  TRY(BlockNewSplit(work->store, t, s, X));
  for (int i = 0; i < Parts(t); i++)
    for (int j = 0; j < (t == s ? i + 1 : Parts(s)); j++) {
      Block **row = (*X)->son + i * Parts(s);
      Update  son;

      ArenaRelease(work->arena, mark);
      TRY(UpdateRestrict(work->arena, S, i, j, &son));
      if (L && s->sons) TRY(BlockEliminate(work, &son, j, row, BlockRow(L, j), &row[j]));
      else TRY(BlockSolve(work, &son, L, &row[j]));
    }
  BlockPrune(X);
  return STATUS_OK;
}

/* S = L L^T:  L_ij = (S_ij - sum_{k<j} L_ik L_jk^T) L_jj^-T for j < i,  L_ii L_ii^T = S_ii - sum_{k<i} L_ik L_ik^T */
static Status Cholesky(Arithmetic *work, Update *S, Block **L)
{
  const Cluster *t = S->row;

  TRY(UpdateCondense(work->arena, S));
  if (!t->sons) {
    Matrix D;

    TRY(UpdateToDense(work->arena, S, PRECISION_DOUBLE, &D));
    TRY(DenseCholesky(D));
    DenseInvertLower(D);
    TRY(BlockNewDense(work->store, t, t, S->precision, D, L));
    (*L)->kind = BLOCK_INVERSE;
    return STATUS_OK;
  }
  TRY(BlockNewSplit(work->store, t, t, L));
  for (int i = 0; i < t->sons; i++)
    for (int j = 0; j <= i; j++) {
      const ArenaMark mark = ArenaGetMark(work->arena);
      Update          son;

      TRY(UpdateRestrict(work->arena, S, i, j, &son));
      TRY(BlockEliminate(work, &son, j, BlockRow(*L, i), BlockRow(*L, j), &(*L)->son[i * t->sons + j]));
      ArenaRelease(work->arena, mark);
    }
  return STATUS_OK;
}

Status BlockEliminate(Arithmetic *work, Update *S, int j, Block *const row[], Block *const pivot_row[], Block **X)
{
  TRY(UpdateAddProducts(work->arena, S, j, row, pivot_row));
  return S->row == S->col ? Cholesky(work, S, X) : BlockSolve(work, S, pivot_row[j], X);
}

/* U L^T = I:  U_ii = L_ii^-T,  U_ij = (0 - sum_{k<j} U_ik L_jk^T) L_jj^-T for j > i */
Status BlockInvert(Arithmetic *work, const Block *L, Precision precision, Block **U)
{
  const Cluster *t = L->row;

  if (!t->sons) return BlockNewDense(work->store, t, t, precision, Transposed(BlockDense(L)), U);
  TRY(BlockNewSplit(work->store, t, t, U));
  for (int i = 0; i < t->sons; i++) {
    Block **row = (*U)->son + i * t->sons;

    TRY(BlockInvert(work, BlockRow(L, i)[i], precision, &row[i]));
    for (int j = i + 1; j < t->sons; j++) {
      const ArenaMark mark = ArenaGetMark(work->arena);

      TRY(BlockEliminate(work, &(Update){.row = t->son[i], .col = t->son[j], .precision = precision}, j, row, BlockRow(L, j), &row[j]));
      ArenaRelease(work->arena, mark);
    }
  }
  return STATUS_OK;
}
