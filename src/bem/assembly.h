/* The Galerkin matrix of the hypersingular operator as a source of blocks. */
#pragma once
#include "bem/pair.h"
#include "hmatrix/source.h"

/* A cell in the support of the unknown at some position, and the nearest lower position on that cell, or -1. */
typedef struct {
  int cell, previous;
} Incidence;

/* The moments of the close pairs that one thread met last. */
typedef struct {
  uint64_t *key;
  double   *moments;
} PairCache;

typedef struct {
  const Space *space;
  Pairs        pairs;
  int         *position; /* by cell, then by node; -1 on the rim */
  size_t      *start;    /* by position, into `incidence` */
  Incidence   *incidence;
  double      *factor;   /* by position: what the scaling multiplies its row by */
  double      *strength; /* by cell: the sum over its scaled shape functions of the squares of their integrals, roughly */

  /* For the cell's rule of each degree, by point: the weight times each monomial, and times each shape function. */
  double *monomial_weights[MAX_RULE_DEGREE + 1], *shape_weights[MAX_RULE_DEGREE + 1];

  float *rounded_weights[MAX_RULE_DEGREE + 1]; /* the former in single precision, if the tolerance allows it */

  int        threads, cache_bits;
  PairCache *caches;
} Assembly;

/* The arguments are those of ShellKind.open(). After a failure the assembly must still be destroyed. */
PetscErrorCode AssemblyCreate(const Space *space, const ClusterTree *tree, double tolerance, int threads, double scale[],
                              Assembly **assembly);
PetscErrorCode AssemblyDestroy(Assembly **destroyed);
Source         AssemblyGetSource(Assembly *assembly);

/* The cells on which the unknowns of a cluster live. */
typedef struct {
  const Cluster *cluster;
  int            count;
  int           *cell;
} Patch;

Status AssemblyGetPatch(const Assembly *assembly, Arena *arena, const Cluster *cluster, Patch *patch);

/* The row within the cluster of a cell's node, or cluster->size if it lies outside. */
static inline int AssemblyRow(const Assembly *assembly, const Cluster *cluster, int cell, int node)
{
  const int row = assembly->position[(size_t)cell * (size_t)assembly->space->nodes + (size_t)node] - cluster->first;

  return row >= 0 && row < cluster->size ? row : cluster->size;
}

/* PairMoments() for first >= second, through the calling thread's cache. The result lasts until the next call. */
const double *AssemblyGetMoments(const Assembly *assembly, int first, int second);

/* The functions of the Source. */
typedef Status NearFieldFn(void *assembly, Arena *arena, const Cluster *t, const Cluster *s, Matrix block);
SIMD_DECLARE(NearFieldFn, NearField);
Status FarField(void *assembly, Arena *arena, const Cluster *t, const Cluster *s, Truncation accuracy, LowRank *result);
