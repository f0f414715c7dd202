/* An H-matrix: symmetric or lower triangular, so only blocks on and below the diagonal are stored. A rank holds the rows of tiles that it
   owns. Vectors are the columns of row-major double matrices with a row for each position of the tree, on every rank. */
#pragma once
#include "hmatrix/block.h"
#include "hmatrix/source.h"
#include "hmatrix/tiling.h"

typedef struct {
  const Tiling *tiling;
  Block       **tile; /* by rows */
  size_t       *bytes;
  Arena        *store; /* one for each thread that builds the matrix */
  int           stores;
  int           references; /* HMatrixDestroy() drops one */
} HMatrix;

static inline size_t TileIndex(const HMatrix *A, int i, int j)
{
  return (size_t)i * (size_t)A->tiling->count + (size_t)j;
}

static inline Block **HMatrixRow(const HMatrix *A, int i)
{
  return A->tile + TileIndex(A, i, 0);
}

static inline Matrix TileRows(Matrix X, const Tiling *tiling, int i)
{
  return Rows(X, tiling->cluster[i]->first, tiling->cluster[i]->size);
}

/* A zero matrix. Here and below, the result must be destroyed after a failure too. */
Status HMatrixCreate(const Tiling *tiling, int threads, HMatrix **A);
void   HMatrixDestroy(HMatrix **A);

/* Where this thread puts the blocks of a tile. They are made in the order in which products read them. */
Arena *HMatrixStore(HMatrix *A);
void   HMatrixSetTile(HMatrix *A, int i, int j, Block *block);

void HMatrixForLeaves(const HMatrix *A, LeafFn *visit, void *context);

/* Fills in the diagonal of the rows that this rank owns. */
void HMatrixGetDiagonal(const HMatrix *A, double diagonal[]);

/* Compresses this rank's rows of a source to a relative accuracy. At tolerance 0 nothing is rounded or truncated, and the source is asked
   to approximate every block off the diagonal. */
Status HMatrixBuild(const Tiling *tiling, const Source *source, double eta, double tolerance, Execution execution, HMatrix **A);

typedef enum { PRODUCT_SYMMETRIC, PRODUCT_PLAIN, PRODUCT_TRANSPOSED } ProductKind;
typedef enum { COLUMNS_OWNED, COLUMNS_FOREIGN } ColumnChoice;

/* Y += this rank's part of A X, from the columns of tiles with the same index as a row that it owns, or from the others. */
Status HMatrixMultiply(const HMatrix *A, ProductKind kind, ColumnChoice columns, int threads, Matrix X, Matrix Y);

/* Collective. X = L^-1 X or X = L^-T X. The rows that a rank owns are read and set, and the others serve as workspace. */
Status HMatrixSubstitute(const HMatrix *L, bool transpose, int threads, Matrix X);
