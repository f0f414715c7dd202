#include "bem/simplex.h"
#include <stdbool.h>

Simplex SimplexFromCorners(int corners, const Point corner[])
{
  Simplex S = {{corner[0], corner[corners > 1], corner[corners > 2 ? 2 : 0]}, {0, 0, 0}, 0, corners};

  S.center = SimplexPoint(&S, 1.0 / corners, 1.0 / corners);
  for (int k = 0; k < corners; k++) S.radius = Max(S.radius, Dot(Minus(corner[k], S.center), Minus(corner[k], S.center)));
  S.radius = sqrt(S.radius);
  return S;
}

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

Cell CellFromCorners(int corners, const Point corner[])
{
  const Simplex S      = SimplexFromCorners(corners, corner);
  const Point   normal = Cross(SimplexEdge(&S, 1), corners == 3 ? SimplexEdge(&S, 2) : (Point){0, 0, 1});

  return (Cell){S, Times(1 / Length(normal), normal), Length(normal) / (corners - 1)};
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
