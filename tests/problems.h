/* Matrices for tests and benchmarks, and a solve that checks its own residual. */
#pragma once
#include "checkpetsc.h"
#include <hchol.h>

typedef enum { SPHERE, CUBE, LINE, GRADED, COINCIDENT, CLUMPS, CLOUD_COUNT } Cloud;
typedef enum { EXPONENTIAL, GAUSSIAN, COMPACT, IDENTITY, KERNEL_COUNT } KernelKind;

static const char *const cloud_names[]  = {"sphere", "cube", "line", "graded", "coincident", "clumps"};
static const char *const kernel_names[] = {"exponential", "gaussian", "compact", "identity"};

typedef struct {
  KernelKind kind;
  PetscInt   n;
  double    *x; /* three coordinates for each point */
} Points;

static inline Points PointsCreate(Cloud cloud, KernelKind kind, PetscInt n)
{
  const Points points = {kind, n, calloc(3 * (size_t)n + 1, sizeof(double))};
  uint64_t     seed   = 7;

  CHECK(points.x, "no memory");
  for (PetscInt i = 0; i < n; i++) {
    double      *x = points.x + 3 * i;
    const double z = 1 - (2.0 * (double)i + 1) / (double)n, angle = M_PI * (3 - sqrt(5)) * (double)i, shrink = pow(1e-9, Uniform(&seed));
    const double fibonacci[] = {sqrt(1 - z * z) * cos(angle), sqrt(1 - z * z) * sin(angle), z};

    for (int k = 0; k < 3; k++) {
      x[k] = Uniform(&seed);
      if (cloud == SPHERE) x[k] = fibonacci[k];
      if (cloud == LINE && k) x[k] = x[0] / (k + 1);
      if (cloud == GRADED) x[k] *= shrink;
      if (cloud == COINCIDENT && i >= n / 10 + 1) x[k] = points.x[3 * (i % 2 ? 0 : i % (n / 10 + 1)) + k];
      if (cloud == CLUMPS) x[k] = 0.4 * x[k] + (k ? 0 : (double)(i % 5) * 0.62); /* a compact support just reaches the next one */
    }
  }
  return points;
}

static inline double KernelEntry(const Points *points, PetscInt i, PetscInt j)
{
  const double *x = points->x + 3 * i, *y = points->x + 3 * j;
  const double  r = sqrt((x[0] - y[0]) * (x[0] - y[0]) + (x[1] - y[1]) * (x[1] - y[1]) + (x[2] - y[2]) * (x[2] - y[2])), s = 1 - 4 * r;

  if (points->kind == EXPONENTIAL) return exp(-2 * r) + (i == j ? 1e-2 : 0);
  if (points->kind == GAUSSIAN) return exp(-4 * r * r) + (i == j ? 1e-3 : 0);
  if (points->kind == COMPACT) return (s > 0 ? s * s * s * s * (16 * r + 1) : 0) + (i == j ? 1e-2 : 0); /* Wendland's, of radius 1/4 */
  return i == j;
}

static inline PetscErrorCode KernelBlock(PetscInt sdim, PetscInt m, PetscInt n, const PetscInt *rows, const PetscInt *cols,
                                         PetscScalar *block, void *points)
{
  (void)sdim;
  for (PetscInt j = 0; j < n; j++)
    for (PetscInt i = 0; i < m; i++) block[i + j * m] = KernelEntry(points, rows[i], cols[j]);
  return 0;
}

/* An uneven layout, in which every third rank from the second on has no rows. */
static inline PetscInt UnevenRows(MPI_Comm comm, PetscInt n, PetscInt *first)
{
  int rank, size, before = 0, total = 0;

  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &size);
  for (int p = 0; p < size; p++) {
    if (p == rank) before = total;
    total += p % 3 == 1 && size > 2 ? 0 : p + 1;
  }
  CHECK(total > 0, "no ranks");
  *first = n * before / total;
  return n * (before + (rank % 3 == 1 && size > 2 ? 0 : rank + 1)) / total - *first;
}

static inline Mat Assemble(Mat A)
{
  CHECK_OK(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  CHECK_OK(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  return A;
}

/* As it is created, with no option set. */
static inline Mat DefaultKernelMatrix(MPI_Comm comm, Points *points)
{
  PetscInt       first;
  const PetscInt rows = UnevenRows(comm, points->n, &first);
  Mat            A;

  CHECK_OK(MatCreateHCholFromKernel(comm, rows, points->n, 3, points->x + 3 * first, KernelBlock, points, &A));
  return A;
}

/* Not yet assembled. These kernels are smooth between distant points. */
static inline Mat KernelMatrix(MPI_Comm comm, Points *points)
{
  Mat A = DefaultKernelMatrix(comm, points);

  CHECK_OK(MatHCholSetVerifyType(A, MAT_HCHOL_VERIFY_SAMPLED) || MatSetFromOptions(A));
  return A;
}

static inline Mat DenseMatrix(MPI_Comm comm, const Points *points)
{
  PetscInt       first;
  const PetscInt rows = UnevenRows(comm, points->n, &first);
  PetscScalar   *a;
  Mat            A;

  CHECK_OK(MatCreateDense(comm, rows, rows, points->n, points->n, NULL, &A));
  CHECK_OK(MatDenseGetArray(A, &a));
  for (PetscInt j = 0; j < points->n; j++)
    for (PetscInt i = 0; i < rows; i++) a[i + j * rows] = KernelEntry(points, first + i, j);
  CHECK_OK(MatDenseRestoreArray(A, &a));
  return Assemble(A);
}

typedef enum { DIRICHLET, NEUMANN } Boundary;

/* Finite differences on a grid of side^dim points. */
static inline Mat Laplacian(MPI_Comm comm, int dim, PetscInt side, Boundary boundary)
{
  const PetscInt n = PetscPowInt(side, dim);
  PetscInt       first;
  const PetscInt rows = UnevenRows(comm, n, &first);
  Mat            A;

  CHECK_OK(MatCreateAIJ(comm, rows, rows, n, n, 7, NULL, 6, NULL, &A));
  for (PetscInt i = first; i < first + rows; i++)
    for (PetscInt stride = 1, axis = 0; axis < dim; axis++, stride *= side)
      for (int step = -1; step < 2; step += 2) {
        const PetscBool inside = i / stride % side + step >= 0 && i / stride % side + step < side;

        if (inside) CHECK_OK(MatSetValue(A, i, i + step * stride, -1, ADD_VALUES));
        if (inside || boundary == DIRICHLET) CHECK_OK(MatSetValue(A, i, i, 1, ADD_VALUES));
      }
  return Assemble(A);
}

/* The same for any layout. */
static inline Vec RandomVector(Mat A, uint64_t seed)
{
  PetscInt     first, last;
  PetscScalar *values;
  Vec          x;

  CHECK_OK(MatCreateVecs(A, &x, NULL));
  CHECK_OK(VecGetOwnershipRange(x, &first, &last));
  CHECK_OK(VecGetArray(x, &values));
  for (PetscInt i = 0; i < last; i++) {
    const double value = Uniform(&seed) - 0.5;

    if (i >= first) values[i - first] = value;
  }
  CHECK_OK(VecRestoreArray(x, &values));
  return x;
}

/* |x - y| / |y| */
static inline double Distance(Vec x, Vec y)
{
  PetscReal difference, norm;
  Vec       d;

  CHECK_OK(VecDuplicate(x, &d));
  CHECK_OK(VecWAXPY(d, -1, x, y));
  CHECK_OK(VecNorm(d, NORM_2, &difference));
  CHECK_OK(VecNorm(y, NORM_2, &norm));
  CHECK_OK(VecDestroy(&d));
  return norm > 0 ? difference / norm : difference;
}

/* |A x - B x| / |B x| for a random x */
static inline double OperatorDistance(Mat A, Mat B)
{
  Vec x = RandomVector(B, 3), y = RandomVector(B, 4), z = RandomVector(B, 5);

  CHECK_OK(MatMult(A, x, y));
  CHECK_OK(MatMult(B, x, z));
  const double distance = Distance(y, z);

  CHECK_OK(VecDestroy(&x) || VecDestroy(&y) || VecDestroy(&z));
  return distance;
}

static inline PC PCOf(KSP ksp)
{
  PC pc;

  CHECK_OK(KSPGetPC(ksp, &pc));
  return pc;
}

/* CG with hchol to a true residual of 1e-8, and then the given options, which hold for this solver only. */
static inline KSP Solver(Mat A, const char options[])
{
  uint32_t hash = 0;
  char     prefix[32];
  KSP      ksp;

  for (const char *c = options; *c; c++) hash = 31 * hash + (uint32_t)*c; /* the database is small, so equal options share a prefix */
  snprintf(prefix, sizeof(prefix), "s%x_", hash);
  CHECK_OK(PetscOptionsPrefixPush(NULL, prefix) || PetscOptionsInsertString(NULL, options) || PetscOptionsPrefixPop(NULL));
  CHECK_OK(HCholInitializePackage());
  CHECK_OK(KSPCreate(PetscObjectComm((PetscObject)A), &ksp));
  CHECK_OK(KSPSetOperators(ksp, A, A));
  CHECK_OK(KSPSetType(ksp, KSPCG));
  if (!strstr(options, "-ksp_type")) CHECK_OK(KSPSetNormType(ksp, KSP_NORM_UNPRECONDITIONED));
  CHECK_OK(KSPSetTolerances(ksp, 1e-8, 0, PETSC_DEFAULT, 5000));
  CHECK_OK(PCSetType(PCOf(ksp), PCHCHOL));
  if (*options) CHECK_OK(KSPSetOptionsPrefix(ksp, prefix));
  CHECK_OK(KSPSetFromOptions(ksp));
  return ksp;
}

/* Solves for a random right-hand side without null vectors, checks the true residual, and returns the number of iterations. */
static inline PetscInt Solve(KSP ksp, double residual)
{
  KSPConvergedReason reason;
  MatNullSpace       space;
  PetscInt           iterations;
  Mat                A;

  CHECK_OK(KSPGetOperators(ksp, &A, NULL));
  Vec b = RandomVector(A, 1), x = RandomVector(A, 2), y = RandomVector(A, 3);

  CHECK_OK(MatGetNullSpace(A, &space));
  if (space) CHECK_OK(MatNullSpaceRemove(space, b));
  CHECK_OK(KSPSolve(ksp, b, x));
  CHECK_OK(KSPGetConvergedReason(ksp, &reason) || KSPGetIterationNumber(ksp, &iterations));
  CHECK(reason > 0, "%s after %d iterations", KSPConvergedReasons[reason], (int)iterations);
  CHECK_OK(MatMult(A, x, y));
  CHECK_BELOW(Distance(y, b), residual);
  CHECK_OK(VecDestroy(&b) || VecDestroy(&x) || VecDestroy(&y));
  return iterations;
}

static inline PetscInt SolveOnce(Mat A, const char options[], double residual)
{
  KSP            ksp        = Solver(A, options);
  const PetscInt iterations = Solve(ksp, residual);

  CHECK_OK(KSPDestroy(&ksp));
  return iterations;
}
