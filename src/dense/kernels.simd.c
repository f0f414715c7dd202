#include "dense/kernels.h"
#include "dense/vector.h"

enum { GEMV_WIDTH = VECTOR_BYTES == 64 ? 8 : 4 }; /* the columns whose sums fit the registers */

#define TYPED(name) SIMD_EXPAND(name, REAL)

#define REAL float
#include "dense/kernels.typed.h"
#undef REAL

#define REAL double
#include "dense/kernels.typed.h"
#undef REAL

KernelsByPrecision SIMD_NAME(kernels) = {
    [PRECISION_SINGLE] = {Gemm_float, Gemv_float, Copy_float, SumOfSquares_float, Random_float},
    [PRECISION_DOUBLE] = {Gemm_double, Gemv_double, Copy_double, SumOfSquares_double, Random_double},
};
