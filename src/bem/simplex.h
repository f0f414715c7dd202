/* Cells and their faces. The plane is z = 0 of space, so that both dimensions share the geometry. */
#pragma once
#include "mesh/point.h"

/* Unlike fmin() and fmax(), these compile to one instruction. */
static inline double Min(double a, double b)
{
  return a < b ? a : b;
}

static inline double Max(double a, double b)
{
  return a > b ? a : b;
}

/* A vertex, a segment or a triangle: the points corner[0] + u (corner[1] - corner[0]) + v (corner[2] - corner[0]).
   Corners that it lacks repeat the first. */
typedef struct {
  Point  corner[3], center;
  double radius; /* of the ball about the center that holds it */
  int    corners;
} Simplex;

typedef struct {
  Simplex simplex;
  Point   normal;
  double  measure;
} Cell;

static inline Point SimplexEdge(const Simplex *S, int to)
{
  return Minus(S->corner[to], S->corner[0]);
}

static inline Point SimplexPoint(const Simplex *S, double u, double v)
{
  return Along(Along(S->corner[0], u, SimplexEdge(S, 1)), v, SimplexEdge(S, 2));
}

static inline int SimplexEdgeCount(const Simplex *S)
{
  return S->corners * (S->corners - 1) / 2;
}

Simplex SimplexFromCorners(int corners, const Point corner[]);
double  SimplexDistance(const Simplex *S, Point x);
Cell    CellFromCorners(int corners, const Point corner[]);

/* The surface gradients of u and v. */
void CellGradients(const Cell *cell, Point gradient[2]);
