/* Hybrid cross approximation. Cross approximation on sample points of two clusters picks pivots X and Y for which

     K(x, y) ~ K(x, Y) K(X, Y)^-1 K(X, y),

   so each cluster is integrated once, against the pivots of the other. A few further samples are carried along with the pivots:
   what the formula leaves of their integrals measures its error on every row and column of the block. */
#include "bem/dipoles.h"
#include "dense/cholesky.h"

/* As shares of the error allowed: the last crosses, the quadrature, and the measured error in the Frobenius norm. */
static const double CROSS_SHARE      = 0.7;
static const double QUADRATURE_SHARE = 1;
static const double CHECK_SHARE      = 4;

static const double SAMPLES_PER_DECAY = 6;    /* for each dimension of the surface */
static const double SPREAD            = 0.1;  /* the spacing of samples is even within this share of the smaller diameter */
static const double RAREST            = 1e-6; /* directions with a smaller share than this are favoured no further */
enum { ATTEMPTS = 3, LEAST_CHECKS = 3, OVERSAMPLING = 2 };

typedef struct {
  const Assembly *assembly;
  Patch           patch[2];
  CrossSide       side[2];
  int             rank;
  double          norm, threshold; /* estimates of the block's norm and of the error allowed */
} Far;

static Status DipolesNew(Arena *arena, int count, Dipoles *dipoles)
{
  dipoles->count = count;
  for (int k = 0; k < 3; k++) {
    ARENA_NEW(arena, dipoles->point[k], count);
    ARENA_NEW(arena, dipoles->moment[k], count);
  }
  return STATUS_OK;
}

static void DipoleSet(Dipoles *dipoles, int i, Point point, Point moment)
{
  dipoles->point[0][i] = point.x, dipoles->moment[0][i] = moment.x;
  dipoles->point[1][i] = point.y, dipoles->moment[1][i] = moment.y;
  dipoles->point[2][i] = point.z, dipoles->moment[2][i] = moment.z;
}

static double BoxDistance(const Cluster *box, Point point)
{
  const double x[3]   = {point.x, point.y, point.z};
  double       square = 0;

  for (int k = 0; k < box->dim && k < 3; k++) square += PetscSqr(Max(0, Max(box->lower[k] - x[k], x[k] - box->upper[k])));
  return sqrt(square);
}

static double Fraction(double x)
{
  return x - (int)x;
}

/* The share of the samples that each cell deserves; returns their sum. The spacing grows with the distance from the other cluster.
   Cells that face another way than the rest, such as the edge of a plate, bring new kernels however small they are. So each share is
   multiplied by the leverage n^T C^-1 n of its normal, for C = sum share n n^T, which gives every direction its due. */
static double Apportion(const Space *space, const Patch *patch, const Cluster *other, double share[])
{
  const double spread = SPREAD * Min(patch->cluster->diameter, other->diameter);
  Point        C[3]   = {{0, 0, 0}};
  double       total  = 0;

  for (int c = 0; c < patch->count; c++) {
    const Cell  *cell     = &space->cells[patch->cell[c]];
    const double distance = BoxDistance(other, cell->simplex.center) + spread;

    share[c] = cell->measure / (space->dim == 3 ? distance * distance : distance);
    C[0]     = Along(C[0], share[c] * cell->normal.x, cell->normal);
    C[1]     = Along(C[1], share[c] * cell->normal.y, cell->normal);
    C[2]     = Along(C[2], share[c] * cell->normal.z, cell->normal);
  }
  const double shift = RAREST * (C[0].x + C[1].y + C[2].z);

  C[0].x += shift, C[1].y += shift, C[2].z += shift;
  const Point adjugate[3] = {Cross(C[1], C[2]), Cross(C[2], C[0]), Cross(C[0], C[1])};

  for (int c = 0; c < patch->count; c++) {
    const Point n = space->cells[patch->cell[c]].normal;

    total += share[c] *= Dot(n, (Point){Dot(adjugate[0], n), Dot(adjugate[1], n), Dot(adjugate[2], n)});
  }
  return total;
}

/* Spreads dipoles over a patch. Their moments are weighted so that the kernel between two such sets has about the norm of the
   scaled block. */
static Status Sample(const Assembly *assembly, Arena *arena, const Patch *patch, const Cluster *other, int count, Dipoles *dipoles)
{
  const Space *space = assembly->space;
  double      *share, reached = 0;

  TRY(DipolesNew(arena, count, dipoles));
  ARENA_NEW(arena, share, patch->count);
  const double total = Apportion(space, patch, other, share);

  for (int i = 0, c = -1; i < count; i++) {
    while (reached < (i + 0.5) * total / count && c + 1 < patch->count) reached += share[++c];
    const Cell  *cell   = &space->cells[patch->cell[c]];
    const double weight = sqrt(assembly->strength[patch->cell[c]] * total / (share[c] * count * FullAngle(space->dim)));
    double       u = Fraction(0.5 + i * 0.7548776662466927), v = space->dim == 3 ? Fraction(0.5 + i * 0.5698402909980532) : 0;

    if (u + v > 1) u = 1 - u, v = 1 - v; /* a sequence of low discrepancy, folded onto the triangle */
    DipoleSet(dipoles, i, SimplexPoint(&cell->simplex, u, v), Times(weight, cell->normal));
  }
  return STATUS_OK;
}

static Status SideSetUp(Arena *arena, Far *far, int k, int samples)
{
  CrossSide *side = &far->side[k];

  TRY(Sample(far->assembly, arena, &far->patch[k], far->patch[1 - k].cluster, samples, &side->dipoles));
  ARENA_NEW(arena, side->factor, (size_t)samples * (size_t)(samples / OVERSAMPLING));
  ARENA_NEW(arena, side->unused, samples);
  ARENA_NEW(arena, side->pivot, samples);
  for (int i = 0; i < samples; i++) side->unused[i] = 1;
  return STATUS_OK;
}

/* Adds crosses, by partial pivoting, until two in a row are below `share` of the threshold. False if the samples are too few. */
static bool FindPivots(Far *far, Truncation accuracy, double share)
{
  const DipoleKernels *kernels = SIMD_SELECT(dipole_kernels);
  CrossSide           *rows = &far->side[0], *columns = &far->side[1];
  const int            dim = far->assembly->space->dim, samples = rows->dipoles.count;

  far->norm = far->threshold = 0;
  far->rank                  = 0;
  for (int i = samples / 2, j, small = 0; small < 2 && i >= 0; far->rank++) {
    if (far->rank == samples / OVERSAMPLING) return false;
    const double row_norm = kernels->residual(dim, columns, rows, i, far->rank, &j);

    if (j < 0) break;
    double      *row     = columns->factor + (size_t)far->rank * (size_t)samples;
    const double inverse = 1 / row[j];

#pragma omp simd
    for (int k = 0; k < samples; k++) row[k] *= inverse;
    rows->pivot[far->rank]    = i;
    columns->pivot[far->rank] = j;
    rows->unused[i] = columns->unused[j] = 0;
    const double size                    = sqrt(row_norm * kernels->residual(dim, rows, columns, j, far->rank, &i)) * fabs(inverse);

    far->norm      = Max(far->norm, size);
    far->threshold = Max(Max(accuracy.floor, Min(accuracy.relative * far->norm, accuracy.ceiling)), 1e-14 * far->norm);
    small          = size <= share * far->threshold ? small + 1 : 0;
  }
  return true;
}

/* With K(X, Y) = L R, the factor of the rows is (int psi K(., Y)) R^-1, and that of the columns (int psi K(X, .)) L^-T.
   `error` receives an estimate of the Frobenius norm of the block's error. */
static Status Integrate(Arena *arena, const Far *far, int k, const Reach *reach, Matrix *factor, double *error)
{
  const CrossSide *other   = &far->side[1 - k];
  const Cluster   *cluster = far->patch[k].cluster;
  const int        rank = far->rank, width = Padded(rank + LEAST_CHECKS), checks = width - rank, samples = other->dipoles.count;
  Dipoles          sources;
  Matrix           A, T;

  TRY(MatrixNew(arena, PRECISION_DOUBLE, ROW_MAJOR, cluster->size, width, factor));
  const ArenaMark mark = ArenaGetMark(arena);

  TRY(DipolesNew(arena, width, &sources));
  TRY(MatrixNew(arena, PRECISION_DOUBLE, ROW_MAJOR, width, width, &T));
  MatrixIdentity(T);
  for (int b = 0; b < width; b++) {
    int j = b < rank ? other->pivot[b] : (2 * (b - rank) + 1) * samples / (2 * checks);

    while (b >= rank && other->unused[j] == 0) j = (j + 1) % samples;
    DipoleSet(&sources, b, DipolePoint(&other->dipoles, j), DipoleMoment(&other->dipoles, j));
    for (int l = 0; l <= b && l < rank; l++) MatrixSet(T, l, b, other->factor[(size_t)l * (size_t)samples + (size_t)j]);
  }
  DenseInvertLower(Transposed(T));
  TRY(MatrixNew(arena, PRECISION_DOUBLE, ROW_MAJOR, cluster->size + 1, width, &A));
  TRY(SIMD_SELECT(dipole_kernels)->integrate(far->assembly, &far->patch[k], &sources, reach, A));
  Gemm(k ? 1 : -1, Rows(A, 0, cluster->size), T, OVERWRITE, *factor);
  *error  = MatrixNorm(Columns(*factor, rank, checks)) * sqrt((double)samples / checks);
  *factor = Columns(*factor, 0, rank);
  ArenaRelease(arena, mark);
  return STATUS_OK;
}

Status FarField(void *assembly, Arena *arena, const Cluster *t, const Cluster *s, Truncation accuracy, LowRank *result)
{
  Far       far     = {.assembly = assembly};
  const int samples = Padded((int)(SAMPLES_PER_DECAY * (far.assembly->space->dim - 1) * Max(6, far.assembly->pairs.reach.decay)));

  TRY(AssemblyGetPatch(assembly, arena, t, &far.patch[0]));
  TRY(AssemblyGetPatch(assembly, arena, s, &far.patch[1]));
  const ArenaMark mark = ArenaGetMark(arena);

  for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
    double error[2];

    ArenaRelease(arena, mark);
    for (int k = 0; k < 2; k++) TRY(SideSetUp(arena, &far, k, samples << attempt));
    if (!FindPivots(&far, accuracy, CROSS_SHARE / (1 << 2 * attempt))) continue;
    const Reach reach = ReachForError(far.norm > far.threshold ? QUADRATURE_SHARE * far.threshold / far.norm : QUADRATURE_SHARE);

    TRY(Integrate(arena, &far, 0, &reach, &result->U, &error[0]));
    TRY(Integrate(arena, &far, 1, &reach, &result->V, &error[1]));
    if (Max(error[0], error[1]) <= CHECK_SHARE * far.threshold) return STATUS_OK;
  }
  return STATUS_DECLINED;
}
