#include "hmatrix/tiling.h"
#include "hmatrix/block.h"
#include <stdlib.h>

enum { FEWEST_TILES = 16, TILES_PER_RANK = 4, TYPICAL_RANK = 10 };
enum { SEPARATOR_FILL = 6 }; /* on grids, a row of a separator holds about this many times the entries of a row of a subdomain */

static void Cut(Tiling *tiling, const Cluster *t, int largest)
{
  if (t->size > largest && t->sons)
    for (int i = 0; i < t->sons; i++) Cut(tiling, t->son[i], largest);
  else if (t->size) tiling->cluster[tiling->count++] = t;
}

/* The number of entries that a block will store, roughly. */
static double Cost(const Cluster *t, const Cluster *s, double eta)
{
  const double dense = (double)t->size * s->size;
  double       cost  = 0;

  if (ClusterAdmissible(t, s, eta)) return fmin(dense, (double)TYPICAL_RANK * (t->size + s->size));
  if (!t->sons && !s->sons) return dense;
  for (int i = 0; i < Parts(t); i++)
    for (int j = 0; j < (t == s ? i + 1 : Parts(s)); j++) cost += Cost(Part(t, i), Part(s, j), eta);
  return cost;
}

/* The costliest row that is left goes to the rank that has least. */
static Status Deal(Tiling *tiling, double eta)
{
  double *cost = calloc((size_t)tiling->count + (size_t)tiling->team->size, sizeof(double));

  if (!cost) return STATUS_NO_MEMORY;
  double *load = cost + tiling->count;

  for (int i = 0; i < tiling->count; i++) {
    const Cluster *t = tiling->cluster[i];

    if (tiling->tree->clusters->domain) cost[i] = t->size * (t->domain ? 1.0 : SEPARATOR_FILL);
    else
      for (int j = 0; j <= i; j++) cost[i] += Cost(t, tiling->cluster[j], eta);
  }
  for (int step = 0; step < tiling->count; step++) {
    int row = 0, rank = 0;

    for (int i = 1; i < tiling->count; i++)
      if (cost[i] > cost[row]) row = i;
    for (int p = 1; p < tiling->team->size; p++)
      if (load[p] < load[rank]) rank = p;
    tiling->owner[row] = rank;
    load[rank] += cost[row];
    cost[row] = -1;
  }
  free(cost);
  return STATUS_OK;
}

Status TilingCreate(const ClusterTree *tree, const Team *team, double eta, Tiling **tiling)
{
  if (!(*tiling = malloc(sizeof(Tiling)))) return STATUS_NO_MEMORY;
  **tiling = (Tiling){tree, team, 0, calloc((size_t)tree->count, sizeof(Cluster *)), calloc((size_t)tree->count, sizeof(int))};
  if (!(*tiling)->cluster || !(*tiling)->owner) return STATUS_NO_MEMORY;
  Cut(*tiling, tree->clusters, tree->n / MaxInt(FEWEST_TILES, TILES_PER_RANK * team->size));
  return team->size > 1 ? Deal(*tiling, eta) : STATUS_OK;
}

void TilingDestroy(Tiling **tiling)
{
  if (!*tiling) return;
  free((void *)(*tiling)->cluster);
  free((*tiling)->owner);
  free(*tiling);
  *tiling = NULL;
}
