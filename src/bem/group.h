/* The moments of a register of cells with one other cell. For *.simd.c files only. */
#pragma once
#include "bem/assembly.h"
#include "bem/lanes.h"

/* One cell in each lane; the last is repeated to fill them. */
typedef struct {
  int    count, cell[LANES];
  Points corner, edge[2], center;
  Real   radius;
} Group;

/* Reorders cells so that each LANES of them lie close together, and so need much the same rules. */
Status SIMD_NAME(GroupNeighbours)(const Space *space, Arena *arena, int count, int cell[]);

/* Takes the cells of a patch from `first` on. */
void SIMD_NAME(GroupSetUp)(const Space *space, const Patch *patch, int first, Group *group);

/* As PairMoments(), with a cell of the group as the first in each lane. */
void SIMD_NAME(GroupMoments)(const Assembly *assembly, const Group *group, int cell, Real moments[]);
