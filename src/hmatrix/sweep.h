/* The task graph that the factorization and both substitutions share, on threads and ranks.

   There is a task (i, j) for each j <= i. It follows task (i, j - 1), and for j < i also task (j, j). A free thread takes the next task of
   the first row that can go on, which keeps the critical path moving and leaves the later rows to fill the gaps. */
#pragma once
#include "hmatrix/tiling.h"

typedef enum {
  SWEEP_FORWARD, /* row i is tile i, and exchange(i) follows task (i, i) on its owner: the result goes out to the others */
  SWEEP_BACKWARD /* row i is the i-th tile from the end, and exchange(i) precedes task (i, i): the sums come in to the owner */
} SweepDirection;

typedef struct {
  SweepDirection direction;
  /* Both get indices of tiles. task(i, j) is called on the owner of the larger index. */
  Status (*task)(void *context, Arena *arena, int i, int j);
  /* Called on all ranks, if there are several, with the status so far. It may end the sweep by returning one failure on all of them. */
  Status (*exchange)(void *context, int i, Status status);
  void *context;
} Sweep;

/* Collective, but a failure that no exchange has passed on is returned on its own rank only. */
Status SweepRun(const Tiling *tiling, const Sweep *sweep, Execution execution);
