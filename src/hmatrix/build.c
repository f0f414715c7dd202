/* Compressing a source into an H-matrix. */
#include "dense/threads.h"
#include "hmatrix/hmatrix.h"
#include <omp.h>
#include <stdatomic.h>

typedef struct {
  const Source *source;
  double        eta;
  bool          exact;
  Truncation    truncation;
  Execution     execution;
  HMatrix      *A;
  atomic_int    done;
  int           total;
  double        rows, sampled_rows, sampled_bytes; /* this rank's, and those of the diagonal tiles that are done */
} Builder;

/* The diagonal is of order 1. A block may err by the tolerance relative to its own norm, but not by far more than the diagonal or the
   pivots allow, or a matrix with a large norm would lose its small eigenvalues, and need not be far more accurate than that. */
static Truncation OperatorTruncation(double tolerance, double pivot)
{
  const double ceiling = tolerance * (pivot > 0 ? fmax(1e-3, fmin(20, 0.005 * pivot / tolerance)) : 20);
  return (Truncation){0.2 * tolerance, fmin(0.02 * tolerance, 0.1 * ceiling), ceiling, 0};
}

static Precision StoragePrecision(const Builder *builder, double norm)
{
  return PrecisionEpsilon(PRECISION_SINGLE) * norm < TruncationThreshold(builder->truncation, norm) ? PRECISION_SINGLE : PRECISION_DOUBLE;
}

static Status StoreLowRank(const Builder *builder, Arena *store, const Cluster *t, const Cluster *s, LowRank factors, Block **A)
{
  if (factors.U.n > LowRankBreakEven(t->size, s->size)) return STATUS_DECLINED;
  return BlockNewLowRank(store, t, s, StoragePrecision(builder, MatrixNorm(factors.V)), factors, A);
}

static Status BuildLowRank(const Builder *builder, Arena *arena, Arena *store, const Cluster *t, const Cluster *s, Block **A)
{
  LowRank factors;

  TRY(builder->source->approximate(builder->source->context, arena, t, s, builder->truncation, &factors));
  if (!builder->exact && factors.U.n) TRY(LowRankTruncate(arena, factors, builder->truncation, &factors));
  return StoreLowRank(builder, store, t, s, factors, A);
}

static Status BuildLeaf(const Builder *builder, Arena *arena, Arena *store, const Cluster *t, const Cluster *s, Block **A)
{
  Matrix  D;
  LowRank factors;

  TRY(MatrixNew(arena, PRECISION_DOUBLE, COLUMN_MAJOR, t->size, s->size, &D));
  TRY(builder->source->entries(builder->source->context, arena, t, s, D));
  for (int j = 0; t == s && j < D.n; j++)
    for (int i = 0; i < j; i++) MatrixSet(D, i, j, MatrixGet(D, j, i));
  const double norm = MatrixNorm(D);

  if (!isfinite(norm)) return STATUS_NOT_FINITE;
  if (t != s && norm <= builder->truncation.floor) return STATUS_OK;
  if (t != s && !builder->exact) { /* many neighbours touch in a corner only, and have a low rank too */
    Status status = LowRankFromDense(arena, D, builder->truncation, LowRankBreakEven(D.m, D.n) * 3 / 4, &factors, NULL);

    if (status == STATUS_OK) status = StoreLowRank(builder, store, t, s, factors, A);
    if (status != STATUS_DECLINED) return status;
  }
  return BlockNewDense(store, t, s, StoragePrecision(builder, norm), D, A);
}

static Status Build(const Builder *builder, Arena *arena, Arena *store, const Cluster *t, const Cluster *s, Block **A)
{
  const ArenaMark mark   = ArenaGetMark(arena);
  Status          status = STATUS_DECLINED;

  *A = NULL;
  if (builder->exact ? t != s : ClusterAdmissible(t, s, builder->eta)) status = BuildLowRank(builder, arena, store, t, s, A);
  if (status == STATUS_DECLINED && !t->sons && !s->sons) status = BuildLeaf(builder, arena, store, t, s, A);
  ArenaRelease(arena, mark);
  if (status != STATUS_DECLINED) return status;

  TRY(BlockNewSplit(store, t, s, A));
  for (int i = 0; i < Parts(t); i++)
    for (int j = 0; j < (t == s ? i + 1 : Parts(s)); j++)
      TRY(Build(builder, arena, store, Part(t, i), Part(s, j), &(*A)->son[i * Parts(s) + j]));
  BlockPrune(A);
  return STATUS_OK;
}

/* The diagonal tiles come first and hold much of the matrix, so they tell early when it cannot fit. */
static Status Forecast(Builder *builder, int i)
{
  double sampled, to_come;

#pragma omp critical(hchol_forecast)
  {
    builder->sampled_rows += builder->A->tiling->cluster[i]->size;
    builder->sampled_bytes += (double)builder->A->bytes[TileIndex(builder->A, i, i)];
    sampled = builder->sampled_bytes;
    to_come = sampled * (builder->rows / builder->sampled_rows - 1);
  }
  return sampled > 1e9 && to_come > MemoryAvailable() ? STATUS_NO_MEMORY : STATUS_OK;
}

/* Tiles are taken by their distance from the diagonal, so that the last ones are quick and the threads end together. */
static Status BuildTile(void *context, Arena *arena, int index)
{
  Builder      *builder = context;
  const Tiling *tiling  = builder->A->tiling;
  const int     i = index % tiling->count, j = i - index / tiling->count;

  Block *block;

  if (j < 0 || !TilingOwns(tiling, i)) return STATUS_OK;
  TRY(Build(builder, arena, HMatrixStore(builder->A), tiling->cluster[i], tiling->cluster[j], &block));
  HMatrixSetTile(builder->A, i, j, block);
  const double share = (double)++builder->done / builder->total;

  if (builder->execution.report && !omp_get_thread_num()) builder->execution.report(builder->execution.context, cbrt(share));
  return i == j ? Forecast(builder, i) : STATUS_OK;
}

Status HMatrixBuild(const Tiling *tiling, const Source *source, double eta, double tolerance, Execution execution, HMatrix **A)
{
  TRY(HMatrixCreate(tiling, execution.threads, A));
  Builder builder = {source, eta, tolerance == 0, OperatorTruncation(tolerance, source->pivot), execution, *A, 0, 0};

  for (int i = 0; i < tiling->count; i++)
    if (TilingOwns(tiling, i)) {
      builder.total += i + 1;
      builder.rows += tiling->cluster[i]->size;
    }
  return ParallelFor(source->threadsafe ? execution.threads : 1, tiling->count * tiling->count, BuildTile, &builder);
}
