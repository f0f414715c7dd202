/* Vectors in space. Those of the plane have z = 0. */
#pragma once
#include <math.h>

typedef struct {
  double x[3];
} Vector;

static inline Vector Minus(Vector a, Vector b)
{
  return (Vector){{a.x[0] - b.x[0], a.x[1] - b.x[1], a.x[2] - b.x[2]}};
}

/* a + t (b - a) */
static inline Vector Between(Vector a, Vector b, double t)
{
  for (int k = 0; k < 3; k++) a.x[k] += t * (b.x[k] - a.x[k]);
  return a;
}

static inline double Dot(Vector a, Vector b)
{
  return a.x[0] * b.x[0] + a.x[1] * b.x[1] + a.x[2] * b.x[2];
}

static inline Vector Cross(Vector a, Vector b)
{
  return (Vector){{a.x[1] * b.x[2] - a.x[2] * b.x[1], a.x[2] * b.x[0] - a.x[0] * b.x[2], a.x[0] * b.x[1] - a.x[1] * b.x[0]}};
}

static inline double Length(Vector a)
{
  return sqrt(Dot(a, a));
}

static inline double Distance(Vector a, Vector b)
{
  return Length(Minus(a, b));
}

/* Its length is twice the triangle's area. */
static inline Vector TriangleNormal(Vector a, Vector b, Vector c)
{
  return Cross(Minus(b, a), Minus(c, a));
}
