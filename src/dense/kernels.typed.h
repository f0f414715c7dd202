/* The kernels for one type REAL; kernels.simd.c includes this once for each. */
#define LANES TYPED(LANES)

/* A tile of C that fits the registers: `rows` of `height` rows from row i, and `width` vectors from column j, the last with `tail` lanes.
 */
INLINE void TYPED(GemmTile)(int height, int width, int rows, int tail, int i, int j, REAL alpha, const Matrix *A, const Matrix *B,
                            Mode mode, const Matrix *C)
{
  const REAL     *a[8], *b = (const REAL *)B->data + j;
  const ptrdiff_t step = A->cs, ldb = B->rs, ldc = C->rs;
  REAL           *c = (REAL *)C->data + i * ldc + j;
  TYPED(Vector) sum[8][4];

  UNROLL for (int r = 0; r < height; r++)
  {
    a[r]                                             = (const REAL *)A->data + (i + MinInt(r, rows - 1)) * A->rs;
    UNROLL for (int w = 0; w < width; w++) sum[r][w] = (TYPED(Vector)){0};
  }
  for (ptrdiff_t left = A->n, at = 0; left > 0; left--, at += step, b += ldb) {
    TYPED(Vector) row[4];

    UNROLL for (int w = 0; w < width; w++) row[w] = TYPED(Load)(b + w * LANES, w < width - 1 ? LANES : tail);
    UNROLL for (int r = 0; r < height; r++) UNROLL for (int w = 0; w < width; w++) sum[r][w] += a[r][at] * row[w];
  }
  UNROLL for (int r = 0; r < height; r++)
  {
    if (r < rows) UNROLL for (int w = 0; w < width; w++)
      {
        REAL     *at    = c + r * ldc + w * LANES;
        const int lanes = w < width - 1 ? LANES : tail;

        TYPED(Store)(at, lanes, mode == ADD ? alpha * sum[r][w] + TYPED(Load)(at, lanes) : alpha * sum[r][w]);
      }
  }
}

INLINE void TYPED(GemmStrip)(int height, int width, int tail, int first, int last, int j, REAL alpha, const Matrix *A, const Matrix *B,
                             Mode mode, const Matrix *C)
{
  int i = first;

  for (; last - i > height / 2; i += height) TYPED(GemmTile)(height, width, MinInt(height, last - i), tail, i, j, alpha, A, B, mode, C);
  if (i < last) TYPED(GemmTile)(height / 2, width, last - i, tail, i, j, alpha, A, B, mode, C);
}

static void TYPED(Gemm)(double alpha, const Matrix *A, const Matrix *B, Mode mode, const Matrix *C)
{
  enum { BAND = 96, WIDEST = VECTOR_BYTES == 64 ? 4 : 2 }; /* a band of A stays in cache while B passes */

  for (int first = 0; first < C->m; first += BAND) {
    const int last = MinInt(first + BAND, C->m);

    for (int j = 0; j < C->n; j += WIDEST * LANES) {
      const int n = MinInt(WIDEST * LANES, C->n - j), width = (n + LANES - 1) / LANES, tail = n - (width - 1) * LANES;

      if (width == 1) TYPED(GemmStrip)(8, 1, tail, first, last, j, (REAL)alpha, A, B, mode, C);
      else if (WIDEST == 2) TYPED(GemmStrip)(6, 2, tail, first, last, j, (REAL)alpha, A, B, mode, C);
      else if (width == 2) TYPED(GemmStrip)(8, 2, tail, first, last, j, (REAL)alpha, A, B, mode, C);
      else if (width == 3) TYPED(GemmStrip)(8, 3, tail, first, last, j, (REAL)alpha, A, B, mode, C);
      else TYPED(GemmStrip)(6, 4, tail, first, last, j, (REAL)alpha, A, B, mode, C);
    }
  }
}

/* `lanes` rows from row i of `width` columns. */
INLINE void TYPED(GemvStep)(int width, bool plain, bool transposed, int lanes, int i, const REAL *a, ptrdiff_t lda, const double *x,
                            double *y, const double *u, Vector_double *dot)
{
  Vector_double       sum = plain ? Load_double(y + i, lanes) : (Vector_double){0};
  const Vector_double in  = transposed ? Load_double(u + i, lanes) : (Vector_double){0};

  UNROLL for (int w = 0; w < width; w++)
  {
    const Vector_double entries = TYPED(Widen)(a + w * lda + i, lanes);

    if (plain) sum += x[w] * entries;
    if (transposed) dot[w] += in * entries;
  }
  if (plain) Store_double(y + i, lanes, sum);
}

INLINE void TYPED(GemvColumns)(int width, bool plain, bool transposed, int j, double alpha, const Matrix *A, const double *x, double *y,
                               const double *u, double *v)
{
  enum { AHEAD = 4096 }; /* bytes: blocks lie in memory in the order of their use, but the hardware sees several short streams */
  const ptrdiff_t lda  = A->cs;
  const REAL     *a    = (const REAL *)A->data + j * lda;
  const char     *next = (const char *)(a + width * lda) + AHEAD;
  const int       m    = A->m;
  double          scaled[GEMV_WIDTH];
  Vector_double   dot[GEMV_WIDTH] = {{0}};
  int             i               = 0;

  UNROLL for (int w = 0; w < width; w++) scaled[w] = plain ? alpha * x[j + w] : 0;
  for (; i + LANES_double < m; i += LANES_double, next += sizeof(REAL) * LANES_double * width) {
    UNROLL for (size_t line = 0; line < sizeof(REAL) * LANES_double * width; line += 64) __builtin_prefetch(next + line);
    TYPED(GemvStep)(width, plain, transposed, LANES_double, i, a, lda, scaled, y, u, dot);
  }
  UNROLL for (size_t line = 0; line < sizeof(REAL) * LANES_double * width; line += 64) __builtin_prefetch(next + line);
  TYPED(GemvStep)(width, plain, transposed, m - i, i, a, lda, scaled, y, u, dot);
  if (transposed) UNROLL for (int w = 0; w < width; w += LANES_double)
    {
      const int lanes = MinInt(LANES_double, width - w);

      Store_double(v + j + w, lanes, Load_double(v + j + w, lanes) + alpha * SumEach(dot + w));
    }
}

INLINE void TYPED(GemvAll)(bool plain, bool transposed, double alpha, const Matrix *A, const double *x, double *y, const double *u,
                           double *v)
{
  int j = 0;

  for (; j + GEMV_WIDTH <= A->n; j += GEMV_WIDTH) TYPED(GemvColumns)(GEMV_WIDTH, plain, transposed, j, alpha, A, x, y, u, v);
  UNROLL for (int width = 1; width < GEMV_WIDTH; width++) if (A->n - j == width)
      TYPED(GemvColumns)(width, plain, transposed, j, alpha, A, x, y, u, v);
}

static void TYPED(Gemv)(double alpha, const Matrix *A, const double *x, double *y, const double *u, double *v)
{
  if (x && u) TYPED(GemvAll)(true, true, alpha, A, x, y, u, v);
  else if (x) TYPED(GemvAll)(true, false, alpha, A, x, y, u, v);
  else if (u) TYPED(GemvAll)(false, true, alpha, A, x, y, u, v);
}

INLINE void TYPED(CopyRows)(Precision from, Mode mode, bool unit, double alpha, Matrix A, Matrix B)
{
  for (int i = 0; i < B.m; i++) {
    REAL         *b      = (REAL *)B.data + i * B.rs;
    const float  *narrow = (const float *)A.data + (from == PRECISION_SINGLE ? i * A.rs : 0);
    const double *wide   = (const double *)A.data + (from == PRECISION_DOUBLE ? i * A.rs : 0);

    if (unit) {
#pragma omp simd
      for (int j = 0; j < B.n; j++) b[j] = (REAL)(alpha * (from == PRECISION_SINGLE ? narrow[j] : wide[j])) + (mode == ADD ? b[j] : -0.0F);
    } else
      for (int j = 0; j < B.n; j++)
        b[j] = (from == PRECISION_SINGLE ? (REAL)alpha * narrow[j * A.cs] : (REAL)(alpha * wide[j * A.cs])) + (mode == ADD ? b[j] : -0.0F);
  }
}

INLINE void TYPED(CopyAs)(Precision from, Mode mode, double alpha, Matrix A, Matrix B)
{
  enum { STRIP = 64 }; /* columns: the lines of A that a transposition has touched stay in cache for the next rows */

  if (A.cs == 1) TYPED(CopyRows)(from, mode, true, alpha, A, B);
  else
    for (int j = 0; j < B.n; j += STRIP) {
      const int n = MinInt(STRIP, B.n - j);

      TYPED(CopyRows)(from, mode, false, alpha, Columns(A, j, n), Columns(B, j, n));
    }
}

static void TYPED(Copy)(double alpha, const Matrix *A, Mode mode, const Matrix *B)
{
  if (A->precision == PRECISION_SINGLE && mode == ADD) TYPED(CopyAs)(PRECISION_SINGLE, ADD, alpha, *A, *B);
  else if (A->precision == PRECISION_SINGLE) TYPED(CopyAs)(PRECISION_SINGLE, OVERWRITE, alpha, *A, *B);
  else if (mode == ADD) TYPED(CopyAs)(PRECISION_DOUBLE, ADD, alpha, *A, *B);
  else TYPED(CopyAs)(PRECISION_DOUBLE, OVERWRITE, alpha, *A, *B);
}

static double TYPED(SumOfSquares)(const Matrix *A)
{
  Vector_double total = {0};

  for (int i = 0; i < A->m; i++) {
    const REAL   *a   = (const REAL *)A->data + i * A->rs;
    Vector_double sum = {0};

    for (int j = 0; j < A->n; j += LANES_double) {
      const Vector_double entries = TYPED(Widen)(a + j, MinInt(LANES_double, A->n - j));

      sum += entries * entries;
    }
    total += sum;
  }
  return Sum(total);
}

static void TYPED(Random)(uint32_t seed, const Matrix *A)
{
  for (int i = 0, n = A->n; i < A->m; i++, seed += (uint32_t)n) {
    REAL *a = (REAL *)A->data + i * A->rs;

#pragma omp simd
    for (int j = 0; j < n; j++) {
      uint32_t bits = (seed + (uint32_t)j) * 0x9e3779b1U;

      bits = (bits ^ (bits >> 15)) * 0x85ebca6bU;
      bits = (bits ^ (bits >> 13)) * 0xc2b2ae35U;
      a[j] = (REAL)(int32_t)bits * (REAL)(1.7320508075688772 * 0x1p-31);
    }
  }
}

#undef LANES
