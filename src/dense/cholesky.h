/* Cholesky factors of small matrices. */
#pragma once
#include "dense/matrix.h"

/* A = L L^T, read from the lower triangle of a column-major double matrix, which L replaces, with zeros above. */
Status DenseCholesky(Matrix A);

/* Replaces such an L by its inverse. */
void DenseInvertLower(Matrix L);

/* G = L L^T up to the columns whose pivots do not exceed `threshold`, taking the largest pivot first.
   Both are column-major, double and n x n, and G is destroyed. Row pivot[j] of L ends with column j. Returns the number of columns. */
int PivotedCholesky(Matrix G, double threshold, int limit, Matrix L, int pivot[], double remaining[]);
