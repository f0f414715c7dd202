#include "hmatrix/update.h"
#include "hmatrix/apply.h"

struct Term {
  LowRank     factors;
  const Term *next;
};

struct Product {
  const Block   *A, *B;
  const Product *next;
};

Status UpdateAddTerm(Arena *arena, Update *S, LowRank factors)
{
  Term *term;

  if (MatrixIsZero(factors.U) || MatrixIsZero(factors.V)) return STATUS_OK; /* this keeps sparse factors sparse */
  ARENA_NEW(arena, term, 1);
  *term    = (Term){factors, S->terms};
  S->terms = term;
  return STATUS_OK;
}

static Status AddProduct(Arena *arena, Update *S, const Block *A, const Block *B)
{
  Product *product;

  ARENA_NEW(arena, product, 1);
  *product    = (Product){A, B, S->products};
  S->products = product;
  return STATUS_OK;
}

Status UpdateAddProducts(Arena *arena, Update *S, int count, Block *const A[], Block *const B[])
{
  for (int k = 0; k < count; k++)
    if (A[k] && B[k]) TRY(AddProduct(arena, S, A[k], B[k]));
  return STATUS_OK;
}

/* The rank of the term that A makes with any B, or INT32_MAX if A is split. */
static int Width(const Block *A)
{
  return A->kind == BLOCK_SPLIT ? INT32_MAX : A->kind == BLOCK_LOW_RANK ? A->rank : A->col->size;
}

/* Writes A B^T as U V^T, for a leaf A: P Q^T B^T = P (B Q)^T. */
static Status Expand(Arena *arena, const Block *A, const Block *B, Matrix U, Matrix V)
{
  const ArenaMark mark = ArenaGetMark(arena);
  Matrix          Q, BQ;

  if (A->kind == BLOCK_DENSE) {
    MatrixCopy(1, BlockDense(A), OVERWRITE, U);
    MatrixZero(V);
    BlockAddToDense(1, B, V);
    return STATUS_OK;
  }
  TRY(MatrixNew(arena, U.precision, ROW_MAJOR, A->col->size, U.n, &Q));
  MatrixCopy(1, BlockLowRank(A).U, OVERWRITE, U);
  MatrixCopy(1, BlockLowRank(A).V, OVERWRITE, Q);
  if (B->kind == BLOCK_DENSE) Gemm(1, BlockDense(B), Q, OVERWRITE, V);
  else if (B->kind == BLOCK_LOW_RANK) TRY(LowRankApply(arena, 1, BlockLowRank(B), Q, OVERWRITE, V));
  else {
    TRY(MatrixNew(arena, U.precision, ROW_MAJOR, V.m, V.n, &BQ));
    MatrixZero(BQ);
    TRY(BlockApply(arena, 1, B, false, Q, BQ));
    MatrixCopy(1, BQ, OVERWRITE, V);
  }
  ArenaRelease(arena, mark);
  return STATUS_OK;
}

/* A matrix column-major for the sake of copies, with a column length that does not map all columns to the same cache sets. */
static Status NewFactor(Arena *arena, Precision precision, int m, int n, Matrix *A)
{
  TRY(MatrixNew(arena, precision, COLUMN_MAJOR, m % 128 ? m : m + 16, n, A));
  A->m = m;
  return STATUS_OK;
}

Status UpdateCondense(Arena *arena, Update *S)
{
  const Product *products = S->products;
  LowRank        sum;
  int            rank = 0;

  for (const Product *p = products; p; p = p->next) rank += MinInt(Width(p->A), Width(p->B)) % INT32_MAX;
  if (!rank) return STATUS_OK;
  TRY(NewFactor(arena, S->precision, S->row->size, rank, &sum.U));
  TRY(NewFactor(arena, S->precision, S->col->size, rank, &sum.V));
  S->products = NULL;
  rank        = 0;
  for (const Product *p = products; p; p = p->next) {
    const int width = MinInt(Width(p->A), Width(p->B));

    if (width == INT32_MAX) {
      TRY(AddProduct(arena, S, p->A, p->B));
      continue;
    }
    const Matrix U = Columns(sum.U, rank, width), V = Columns(sum.V, rank, width);

    TRY(width == Width(p->A) ? Expand(arena, p->A, p->B, U, V) : Expand(arena, p->B, p->A, V, U));
    rank += width;
  }
  return UpdateAddTerm(arena, S, sum);
}

/* X = diag(weight) X, for the rows of cluster t. */
static void Weigh(const double *weight, const Cluster *t, Matrix X)
{
  for (int i = 0; weight && i < X.m; i++) MatrixCopy(weight[t->first + i], Rows(X, i, 1), OVERWRITE, Rows(X, i, 1));
}

static Status WeighedCopy(Arena *arena, const Update *S, double alpha, const Cluster *t, Matrix X, Matrix *copy)
{
  TRY(MatrixNew(arena, S->precision, X.cs == 1 ? ROW_MAJOR : COLUMN_MAJOR, X.m, X.n, copy));
  MatrixCopy(alpha, X, OVERWRITE, *copy);
  Weigh(S->modification->weight, t, *copy);
  return STATUS_OK;
}

Status UpdateRestrict(Arena *arena, const Update *S, int i, int j, Update *son)
{
  const Cluster *t = Part(S->row, i), *s = Part(S->col, j);

  *son = (Update){t, s, S->precision, S->modification, NULL, NULL, NULL};
  if (S->block && S->block->kind == BLOCK_SPLIT) son->block = BlockRow(S->block, i)[j];
  else if (S->block) { /* a low-rank block of the matrix goes on as a term */ LowRank part;

    TRY(WeighedCopy(arena, S, -S->modification->sign, t, PartRows(BlockLowRank(S->block).U, S->row, t), &part.U));
    TRY(WeighedCopy(arena, S, 1, s, PartRows(BlockLowRank(S->block).V, S->col, s), &part.V));
    TRY(UpdateAddTerm(arena, son, part));
  }
  for (const Term *term = S->terms; term; term = term->next)
    TRY(UpdateAddTerm(arena, son, (LowRank){PartRows(term->factors.U, S->row, t), PartRows(term->factors.V, S->col, s)}));
  for (const Product *p = S->products; p; p = p->next)
    TRY(UpdateAddProducts(arena, son, Parts(p->A->col), BlockRow(p->A, i), BlockRow(p->B, j)));
  return STATUS_OK;
}

/* D -= the terms and the products */
static Status Subtract(Arena *arena, const Update *S, Matrix D)
{
  const Update products = {S->row, S->col, S->precision, NULL, NULL, NULL, S->products};

  for (const Term *term = S->terms; term; term = term->next) Gemm(-1, term->factors.U, Transposed(term->factors.V), ADD, D);
  for (int i = 0; S->products && i < Parts(S->row); i++)
    for (int j = 0; j < Parts(S->col); j++) {
      const ArenaMark mark = ArenaGetMark(arena);
      Update          son;

      TRY(UpdateRestrict(arena, &products, i, j, &son));
      TRY(UpdateCondense(arena, &son));
      TRY(Subtract(arena, &son, Transposed(PartRows(Transposed(PartRows(D, S->row, son.row)), S->col, son.col))));
      ArenaRelease(arena, mark);
    }
  return STATUS_OK;
}

Status UpdateToDense(Arena *arena, const Update *S, Precision precision, Matrix *D)
{
  const Modification *modification = S->modification;

  TRY(MatrixNew(arena, precision, COLUMN_MAJOR, S->row->size, S->col->size, D));
  MatrixZero(*D);
  if (S->block) {
    BlockAddToDense(modification->sign, S->block, *D);
    Weigh(modification->weight, S->row, *D);
    Weigh(modification->weight, S->col, Transposed(*D));
  }
  for (int i = 0; modification && S->row == S->col && i < D->m; i++)
    MatrixSet(*D, i, i, MatrixGet(*D, i, i) + modification->diagonal[S->row->first + i] + modification->shift);
  return Subtract(arena, S, *D);
}

static Status Apply(const void *context, Arena *arena, bool transpose, Matrix X, Matrix Y)
{
  const Update   *S    = context;
  const ArenaMark mark = ArenaGetMark(arena);

  MatrixZero(Y);
  if (S->block) {
    Matrix weighed = X;

    if (S->modification->weight) TRY(WeighedCopy(arena, S, 1, transpose ? S->row : S->col, X, &weighed));
    TRY(BlockApply(arena, S->modification->sign, S->block, transpose, weighed, Y));
    Weigh(S->modification->weight, transpose ? S->col : S->row, Y);
  }
  for (const Term *term = S->terms; term; term = term->next)
    TRY(LowRankApply(arena, -1, transpose ? LowRankTransposed(term->factors) : term->factors, X, ADD, Y));
  for (const Product *p = S->products; p; p = p->next) {
    Matrix middle;

    ArenaRelease(arena, mark);
    TRY(MatrixNew(arena, X.precision, ROW_MAJOR, p->A->col->size, X.n, &middle));
    MatrixZero(middle);
    TRY(BlockApply(arena, 1, transpose ? p->A : p->B, true, X, middle));
    TRY(BlockApply(arena, -1, transpose ? p->B : p->A, false, middle, Y));
  }
  ArenaRelease(arena, mark);
  return STATUS_OK;
}

LinearMap UpdateAsMap(const Update *S)
{
  return (LinearMap){Apply, S, S->row->size, S->col->size, S->precision};
}
