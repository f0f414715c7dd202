/* Adaptive cross approximation: a low-rank form from a few rows and columns. */
#pragma once
#include "lowrank/lowrank.h"

/* The indices 0, ..., count - 1 if `index` is NULL. */
typedef struct {
  int        count;
  const int *index;
} Selection;

typedef struct {
  Status (*fetch)(const void *context, Arena *arena, Selection rows, Selection columns, double block[]); /* column-major */
  const void *context;
  int         m, n;
  int         strongest[2]; /* the row and the column where the largest entry is expected */
  Selection   landmarks[2]; /* rows and columns that are far from one another, the most distinct first */
} Entries;

/* Declines above the break-even rank, and for a block that is zero only in part: the edge of a compact support runs through it,
   and no sample can vouch for the rest. */
Status LowRankCross(Arena *arena, const Entries *A, Truncation accuracy, LowRank *result);
