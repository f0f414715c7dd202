/* Let x lie at height h above the point (u0, v0) of the triangle's plane, and R = |y - x|. For f = u^a v^b, the integrals
   J(f) of f / R and K(f) of f R over the triangle follow from those of f R over its edges, E_e(f), by the divergence theorem:

     (3 + a + b) K(f) = sum_e d_e E_e(f) + h^2 J(f) + K(u0 f_u + v0 f_v),
     J(u f) = u0 J(f) + sum_e (grad u . n_e) E_e(f) - K(grad u . grad f),

   where edge e has the outward normal n_e and the distance d_e from (u0, v0). */
#include "bem/analytic.h"

typedef Real Table[MAX_DEGREE][MAX_DEGREE]; /* by the powers of u and v */

typedef struct {
  Point normal;
  Real  distance;
  Real  inverse;            /* the integral of 1 / R */
  Real  moment[MAX_DEGREE]; /* the integrals of t^k R, for t from 0 to 1 */
} Edge;

typedef struct {
  Points offset[3]; /* from the corners to x */
  Real   R[3], height;
} View;

static void IntegrateEdge(const Cell *triangle, const View *view, int a, int b, int count, Edge *edge)
{
  const Point  along  = Minus(triangle->simplex.corner[b], triangle->simplex.corner[a]);
  const double length = Length(along), inverse = 1 / length;

  edge->normal   = Times(b == (a + 1) % 3 ? inverse : -inverse, Cross(along, triangle->normal));
  edge->distance = -Dots(view->offset[a], SplatPoint(edge->normal));
  const Real Ra = view->R[a], Rb = view->R[b], square = edge->distance * edge->distance + view->height * view->height + TINY_SQUARE;
  const Real sa = -inverse * Dots(view->offset[a], SplatPoint(along)), sb = sa + length;
  const Real detour = Select(sa > 0, Ra + sa, square / (Ra + Abs(sa))) + Select(sb < 0, Rb - sb, square / (Rb + Abs(sb)));

  edge->inverse   = Log(1 + 2 * length / detour); /* detour = Ra + Rb - length, free of cancellation */
  edge->moment[0] = 0.5 * (sb * Rb - sa * Ra + square * edge->inverse);
  for (int k = 0; k + 1 < count; k++) { /* integrate the derivative of t^k R^3 */
    const Real earlier = Ra * Ra * (k ? k * inverse * edge->moment[k - 1] : Ra);

    edge->moment[k + 1] = inverse / (k + 3) * (Rb * Rb * Rb - (2.0 * k + 3) * sa * edge->moment[k] - earlier);
  }
}

static Real SolidAngle(const Cell *triangle, const View *view)
{
  Real cosine = view->R[0] * view->R[1] * view->R[2];

  for (int k = 0; k < 3; k++) cosine += view->R[k] * Dots(view->offset[(k + 1) % 3], view->offset[(k + 2) % 3]);
  return 2 * Angle(2 * triangle->measure * Abs(view->height), cosine);
}

/* From J(1) to J(u^a v^b) for a + b <= degree. The edges are v = 0, u + v = 1 and u = 0. */
static void RaiseDegree(const Cell *triangle, const View *view, const Edge edge[3], int degree, Table J)
{
  Point gradient[2];
  Table K, slanted;

  CellGradients(triangle, gradient);
  const Real foot[2] = {Dots(view->offset[0], SplatPoint(gradient[0])), Dots(view->offset[0], SplatPoint(gradient[1]))}, zero = {0};

  for (int n = 0; n < degree; n++)
    for (int a = 0, b = n; a <= n; a++, b--) {
      slanted[a][b]   = a ? slanted[a - 1][b] - slanted[a - 1][b + 1] : edge[1].moment[b];
      const Real E[3] = {b ? zero : edge[0].moment[a], slanted[a][b], a ? zero : edge[2].moment[b]};
      const Real Ku = a ? (double)a * K[a - 1][b] : zero, Kv = b ? (double)b * K[a][b - 1] : zero;
      Real       sum = view->height * view->height * J[a][b] + foot[0] * Ku + foot[1] * Kv;

      for (int e = 0; e < 3; e++) sum += edge[e].distance * E[e];
      K[a][b] = sum * (1.0 / (3 + n));
      for (int k = 0; k < (a ? 1 : 2); k++) {
        sum = foot[k] * J[a][b] - Dot(gradient[k], gradient[0]) * Ku - Dot(gradient[k], gradient[1]) * Kv;
        for (int e = 0; e < 3; e++) sum += Dot(gradient[k], edge[e].normal) * E[e];
        J[a + 1 - k][b + k] = sum;
      }
    }
}

void SIMD_NAME(TrianglePotentials)(const Cell *triangle, const Monomials *monomials, const Points *x, Real mean[])
{
  const int degree = monomials->degree;
  View      view;
  Edge      edge[3];
  Table     J;

  for (int k = 0; k < 3; k++) {
    view.offset[k] = Offsets(*x, triangle->simplex.corner[k]);
    view.R[k]      = Squares(view.offset[k]) * InverseRoot(Squares(view.offset[k]));
  }
  view.height = Dots(view.offset[0], SplatPoint(triangle->normal));
  J[0][0]     = -Abs(view.height) * SolidAngle(triangle, &view);
  for (int e = 0; e < 3; e++) {
    IntegrateEdge(triangle, &view, e % 2, e ? 2 : 1, degree, &edge[e]);
    J[0][0] += edge[e].distance * edge[e].inverse;
  }
  RaiseDegree(triangle, &view, edge, degree, J);
  for (int n = degree; n >= 0; n--) { /* each pass multiplies by 1 - u - v */
    for (int b = 0; b <= n; b++) mean[MonomialIndex(degree, n - b, b)] = J[n - b][b] * (1 / triangle->measure);
    for (int a = 0; a < n; a++)
      for (int b = 0; a + b < n; b++) J[a][b] -= J[a + 1][b] + J[a][b + 1];
  }
}

/* Each degree costs a factor of about the distance over the least altitude. */
double SIMD_NAME(TrianglePotentialsRange)(const Cell *triangle, int degree, double decay)
{
  const double width = triangle->measure / triangle->simplex.radius;
  const double range = width / 4 * exp((52 * M_LN2 - decay) / (degree + 1));

  return range > triangle->simplex.radius ? range : 0;
}
