/* The storage of an H-matrix. */
#include "hmatrix/hmatrix.h"
#include <omp.h>
#include <stdlib.h>

Status HMatrixCreate(const Tiling *tiling, int threads, HMatrix **A)
{
  const size_t tiles = (size_t)tiling->count * (size_t)tiling->count + 1;

  if (!(*A = malloc(sizeof(HMatrix)))) return STATUS_NO_MEMORY;
  **A =
      (HMatrix){tiling, calloc(tiles, sizeof(Block *)), calloc(tiles, sizeof(size_t)), calloc((size_t)threads, sizeof(Arena)), threads, 1};
  return (*A)->tile && (*A)->bytes && (*A)->store ? STATUS_OK : STATUS_NO_MEMORY;
}

void HMatrixDestroy(HMatrix **A)
{
  if (*A && !--(*A)->references) {
    for (int i = 0; (*A)->store && i < (*A)->stores; i++) ArenaDestroy(&(*A)->store[i]);
    free((*A)->store);
    free((void *)(*A)->tile);
    free((*A)->bytes);
    free(*A);
  }
  *A = NULL;
}

Arena *HMatrixStore(HMatrix *A)
{
  return &A->store[omp_get_thread_num()];
}

void HMatrixSetTile(HMatrix *A, int i, int j, Block *block)
{
  A->tile[TileIndex(A, i, j)]  = block;
  A->bytes[TileIndex(A, i, j)] = BlockBytes(block);
}

void HMatrixForLeaves(const HMatrix *A, LeafFn *visit, void *context)
{
  for (size_t i = 0; i < TileIndex(A, A->tiling->count, 0); i++) BlockForLeaves(A->tile[i], visit, context);
}

static void ReadDiagonal(const Block *leaf, void *context)
{
  double *diagonal = (double *)context + leaf->row->first;

  for (int i = 0; leaf->row == leaf->col && i < leaf->row->size; i++) {
    const double entry = MatrixGet(BlockDense(leaf), i, i);

    diagonal[i] = leaf->kind == BLOCK_INVERSE ? 1 / entry : entry;
  }
}

void HMatrixGetDiagonal(const HMatrix *A, double diagonal[])
{
  for (int i = 0; i < A->tiling->count; i++) BlockForLeaves(HMatrixRow(A, i)[i], ReadDiagonal, diagonal);
}
