/* The closest pair of points between two clusters, by branch and bound over their boxes. */
#include "cluster/cluster.h"
#include <math.h>

typedef struct {
  const double *points;
  double        squared; /* distance of the best pair so far */
  int          *pair;
} Search;

static double SquaredGap(int dim, const double *x, const double *lower, const double *upper)
{
  double sum = 0;

  for (int axis = 0; axis < dim; axis++) {
    const double below = lower[axis] - x[axis], above = x[axis] - upper[axis], gap = below > above ? below : above;

    sum += gap > 0 ? gap * gap : 0;
  }
  return sum;
}

static void CompareLeaves(Search *search, const Cluster *t, const Cluster *s)
{
  const size_t dim = (size_t)t->dim;

  for (int i = t->first; i < t->first + t->size; i++) {
    const double *x = search->points + (size_t)i * dim;

    if (SquaredGap(t->dim, x, s->lower, s->upper) >= search->squared) continue;
    for (int j = s->first; j < s->first + s->size; j++) {
      const double *y = search->points + (size_t)j * dim, squared = SquaredGap(t->dim, x, y, y);

      if (squared < search->squared) {
        search->squared = squared;
        search->pair[0] = i;
        search->pair[1] = j;
      }
    }
  }
}

static void Descend(Search *search, const Cluster *t, const Cluster *s)
{
  const double distance = ClusterDistance(t, s);

  if (distance * distance >= search->squared) return;
  if (t->sons == 2 && (!s->sons || t->diameter > s->diameter)) {
    const int closer = ClusterDistance(t->son[1], s) < ClusterDistance(t->son[0], s);

    Descend(search, t->son[closer], s);
    Descend(search, t->son[!closer], s);
  } else if (s->sons == 2) {
    const int closer = ClusterDistance(t, s->son[1]) < ClusterDistance(t, s->son[0]);

    Descend(search, t, s->son[closer]);
    Descend(search, t, s->son[!closer]);
  } else CompareLeaves(search, t, s);
}

void ClusterNearestPair(const Cluster *t, const Cluster *s, const double points[], int pair[2])
{
  pair[0] = t->first;
  pair[1] = s->first;
  Descend(&(Search){points, INFINITY, pair}, t, s);
}

int ClusterFarthest(const Cluster *t, const double points[], int from)
{
  const double *x       = points + (size_t)from * (size_t)t->dim;
  double        largest = -1;
  int           best    = t->first;

  for (int i = t->first; i < t->first + t->size; i++) {
    const double squared = SquaredGap(t->dim, points + (size_t)i * (size_t)t->dim, x, x);

    if (squared > largest) {
      largest = squared;
      best    = i;
    }
  }
  return best;
}
