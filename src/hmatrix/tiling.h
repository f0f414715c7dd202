/* The top level of every H-matrix is a grid of tiles, each an H-matrix of its own. Tiles are the units of work for threads, and rows
   of tiles are what ranks own. */
#pragma once
#include "cluster/cluster.h"
#include "dense/arena.h"

/* The processes that share a matrix. All three operations are collective, and none is called if there is one process. */
typedef struct Team {
  int rank, size;
  void (*broadcast)(const struct Team *team, int root, void *data, size_t bytes);
  void (*sum)(const struct Team *team, int root, double *data, size_t count); /* in place; a negative root stands for all ranks */
  Status (*agree)(const struct Team *team, Status status);                    /* the worst of any rank */
} Team;

typedef struct {
  const ClusterTree *tree;
  const Team        *team;
  int                count;
  const Cluster    **cluster; /* in the order of their positions */
  int               *owner;   /* of each row of tiles */
} Tiling;

/* How a phase runs. report(), unless NULL, hears now and then what share is done, on the calling thread. */
typedef struct {
  int threads;
  void (*report)(const void *context, double fraction);
  const void *context;
} Execution;

/* Cuts the tree into a few tiles for each rank, and deals out the rows by their cost under the admissibility parameter eta. */
Status TilingCreate(const ClusterTree *tree, const Team *team, double eta, Tiling **tiling);
void   TilingDestroy(Tiling **tiling);

static inline bool TilingOwns(const Tiling *tiling, int i)
{
  return tiling->owner[i] == tiling->team->rank;
}

static inline Status TeamAgree(const Team *team, Status status)
{
  return team->size > 1 ? team->agree(team, status) : status;
}
