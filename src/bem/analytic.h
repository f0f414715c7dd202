/* The potentials of polynomials on segments and triangles, in closed form. For *.simd.c files only. */
#pragma once
#include "bem/element.h"
#include "bem/lanes.h"
#include "bem/rules.h"
#include "dense/simd.h"

typedef struct {
  Point  start, tangent;
  double length, inverse_length;
} Segment;

static inline Segment SegmentBetween(Point a, Point b)
{
  const double length = Length(Minus(b, a));

  return (Segment){a, Times(1 / length, Minus(b, a)), length, 1 / length};
}

/* The integral of 1 / R over a segment whose ends lie at the distances Ra and Rb from a point, and at sa and sb along its line
   from the foot of that point. `square` is the squared distance from the line. */
INLINE Real IntegralOfInverse(double length, Real Ra, Real Rb, Real sa, Real sb, Real square)
{
  const Real detour = Select(sa > 0, Ra + sa, square / (Ra + Abs(sa))) + Select(sb < 0, Rb - sb, square / (Rb + Abs(sb)));

  return Log(1 + 2 * length / detour); /* detour = Ra + Rb - length, free of cancellation */
}

/* mean[k] is the mean over the segment of t^k (1 - t)^(degree - k) Green(x - y(t)). It is stable for every x. */
void SIMD_NAME(SegmentPotentials)(int dim, const Rules *rules, const Reach *reach, const Segment *segment, int degree, const Points *x,
                                  Real mean[]);

typedef struct {
  const Cell *cell;
  Segment     edge[3];   /* v = 0, u + v = 1 and u = 0, on which v, or else u, rises from 0 to 1 */
  Point       normal[3]; /* outward from each edge */
  Point       gradient[2];
  double      range; /* further from the center, rounding that the recurrences amplify exceeds the error allowed */
} Triangle;

void SIMD_NAME(TriangleSetUp)(const Cell *cell, int degree, const Reach *reach, Triangle *triangle);

/* mean[a] is the mean over the triangle of monomial a divided by the distance from x. */
void SIMD_NAME(TrianglePotentials)(const Triangle *triangle, int degree, const Points *x, Real mean[]);
