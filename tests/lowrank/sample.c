/* Truncation of matrices with known singular values: the error meets the threshold, at nearly the lowest rank. */
#include "check.h"
#include "lowrank/lowrank.h"

/* Entry i of the k-th orthonormal sine vector. */
static double Sine(int n, int i, int k)
{
  return sqrt(2.0 / (n + 1)) * sin(M_PI * (i + 1) * (k + 1) / (n + 1));
}

static void Check(Arena *arena, Precision precision, int m, int n, double decay, Truncation truncation)
{
  const int full = MinInt(m, n);
  LowRank   exact, result;
  Matrix    E;
  int       best = 0, generous = 0; /* the ranks that an SVD needs for the threshold, and for half of it */

  CHECK_OK(MatrixNew(arena, precision, COLUMN_MAJOR, m, full, &exact.U));
  CHECK_OK(MatrixNew(arena, precision, COLUMN_MAJOR, n, full, &exact.V));
  CHECK_OK(MatrixNew(arena, precision, ROW_MAJOR, m, n, &E));
  for (int k = 0; k < full; k++) {
    for (int i = 0; i < m; i++) MatrixSet(exact.U, i, k, Sine(m, i, k) * pow(decay, k));
    for (int j = 0; j < n; j++) MatrixSet(exact.V, j, k, Sine(n, j, k));
    best += pow(decay, k) > truncation.relative;
    generous += pow(decay, k) > truncation.relative / 2;
  }
  if (truncation.rank) best = MinInt(best, truncation.rank);
  CHECK_OK(LowRankTruncate(arena, exact, truncation, &result));
  Gemm(1, exact.U, Transposed(exact.V), OVERWRITE, E);
  Gemm(-1, result.U, Transposed(result.V), ADD, E);
  CHECK_BELOW(result.U.n, truncation.rank ? truncation.rank : generous);
  CHECK_BELOW(MatrixNorm(E), 4 * fmax(truncation.relative, best < full ? pow(decay, best) : 0) / sqrt(1 - decay * decay));
  ArenaRelease(arena, (ArenaMark){0});
}

/* A coarse truncation of a random matrix with a constant part is exact on the vectors that it is given. */
static void CheckExactVectors(Arena *arena)
{
  enum { M = 70, N = 45 };
  double       left[M], right[N], image[M] = {0}, transposed[N] = {0}, entries[M * N];
  const Matrix A = MatrixWrap(entries, PRECISION_DOUBLE, COLUMN_MAJOR, M, N);
  LowRank      result;
  uint64_t     seed = 5;

  for (int i = 0; i < M; i++) left[i] = 1 + Uniform(&seed);
  for (int j = 0; j < N; j++) right[j] = 1 + Uniform(&seed);
  for (int i = 0; i < M * N; i++) entries[i] = Uniform(&seed);
  CHECK_OK(LowRankFromDense(arena, A, (Truncation){0.5, 0, INFINITY, 0, {left, right}}, N, &result, NULL));
  Gemm(-1, result.U, Transposed(result.V), ADD, A);
  Gemv(1, A, right, image, left, transposed);
  CHECK(result.U.n == 2 && MatrixNorm(A) > 1, "rank %d", result.U.n);
  for (int i = 0; i < M; i++) CHECK_BELOW(fabs(image[i]) + fabs(transposed[i % N]), 1e-12);
}

int main(void)
{
  static const int    sizes[]  = {0, 1, 2, 17, 60, 300};
  static const double decays[] = {0, 1e-4, 0.1, 0.5, 0.9};
  Arena               arena    = {0};

  for (int i = 0; i < 6; i++)
    for (int j = 0; j < 6; j++)
      for (int d = 0; d < 5; d++) {
        for (int digits = 1; digits < 14; digits += 2)
          for (int p = digits < 6 ? 0 : 1; p < 2; p++)
            Check(&arena, (Precision)p, sizes[i], sizes[j], decays[d], (Truncation){pow(0.11, digits), 0, INFINITY, 0});
        Check(&arena, PRECISION_DOUBLE, sizes[i], sizes[j], decays[d], (Truncation){1e-13, 0, INFINITY, 9});
      }
  CheckExactVectors(&arena);
  ArenaDestroy(&arena);
  return 0;
}
