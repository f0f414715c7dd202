#include "mat/kernel/witness.h"
#include "dense/random.h"
#include "dense/pool.h"
#include "dense/threads.h"
#include "mat/kernel/mirror.h"
#include "mat/kernel/tuning.h"

/* Sums that one task keeps: rows of the exact product, one vector after another, and then the squares of the entries. */
static size_t SumsLength(int rows)
{
  return (size_t)rows * CHECK_VECTORS + 1;
}

/* Adds up the sums of all tasks and ranks in those of the first task. */
static void AddSums(const Team *team, int tasks, size_t length, double sums[])
{
  for (size_t k = 1; k < (size_t)tasks; k++)
    for (size_t i = 0; i < length; i++) sums[i] += sums[k * length + i];
  TeamSum(team, sums, length);
}

static double *VectorAt(Matrix X, int k, int row)
{
  return (double *)Columns(X, k, 1).data + row;
}

static Matrix AsVectors(double data[], int rows)
{
  return MatrixWrap(data, PRECISION_DOUBLE, COLUMN_MAJOR, rows, CHECK_VECTORS);
}

static Status NewVectors(const Team *team, Arena *arena, int rows, Matrix *X)
{
  double *data;

  TEAM_NEW(team, arena, data, (size_t)rows * CHECK_VECTORS);
  *X = AsVectors(data, rows);
  return STATUS_OK;
}

/* Of mean 0 and variance 1. Its size is uniform from 0.48 to 1.44: no wrong entry meets a zero, and equal ones do not cancel. */
static double RandomWeight(uint64_t key)
{
  const double uniform = RandomUnit(key) / sqrt(3);

  return (uniform + copysign(0.5, uniform)) * sqrt(12.0 / 13);
}

Status WitnessCreate(Arena *arena, const Kernel *kernel, Witness *witness)
{
  const Team *team = kernel->tiling->team;
  const int   n    = kernel->root->size;

  *witness = (Witness){.kernel = kernel};
  TRY(NewVectors(team, arena, n, &witness->X));
  TRY(NewVectors(team, arena, n, &witness->exact));
  TRY(NewVectors(team, arena, n, &witness->compressed));
  TEAM_NEW(team, arena, witness->known, n);
  for (size_t i = 0; i < (size_t)n * CHECK_VECTORS; i++) ((double *)witness->X.data)[i] = RandomWeight(i);
  return STATUS_OK;
}

typedef struct {
  const Witness *witness;
  Selection      rows;
  double        *sums; /* for each tile */
} RowSample;

/* The rows are read as columns, a leaf at a time, whose points then stay in the cache. */
static Status SampleCluster(const RowSample *sample, Arena *arena, const Cluster *t, double sums[])
{
  const Kernel   *kernel = sample->witness->kernel;
  const ArenaMark mark   = ArenaGetMark(arena);
  Matrix          D;

  for (int i = 0; i < t->sons; i++) TRY(SampleCluster(sample, arena, t->son[i], sums));
  if (t->sons) return STATUS_OK;
  TRY(MatrixNew(arena, PRECISION_DOUBLE, COLUMN_MAJOR, t->size, sample->rows.count, &D));
  TRY(KernelFetch(kernel, arena, t, kernel->root, WholeCluster(t), sample->rows, D.data));
  for (int k = 0; k < CHECK_VECTORS; k++) Gemv(1, D, NULL, NULL, VectorAt(sample->witness->X, k, t->first), sums + k * D.n);
  sums[SumsLength(D.n) - 1] += PetscSqr(MatrixNorm(MatrixWrap(D.data, PRECISION_DOUBLE, COLUMN_MAJOR, D.m * D.n, 1)));
  ArenaRelease(arena, mark);
  return STATUS_OK;
}

static Status SampleTile(void *context, Arena *arena, int i)
{
  const RowSample *sample = context;
  const Tiling    *tiling = sample->witness->kernel->tiling;

  if (!TilingOwns(tiling, i)) return STATUS_OK;
  return SampleCluster(sample, arena, tiling->cluster[i], sample->sums + (size_t)i * SumsLength(sample->rows.count));
}

/* One row from each of SAMPLED_ROWS equal runs of positions, which misses a fault no more often than independent rows do. Those that are
   known already are left out. */
static int DrawRows(const Witness *witness, int rows[])
{
  const int64_t n     = witness->X.m;
  int           count = 0;

  for (int k = 0; k < SAMPLED_ROWS; k++) {
    const int first = (int)(k * n / SAMPLED_ROWS), length = (int)((k + 1) * n / SAMPLED_ROWS) - first;
    const int row = first + RandomBelow(RandomBits((uint64_t)witness->samples) + (uint64_t)k, length);

    if (length && !witness->known[row]) rows[count++] = row;
  }
  return count;
}

Status WitnessSample(Arena *arena, Witness *witness)
{
  const Tiling *tiling = witness->kernel->tiling;
  int           rows[SAMPLED_ROWS];

  witness->samples++;
  RowSample    sample = {.witness = witness, .rows = {DrawRows(witness, rows), rows}};
  const size_t length = SumsLength(sample.rows.count);

  TEAM_NEW(tiling->team, arena, sample.sums, (size_t)tiling->count * length);
  TRY(TeamAgree(tiling->team, ParallelFor(witness->kernel->threads, tiling->count, SampleTile, &sample)));
  AddSums(tiling->team, tiling->count, length, sample.sums);
  for (int i = 0; i < sample.rows.count; i++) {
    witness->known[rows[i]] = true;
    for (int k = 0; k < CHECK_VECTORS; k++) *VectorAt(witness->exact, k, rows[i]) = sample.sums[k * sample.rows.count + i];
  }
  witness->rows += sample.rows.count;
  witness->squares += sample.sums[length - 1];
  return isfinite(witness->squares) ? STATUS_OK : STATUS_NOT_FINITE;
}

/* The product of the whole matrix with X, which is summed block by block. */
typedef struct {
  Matrix  X;
  double *sums; /* for each thread */
} ExactProduct;

static double *OwnSums(const ExactProduct *product)
{
  return product->sums + (size_t)ThreadIndex() * SumsLength(product->X.m);
}

/* Adds block (t, s) and its mirror image. A diagonal block is made symmetric from its lower triangle, as it is when it is stored. */
static void AddBlockProduct(const ExactProduct *product, const Cluster *t, const Cluster *s, Matrix D)
{
  const Matrix X = product->X, Y = AsVectors(OwnSums(product), X.m);

  for (int j = 0; t->first == s->first && j < D.n; j++)
    for (int i = 0; i < j; i++) MatrixSet(D, i, j, MatrixGet(D, j, i));
  for (int k = 0; k < X.n; k++)
    if (t->first == s->first) Gemv(1, D, VectorAt(X, k, t->first), VectorAt(Y, k, t->first), NULL, NULL);
    else {
      SIMD_SELECT(MirrorProduct)(D, VectorAt(X, k, s->first), VectorAt(Y, k, t->first), VectorAt(X, k, t->first), VectorAt(Y, k, s->first));
      FlopsAdd(4.0 * D.m * D.n);
    }
}

static Matrix FinishProduct(const Kernel *kernel, const ExactProduct *product)
{
  AddSums(kernel->tiling->team, kernel->threads, SumsLength(product->X.m), product->sums);
  return AsVectors(product->sums, product->X.m);
}

static void KnowAllRows(Witness *witness, double squares)
{
  witness->rows    = witness->X.m;
  witness->squares = squares;
  for (int i = 0; i < witness->rows; i++) witness->known[i] = true;
}

/* The lower triangle in square pieces, which are numbered by rows and dealt out in turn to the ranks and their tasks. It is taken as the
   function gives it most cheaply: in the user's numbering, which reads their arrays in order, and with the scale in the vectors. */
typedef struct {
  Kernel       kernel;
  ExactProduct product;
  int64_t      pieces;
  int          tasks;
} TrianglePass;

static Status AddPiece(const TrianglePass *pass, Arena *arena, Cluster t, Cluster s)
{
  const ArenaMark mark = ArenaGetMark(arena);
  Matrix          D;

  if (t.first == s.first && t.size > DIAGONAL_PIECE) {
    const Cluster upper = {.first = t.first, .size = t.size / 2}, lower = {.first = t.first + upper.size, .size = t.size - upper.size};

    TRY(AddPiece(pass, arena, upper, upper));
    TRY(AddPiece(pass, arena, lower, upper));
    return AddPiece(pass, arena, lower, lower);
  }
  TRY(MatrixNew(arena, PRECISION_DOUBLE, COLUMN_MAJOR, t.size, s.size, &D));
  TRY(KernelFetch(&pass->kernel, arena, &t, &s, WholeCluster(&t), WholeCluster(&s), D.data));
  AddBlockProduct(&pass->product, &t, &s, D);
  ArenaRelease(arena, mark);
  return STATUS_OK;
}

static Cluster PieceRange(int n, int64_t index)
{
  return (Cluster){.first = (int)index * DIRECT_PIECE, .size = MinInt(DIRECT_PIECE, n - (int)index * DIRECT_PIECE)};
}

static Status AddPieces(void *context, Arena *arena, int task)
{
  const TrianglePass *pass = context;
  const Team         *team = pass->kernel.tiling->team;
  const int           n    = pass->product.X.m;

  for (int64_t piece = (int64_t)task * team->size + team->rank; piece < pass->pieces; piece += (int64_t)pass->tasks * team->size) {
    const int64_t i = (int64_t)((sqrt(8 * (double)piece + 1) - 1) / 2), j = piece - i * (i + 1) / 2;

    TRY(AddPiece(pass, arena, PieceRange(n, i), PieceRange(n, j)));
  }
  return STATUS_OK;
}

Status WitnessComplete(Arena *arena, Witness *witness)
{
  const Kernel *kernel = witness->kernel;
  const Team   *team   = kernel->tiling->team;
  const int     n      = witness->X.m;
  const int64_t side   = ((int64_t)n + DIRECT_PIECE - 1) / DIRECT_PIECE;
  TrianglePass  pass   = {.kernel = *kernel, .pieces = side * (side + 1) / 2};

  pass.kernel.unscaled = true;
  pass.tasks           = (int)PetscMin(pass.pieces / team->size + 1, INT_MAX / 2);
  TEAM_NEW(team, arena, pass.kernel.unknown, n);
  TEAM_NEW(team, arena, pass.product.sums, (size_t)kernel->threads * SumsLength(n));
  TRY(NewVectors(team, arena, n, &pass.product.X));
  pass.product.X.n = witness->exact.n = PASS_VECTORS;
  for (int i = 0; i < n; i++) {
    pass.kernel.unknown[i] = i;
    for (int k = 0; k < PASS_VECTORS; k++)
      *VectorAt(pass.product.X, k, (int)kernel->unknown[i]) = kernel->inverse_scale[i] * *VectorAt(witness->X, k, i);
  }
  TRY(TeamAgree(team, ParallelFor(kernel->threads, pass.tasks, AddPieces, &pass)));
  const Matrix Y = FinishProduct(kernel, &pass.product);

  for (int i = 0; i < n; i++)
    for (int k = 0; k < PASS_VECTORS; k++)
      *VectorAt(witness->exact, k, i) = kernel->inverse_scale[i] * *VectorAt(Y, k, (int)kernel->unknown[i]);
  KnowAllRows(witness, witness->squares * n / witness->rows);
  return STATUS_OK;
}

/* A source that multiplies what it reads. */
typedef struct {
  const Source *source;
  ExactProduct  product;
} WatchedSource;

static Status ReadAndMultiply(void *context, Arena *arena, const Cluster *t, const Cluster *s, Matrix D)
{
  const WatchedSource *watched = context;

  TRY(watched->source->entries(watched->source->context, arena, t, s, D));
  AddBlockProduct(&watched->product, t, s, D);
  OwnSums(&watched->product)[SumsLength(watched->product.X.m) - 1] += (t == s ? 1 : 2) * PetscSqr(MatrixNorm(D));
  return STATUS_OK;
}

static bool Always(void *context, const Cluster *t, const Cluster *s)
{
  (void)context, (void)t, (void)s;
  return true;
}

Status WitnessBuild(Arena *arena, Witness *witness, const Source *source, double eta, double tolerance, Execution execution, HMatrix **H)
{
  const Tiling *tiling  = witness->kernel->tiling;
  const size_t  length  = SumsLength(witness->X.m);
  WatchedSource watched = {.source = source, .product.X = witness->X};
  Source        wrapper = *source;

  wrapper.entries   = ReadAndMultiply;
  wrapper.must_read = Always;
  wrapper.context   = &watched;
  TEAM_NEW(tiling->team, arena, watched.product.sums, (size_t)witness->kernel->threads * length);
  TRY(TeamAgree(tiling->team, HMatrixBuild(tiling, &wrapper, eta, tolerance, execution, H)));
  witness->exact = FinishProduct(witness->kernel, &watched.product);
  KnowAllRows(witness, watched.product.sums[length - 1]);
  return STATUS_OK;
}

Status WitnessMultiply(Arena *arena, Witness *witness, HMatrix *H, int threads)
{
  const Tiling *tiling = witness->kernel->tiling;
  const int     own    = TilingOwnRows(tiling);
  double       *y;
  int          *position;

  TEAM_NEW(tiling->team, arena, position, own);
  TEAM_NEW(tiling->team, arena, y, own);
  for (int j = 0, next = 0; j < tiling->count; j++)
    for (int i = 0; TilingOwns(tiling, j) && i < tiling->cluster[j]->size; i++) position[next++] = tiling->cluster[j]->first + i;
  MatrixZero(witness->compressed);
  for (int k = 0; k < witness->exact.n; k++) {
    for (int i = 0; i < own; i++) y[i] = *VectorAt(witness->X, k, position[i]);
    TRY(HMatrixMultiply(H, threads, MatrixWrap(y, PRECISION_DOUBLE, ROW_MAJOR, own, 1)));
    for (int i = 0; i < own; i++) *VectorAt(witness->compressed, k, position[i]) = y[i];
  }
  TeamSum(tiling->team, witness->compressed.data, (size_t)witness->X.m * CHECK_VECTORS);
  return STATUS_OK;
}

double WitnessRowError(const Witness *witness, int position)
{
  double sum = 0;

  for (int k = 0; witness->known[position] && k < witness->exact.n; k++)
    sum += PetscSqr(*VectorAt(witness->compressed, k, position) - *VectorAt(witness->exact, k, position));
  return sqrt(sum / witness->exact.n);
}

Status WitnessCompare(const Witness *witness, RowErrors *errors)
{
  const int rows = MaxInt(witness->rows, 1);
  double    sum = 0, worst = 0;

  for (int i = 0; i < witness->X.m; i++) {
    const double error = WitnessRowError(witness, i);

    sum += error * error;
    worst = fmax(worst, error);
  }
  *errors = (RowErrors){sqrt(sum / rows), worst, sqrt(witness->squares / rows)};
  return isfinite(sum) ? STATUS_OK : STATUS_NOT_FINITE;
}
