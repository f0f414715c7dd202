/* Finding, among many boxes, those that meet a given one. */
#pragma once
#include "mesh/job.h"
#include "mesh/vector.h"

typedef struct {
  Vector low, high;
} Box;

typedef struct {
  Box box;
  int id;
} BoxItem;

/* A balanced binary tree: branch b covers a range of the items, and branches 2b and 2b + 1 cover its halves. */
typedef struct {
  int      count;
  BoxItem *items;
  Box     *bounds; /* by branch, from 1 */
} BoxTree;

typedef struct {
  int branch, begin, end;
} BoxRange;

typedef struct {
  const BoxTree *tree;
  Box            box;
  int            next, end, depth;
  BoxRange       pending[32];
} BoxSearch;

/* Reorders the items and keeps them. The tree is scratch memory. */
bool BoxTreeBuild(Job *job, int count, BoxItem items[], BoxTree *tree);

void BoxSearchStart(const BoxTree *tree, Box box, double margin, BoxSearch *search);
bool BoxSearchNext(BoxSearch *search, int *id);

static inline Box BoxAt(Vector point)
{
  return (Box){point, point};
}

static inline Box BoxUnion(Box a, Box b)
{
  for (int k = 0; k < 3; k++) {
    a.low.x[k]  = PetscMin(a.low.x[k], b.low.x[k]);
    a.high.x[k] = PetscMax(a.high.x[k], b.high.x[k]);
  }
  return a;
}
