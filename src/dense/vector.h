/* One SIMD register of floats or doubles, with loads and stores of its first n lanes, 0 < n <= LANES. For *.simd.c files only. */
#pragma once
#include <string.h>

#if defined(__AVX512F__)
  #define VECTOR_BYTES 64
#elif defined(__AVX2__)
  #define VECTOR_BYTES 32
#else
  #define VECTOR_BYTES 16
#endif
#if VECTOR_BYTES > 16
  #include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

typedef float  Vector_float __attribute__((vector_size(VECTOR_BYTES)));
typedef double Vector_double __attribute__((vector_size(VECTOR_BYTES)));
enum { LANES_float = VECTOR_BYTES / sizeof(float), LANES_double = VECTOR_BYTES / sizeof(double) };

/* clang-format off */
#if VECTOR_BYTES == 64
INLINE __mmask16     Mask(int n)                                     { return (__mmask16)((1U << n) - 1); }
INLINE Vector_float  Load_float(const float *p, int n)               { return _mm512_maskz_loadu_ps(Mask(n), p); }
INLINE Vector_double Load_double(const double *p, int n)             { return _mm512_maskz_loadu_pd((__mmask8)Mask(n), p); }
INLINE Vector_double Widen_float(const float *p, int n)              { return _mm512_cvtps_pd(_mm256_maskz_loadu_ps((__mmask8)Mask(n), p)); }
INLINE void          Store_float(float *p, int n, Vector_float v)    { _mm512_mask_storeu_ps(p, Mask(n), v); }
INLINE void          Store_double(double *p, int n, Vector_double v) { _mm512_mask_storeu_pd(p, (__mmask8)Mask(n), v); }
INLINE double        Sum(Vector_double v)                            { return _mm512_reduce_add_pd(v); }
#elif VECTOR_BYTES == 32
INLINE __m256i       Mask(int n)                                     { return _mm256_cmpgt_epi32(_mm256_set1_epi32(n), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7)); }
INLINE Vector_float  Load_float(const float *p, int n)               { return n == 8 ? _mm256_loadu_ps(p) : _mm256_maskload_ps(p, Mask(n)); }
INLINE Vector_double Load_double(const double *p, int n)             { return n == 4 ? _mm256_loadu_pd(p) : _mm256_maskload_pd(p, Mask(2 * n)); }
INLINE Vector_double Widen_float(const float *p, int n)              { return _mm256_cvtps_pd(n == 4 ? _mm_loadu_ps(p) : _mm_maskload_ps(p, _mm256_castsi256_si128(Mask(n)))); }
INLINE void          Store_float(float *p, int n, Vector_float v)    { n == 8 ? _mm256_storeu_ps(p, v) : _mm256_maskstore_ps(p, Mask(n), v); }
INLINE void          Store_double(double *p, int n, Vector_double v) { n == 4 ? _mm256_storeu_pd(p, v) : _mm256_maskstore_pd(p, Mask(2 * n), v); }
INLINE double        Sum(Vector_double v)                            { return (v[0] + v[2]) + (v[1] + v[3]); }
#else
INLINE Vector_float  Load_float(const float *p, int n)               { return (Vector_float){p[0], n > 1 ? p[1] : 0, n > 2 ? p[2] : 0, n > 3 ? p[3] : 0}; }
INLINE Vector_double Load_double(const double *p, int n)             { return (Vector_double){p[0], n > 1 ? p[1] : 0}; }
INLINE Vector_double Widen_float(const float *p, int n)              { return (Vector_double){p[0], n > 1 ? p[1] : 0}; }
INLINE void          Store_float(float *p, int n, Vector_float v)    { memcpy(p, &v, (size_t)n * sizeof(*p)); }
INLINE void          Store_double(double *p, int n, Vector_double v) { memcpy(p, &v, (size_t)n * sizeof(*p)); }
INLINE double        Sum(Vector_double v)                            { return v[0] + v[1]; }
#endif
INLINE Vector_double Widen_double(const double *p, int n)            { return Load_double(p, n); }
/* clang-format on */

/* Lane i is the sum of v[i]. */
INLINE Vector_double SumEach(const Vector_double v[LANES_double])
{
#if VECTOR_BYTES == 64
  Vector_double pairs[4], quads[2];

  UNROLL for (int i = 0; i < 4; i++) pairs[i] = _mm512_unpacklo_pd(v[2 * i], v[2 * i + 1]) + _mm512_unpackhi_pd(v[2 * i], v[2 * i + 1]);
  UNROLL for (int i = 0; i < 2; i++) quads[i] =
      _mm512_shuffle_f64x2(pairs[2 * i], pairs[2 * i + 1], 0x88) + _mm512_shuffle_f64x2(pairs[2 * i], pairs[2 * i + 1], 0xdd);
  return _mm512_shuffle_f64x2(quads[0], quads[1], 0x88) + _mm512_shuffle_f64x2(quads[0], quads[1], 0xdd);
#else
  Vector_double sums = {0};

  UNROLL for (int i = 0; i < LANES_double; i++) sums[i] = Sum(v[i]);
  return sums;
#endif
}
