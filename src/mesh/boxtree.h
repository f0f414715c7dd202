/* Finding, among many boxes, those that meet a given one. */
#pragma once
#include "mesh/job.h"
#include "mesh/point.h"

typedef struct {
  Point low, high;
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

static inline Box BoxAt(Point point)
{
  return (Box){point, point};
}

static inline Box BoxUnion(Box a, Box b)
{
  a.low  = (Point){PetscMin(a.low.x, b.low.x), PetscMin(a.low.y, b.low.y), PetscMin(a.low.z, b.low.z)};
  a.high = (Point){PetscMax(a.high.x, b.high.x), PetscMax(a.high.y, b.high.y), PetscMax(a.high.z, b.high.z)};
  return a;
}
