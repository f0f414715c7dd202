#include "hmatrix/block.h"
#include <string.h>

static int SonCount(const Block *A)
{
  return A->kind == BLOCK_SPLIT ? Parts(A->row) * Parts(A->col) : 0;
}

/* Without the sons. */
static size_t OwnBytes(const Block *A)
{
  const size_t m = (size_t)A->row->size, n = (size_t)A->col->size;
  const size_t entries = A->kind == BLOCK_SPLIT ? 0 : A->kind == BLOCK_LOW_RANK ? (m + n) * (size_t)A->rank : m * n;

  return sizeof(Block) + (size_t)SonCount(A) * sizeof(Block *) + ((entries * PrecisionSize(A->precision) + 7) & ~(size_t)7);
}

static Status New(Arena *store, const Block *header, Block **A)
{
  if (!(*A = ArenaAllocate(store, OwnBytes(header)))) return STATUS_NO_MEMORY;
  **A = *header;
  for (int i = 0; i < SonCount(header); i++) (*A)->son[i] = NULL;
  return STATUS_OK;
}

Status BlockNewSplit(Arena *store, const Cluster *t, const Cluster *s, Block **A)
{
  return New(store, &(Block){t, s, BLOCK_SPLIT, PRECISION_DOUBLE, 0}, A);
}

Status BlockNewDense(Arena *store, const Cluster *t, const Cluster *s, Precision precision, Matrix entries, Block **A)
{
  TRY(New(store, &(Block){t, s, BLOCK_DENSE, precision, 0}, A));
  MatrixCopy(1, entries, OVERWRITE, BlockDense(*A));
  return STATUS_OK;
}

Status BlockNewLowRank(Arena *store, const Cluster *t, const Cluster *s, Precision precision, LowRank factors, Block **A)
{
  *A = NULL;
  if (!factors.U.n) return STATUS_OK;
  TRY(New(store, &(Block){t, s, BLOCK_LOW_RANK, precision, factors.U.n}, A));
  MatrixCopy(1, factors.U, OVERWRITE, BlockLowRank(*A).U);
  MatrixCopy(1, factors.V, OVERWRITE, BlockLowRank(*A).V);
  return STATUS_OK;
}

void BlockPrune(Block **A)
{
  for (int i = 0; i < SonCount(*A); i++)
    if ((*A)->son[i]) return;
  *A = NULL;
}

size_t BlockBytes(const Block *A)
{
  size_t bytes = A ? OwnBytes(A) : 0;

  for (int i = 0; A && i < SonCount(A); i++) bytes += BlockBytes(A->son[i]);
  return bytes;
}

char *BlockPack(const Block *A, char *memory)
{
  if (!A) return memory;
  memcpy(memory, A, OwnBytes(A));
  memory += OwnBytes(A);
  for (int i = 0; i < SonCount(A); i++) memory = BlockPack(A->son[i], memory);
  return memory;
}

char *BlockUnpack(char *memory, const Cluster *t, const Cluster *s)
{
  Block *A = (Block *)memory;

  A->row = t;
  A->col = s;
  memory += OwnBytes(A);
  for (int i = 0; i < SonCount(A); i++)
    if (A->son[i]) {
      A->son[i] = (Block *)memory;
      memory    = BlockUnpack(memory, Part(t, i / Parts(s)), Part(s, i % Parts(s)));
    }
  return memory;
}

void BlockForLeaves(const Block *A, LeafFn *visit, void *context)
{
  if (!A) return;
  if (A->kind != BLOCK_SPLIT) visit(A, context);
  for (int i = 0; i < SonCount(A); i++) BlockForLeaves(A->son[i], visit, context);
}
