/* Points, cells and their faces. The plane is z = 0 of space, so that both dimensions share the geometry. */
#pragma once
#include <math.h>

typedef struct {
  double x, y, z;
} Point;

static inline Point Minus(Point a, Point b)
{
  return (Point){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline Point Times(double s, Point a)
{
  return (Point){s * a.x, s * a.y, s * a.z};
}

/* a + s b */
static inline Point Along(Point a, double s, Point b)
{
  return (Point){a.x + s * b.x, a.y + s * b.y, a.z + s * b.z};
}

static inline double Dot(Point a, Point b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline Point Cross(Point a, Point b)
{
  return (Point){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double Length(Point a)
{
  return sqrt(Dot(a, a));
}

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
