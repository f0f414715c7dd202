/* Cluster trees. A tree renumbers the unknowns so that each cluster is a range of positions. */
#pragma once
#include "dense/status.h"
#include <stdbool.h>
#include <stddef.h>

enum { MAX_SONS = 3 };

typedef struct Cluster {
  int             first, size; /* its positions */
  int             id, level;   /* its place in ClusterTree.clusters, where fathers come before sons; its distance from the root */
  int             sons;
  struct Cluster *son[MAX_SONS];
  bool            domain;        /* a subdomain of a nested dissection, as opposed to (a part of) a separator */
  double         *lower, *upper; /* the bounding box of its supports */
  double          diameter;      /* of the box */
  int             dim;
} Cluster;

typedef struct {
  int      n, dim, count, depth;
  Cluster *clusters; /* the root comes first */
  int     *unknown;  /* by position */
  int     *position; /* by unknown */
  double  *boxes;
} ClusterTree;

/* The support of unknown i lies in the box from lower[i * dim + ...] to upper[i * dim + ...]. For points, both are the same array. */
typedef struct {
  int           n, dim;
  const double *lower, *upper;
} Supports;

/* A symmetric graph: the neighbours of vertex i are neighbour[start[i]], ..., neighbour[start[i + 1] - 1]. */
typedef struct {
  int     n;
  size_t *start;
  int    *neighbour;
} Graph;

/* Takes each edge, a pair of vertices, in both directions. The graph must be destroyed after a failure too. */
Status GraphCreate(int n, size_t edges, const int ends[], Graph *graph);
void   GraphDestroy(Graph *graph);

/* Halves boxes across their longest side. With a graph it dissects instead: two subdomains, then their separator. */
Status ClusterTreeCreate(Supports supports, const Graph *graph, int leaf_size, ClusterTree **tree);
void   ClusterTreeDestroy(ClusterTree **tree);

double ClusterDistance(const Cluster *t, const Cluster *s);

/* min(diam t, diam s) <= eta dist(t, s) */
bool ClusterAdmissible(const Cluster *t, const Cluster *s, double eta);

/* For clusters of points, given by position: the positions of the closest pair. */
void ClusterNearestPair(const Cluster *t, const Cluster *s, const double points[], int pair[2]);

/* Points that cover a cluster evenly however its density varies, counted from its first position. Filled in for each cluster, by id. */
enum { MAX_LANDMARKS = 40 };
typedef struct {
  int count, offset[MAX_LANDMARKS];
} Landmarks;
void ClusterFindLandmarks(const ClusterTree *tree, const double points[], Landmarks landmarks[]);

/* Coordinates for a graph that has none: distances to GRAPH_DIMENSION landmarks, for each vertex. */
enum { GRAPH_DIMENSION = 8 };
Status GraphEmbed(const Graph *graph, double coordinates[]);
