#include "bem/space/simplex.h"
#include <stdbool.h>

double SimplexDistance(const Simplex *S, Point x)
{
  const Point normal = Cross(SimplexEdge(S, 1), SimplexEdge(S, 2)), offset = Minus(x, S->corner[0]);
  double      square = Dot(offset, offset);
  bool        above  = S->corners == 3;

  for (int k = 0; k < SimplexEdgeCount(S); k++) {
    const Point edge = Minus(S->corner[(k + 1) % 3], S->corner[k]), r = Minus(x, S->corner[k]);
    const Point gap = Along(r, -Max(0, Min(1, Dot(r, edge) / Dot(edge, edge))), edge);

    square = Min(square, Dot(gap, gap));
    above  = above && Dot(Cross(edge, r), normal) > 0;
  }
  return above ? fabs(Dot(offset, normal)) / Length(normal) : sqrt(square);
}

void CellGradients(const Cell *cell, Point gradient[2])
{
  const Simplex *S = &cell->simplex;

  if (S->corners == 2) {
    gradient[0] = Times(1 / (cell->measure * cell->measure), SimplexEdge(S, 1));
    gradient[1] = (Point){0, 0, 0};
  } else {
    gradient[0] = Times(0.5 / cell->measure, Cross(SimplexEdge(S, 2), cell->normal));
    gradient[1] = Times(0.5 / cell->measure, Cross(cell->normal, SimplexEdge(S, 1)));
  }
}

double CellRayDistance(const Cell *cell, Point from, Point direction)
{
  const double distance = Dot(cell->normal, Minus(cell->simplex.corner[0], from)) / Dot(cell->normal, direction);
  const Point  offset   = Minus(Along(from, distance, direction), cell->simplex.corner[0]);
  Point        gradient[2];

  CellGradients(cell, gradient);
  const double u = Dot(gradient[0], offset), v = Dot(gradient[1], offset);

  return distance > 0 && u >= 0 && v >= 0 && u + v <= 1 ? distance : INFINITY;
}
