/* Geometry and elementary functions on a SIMD register of doubles. For *.simd.c files only. */
#pragma once
#include "bem/simplex.h"
#include "dense/vector.h"
#include <stdint.h>

enum { LANES = LANES_double };
typedef Vector_double Real;
typedef Vector_float  Singles;
typedef int64_t       Bits __attribute__((vector_size(VECTOR_BYTES)));

typedef struct {
  Real x, y, z;
} Points;

/* Added to squared distances, it keeps their inverse roots finite where cells overlap. Coordinates are of order 1. */
static const double TINY_SQUARE = 1e-36;

INLINE Real Splat(double a)
{
  return a - (Real){0};
}

INLINE Real Load(const double *from)
{
  Real a;

  memcpy(&a, from, sizeof(a));
  return a;
}

INLINE void Store(double *to, Real a)
{
  memcpy(to, &a, sizeof(a));
}

INLINE Real Select(Bits condition, Real yes, Real no)
{
  return (Real)((condition & (Bits)yes) | (~condition & (Bits)no));
}

INLINE Real Abs(Real a)
{
  return (Real)((Bits)a & INT64_MAX);
}

INLINE double Least(Real a)
{
#if VECTOR_BYTES == 64
  return _mm512_reduce_min_pd(a);
#else
  double least = a[0];

  for (int l = 1; l < LANES; l++) least = Min(least, a[l]);
  return least;
#endif
}

INLINE Real Root(Real a)
{
#if VECTOR_BYTES == 64
  return _mm512_sqrt_pd(a);
#elif VECTOR_BYTES == 32
  return _mm256_sqrt_pd(a);
#else
  return (Real){sqrt(a[0]), sqrt(a[1])};
#endif
}

/* From the processor's estimate y: a^(-1/2) = y (1 - e)^(-1/2) with e = 1 - a y^2, by the binomial series. */
INLINE Real InverseRoot(Real a)
{
#if VECTOR_BYTES == 64
  const Real y = _mm512_rsqrt14_pd(a), e = 1 - a * y * y;

  return y + y * e * (0.5 + e * (0.375 + e * 0.3125));
#elif VECTOR_BYTES == 32
  const Real y = _mm256_cvtps_pd(_mm_rsqrt_ps(_mm256_cvtpd_ps(a))), e = 1 - a * y * y;

  return y + y * e * (0.5 + e * (0.375 + e * (0.3125 + e * 0.2734375)));
#else
  return 1 / Root(a);
#endif
}

/* Two registers of doubles as one of floats, and either half back. */
/* clang-format off */
#if VECTOR_BYTES == 64
INLINE Singles Narrow(Real a, Real b)     { return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(a)), _mm512_cvtpd_ps(b), 1); }
INLINE Real    Widen(Singles a, int half) { return _mm512_cvtps_pd(half ? _mm512_extractf32x8_ps(a, 1) : _mm512_castps512_ps256(a)); }
INLINE Singles RootEstimate(Singles a)    { return _mm512_rsqrt14_ps(a); }
#elif VECTOR_BYTES == 32
INLINE Singles Narrow(Real a, Real b)     { return _mm256_set_m128(_mm256_cvtpd_ps(b), _mm256_cvtpd_ps(a)); }
INLINE Real    Widen(Singles a, int half) { return _mm256_cvtps_pd(half ? _mm256_extractf128_ps(a, 1) : _mm256_castps256_ps128(a)); }
INLINE Singles RootEstimate(Singles a)    { return _mm256_rsqrt_ps(a); }
#else
INLINE Singles Narrow(Real a, Real b)     { return (Singles){(float)a[0], (float)a[1], (float)b[0], (float)b[1]}; }
INLINE Real    Widen(Singles a, int half) { return (Real){a[2 * half], a[2 * half + 1]}; }
INLINE Singles RootEstimate(Singles a)    { return 1 / (Singles){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])}; }
#endif
/* clang-format on */

/* One step of Newton's method, less its factor 1/2. */
INLINE Singles TwiceInverseRoot(Singles a)
{
  const Singles y = RootEstimate(a);

  return y * (3 - a * y * y);
}

/* 1 + z/3 + z^2/5 + ..., for |z| < 0.03: times f, it is atanh f at z = f^2 and atan f at z = -f^2. */
INLINE Real OddSeries(Real z)
{
  Real sum = {0};

  UNROLL for (int k = 19; k > 0; k -= 2) sum = sum * z + 1.0 / k;
  return sum;
}

/* For a = 2^k m with m near 1, log a = k log 2 + 2 atanh((m - 1) / (m + 1)). */
INLINE Real Log(Real a)
{
  const Bits k = ((Bits)a - (Bits)Splat(M_SQRT1_2)) >> 52;
  const Real m = (Real)((Bits)a - k * ((int64_t)1 << 52)), f = (m - 1) / (m + 1);

  return __builtin_convertvector(k, Real) * M_LN2 + 2 * f * OddSeries(f * f);
}

/* atan2(y, x) for y >= 0, by halving the angle four times. */
INLINE Real Angle(Real y, Real x)
{
  Real side = Abs(x) + TINY_SQUARE * TINY_SQUARE;

  UNROLL for (int k = 0; k < 4; k++) side += Root(side * side + y * y);
  const Real tangent = y / side, angle = 16 * tangent * OddSeries(-tangent * tangent);

  return Select(x < 0, M_PI - angle, angle);
}

INLINE Points SplatPoint(Point a)
{
  return (Points){Splat(a.x), Splat(a.y), Splat(a.z)};
}

INLINE Point GetLane(const Points *a, int l)
{
  return (Point){a->x[l], a->y[l], a->z[l]};
}

INLINE void SetLane(Points *a, int l, Point b)
{
  a->x[l] = b.x;
  a->y[l] = b.y;
  a->z[l] = b.z;
}

INLINE Points Offsets(Points a, Point b)
{
  return (Points){a.x - b.x, a.y - b.y, a.z - b.z};
}

INLINE Real Dots(Points a, Points b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

INLINE Real Squares(Points r)
{
  return TINY_SQUARE + r.x * r.x + r.y * r.y + r.z * r.z;
}

/* a + s b */
INLINE Points Alongs(Points a, Real s, Points b)
{
  return (Points){a.x + s * b.x, a.y + s * b.y, a.z + s * b.z};
}

INLINE Points SimplexPoints(const Simplex *S, Real u, Real v)
{
  return Alongs(Alongs(SplatPoint(S->corner[0]), u, SplatPoint(SimplexEdge(S, 1))), v, SplatPoint(SimplexEdge(S, 2)));
}

/* The fundamental solution times FullAngle(dim). */
INLINE Real Green(int dim, Points r)
{
  return dim == 3 ? InverseRoot(Squares(r)) : -0.5 * Log(Squares(r));
}

/* Calls f(dim, count, ...), with constants for the commonest counts so that its sums stay in registers. */
#define SPECIALIZE(f, dim, count, first, second, third, ...)                                                                               \
  do {                                                                                                                                     \
    if ((dim) == 2) f(2, count, __VA_ARGS__);                                                                                              \
    else if ((count) == (first)) f(3, first, __VA_ARGS__);                                                                                 \
    else if ((count) == (second)) f(3, second, __VA_ARGS__);                                                                               \
    else if ((count) == (third)) f(3, third, __VA_ARGS__);                                                                                 \
    else f(3, count, __VA_ARGS__);                                                                                                         \
  } while (0)
