/* An H-matrix times vectors. Each thread takes a fixed run of tiles and sums into a vector of its own, so results are repeatable. */
#include "dense/threads.h"
#include "hmatrix/apply.h"
#include "hmatrix/hmatrix.h"
#include <stdlib.h>

enum { BYTES_PER_THREAD = 1 << 18 }; /* below this, waking a thread costs more than it saves */

typedef struct {
  const HMatrix *A;
  ProductKind    kind;
  ColumnChoice   columns;
  int            shares;
  size_t         bytes;
  Matrix         X, Y, partial; /* the sums of shares 1, 2, ..., one below the other */
} Product;

static size_t ChosenBytes(const Product *product, int i, int j)
{
  return TilingOwns(product->A->tiling, j) == (product->columns == COLUMNS_OWNED) ? product->A->bytes[TileIndex(product->A, i, j)] : 0;
}

static Matrix PartialSum(const Product *product, int share)
{
  return share ? Rows(product->partial, (share - 1) * product->Y.m, product->Y.m) : product->Y;
}

static Status MultiplyShare(void *context, Arena *arena, int share)
{
  const Product *product = context;
  const Tiling  *tiling  = product->A->tiling;
  const Matrix   X = product->X, Y = PartialSum(product, share);
  size_t         before = 0;

  if (share) MatrixZero(Y);
  for (int i = 0; i < tiling->count; i++)
    for (int j = 0; j <= i; j++) {
      const Block *tile  = HMatrixRow(product->A, i)[j];
      const size_t bytes = ChosenBytes(product, i, j);

      before += bytes;
      if (!bytes || (before - bytes / 2) * (size_t)product->shares / product->bytes != (size_t)share) continue;
      if (product->kind == PRODUCT_SYMMETRIC) TRY(BlockApplySymmetric(arena, tile, 0, X, Y));
      else if (product->kind == PRODUCT_PLAIN) TRY(BlockApply(arena, 1, tile, false, TileRows(X, tiling, j), TileRows(Y, tiling, i)));
      else TRY(BlockApply(arena, 1, tile, true, TileRows(X, tiling, i), TileRows(Y, tiling, j)));
    }
  return STATUS_OK;
}

static Status AddShares(void *context, Arena *arena, int i)
{
  const Product *product = context;
  const Tiling  *tiling  = product->A->tiling;

  (void)arena;
  for (int share = 1; share < product->shares; share++)
    MatrixCopy(1, TileRows(PartialSum(product, share), tiling, i), ADD, TileRows(product->Y, tiling, i));
  return STATUS_OK;
}

Status HMatrixMultiply(const HMatrix *A, ProductKind kind, ColumnChoice columns, int threads, Matrix X, Matrix Y)
{
  Product product = {A, kind, columns, 1, 0, X, Y, Y};

  for (int i = 0; i < A->tiling->count; i++)
    for (int j = 0; j <= i; j++) product.bytes += ChosenBytes(&product, i, j);
  if (!product.bytes) return STATUS_OK;
  product.shares = (int)fmax(1, fmin(fmin(threads, (double)product.bytes / BYTES_PER_THREAD), (double)INT32_MAX / Y.m));
  if (product.shares == 1) return ParallelFor(1, 1, MultiplyShare, &product);

  product.partial.data = malloc((size_t)(product.shares - 1) * (size_t)Y.m * (size_t)Y.rs * sizeof(double));
  Status status        = product.partial.data ? ParallelFor(product.shares, product.shares, MultiplyShare, &product) : STATUS_NO_MEMORY;

  if (status == STATUS_OK) status = ParallelFor(product.shares, A->tiling->count, AddShares, &product);
  free(product.partial.data);
  return status;
}
