/* The blocks of an H-matrix. A NULL block is zero. */
#pragma once
#include "cluster/cluster.h"
#include "lowrank/lowrank.h"

typedef enum {
  BLOCK_SPLIT,
  BLOCK_LOW_RANK,
  BLOCK_DENSE,  /* only where both clusters are leaves */
  BLOCK_INVERSE /* a diagonal leaf of a triangular factor, which holds the inverse of its entries */
} BlockKind;

/* The contents follow the header: the sons by rows; or V, then U; or the entries. Matrices are column-major. */
typedef struct Block {
  const Cluster *row, *col;
  BlockKind      kind;
  Precision      precision;
  int            rank;
  struct Block  *son[];
} Block;

/* A split block is divided along the sons of both clusters, a leaf standing in for its own son. */
static inline int Parts(const Cluster *t)
{
  return MaxInt(t->sons, 1);
}

static inline const Cluster *Part(const Cluster *t, int i)
{
  return t->sons ? t->son[i] : t;
}

static inline Matrix PartRows(Matrix X, const Cluster *t, const Cluster *part)
{
  return Rows(X, part->first - t->first, part->size);
}

static inline Block *const *BlockRow(const Block *A, int i)
{
  return A->son + i * Parts(A->col);
}

static inline Matrix BlockDense(const Block *A)
{
  return MatrixWrap((void *)A->son, A->precision, COLUMN_MAJOR, A->row->size, A->col->size);
}

static inline LowRank BlockLowRank(const Block *A)
{
  const Matrix V = MatrixWrap((void *)A->son, A->precision, COLUMN_MAJOR, A->col->size, A->rank);

  return (LowRank){MatrixWrap(Columns(V, V.n, 0).data, A->precision, COLUMN_MAJOR, A->row->size, A->rank), V};
}

/* New blocks in an arena, with copies of their contents. A split block starts with zero sons, and rank 0 gives NULL. */
Status BlockNewSplit(Arena *store, const Cluster *t, const Cluster *s, Block **A);
Status BlockNewDense(Arena *store, const Cluster *t, const Cluster *s, Precision precision, Matrix entries, Block **A);
Status BlockNewLowRank(Arena *store, const Cluster *t, const Cluster *s, Precision precision, LowRank factors, Block **A);

/* Replaces a split block whose sons are all zero by NULL. */
void BlockPrune(Block **A);

/* With all descendants. */
size_t BlockBytes(const Block *A);

/* Copies a block into BlockBytes() of memory, and makes such a copy usable in place, in any process. Both return the address of its end. */
char *BlockPack(const Block *A, char *memory);
char *BlockUnpack(char *memory, const Cluster *t, const Cluster *s);

/* Visits the leaves. */
typedef void LeafFn(const Block *leaf, void *context);
void         BlockForLeaves(const Block *A, LeafFn *visit, void *context);
