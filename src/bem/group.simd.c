/* All lanes share one product rule, the one that the nearest of them needs. Pairs that are closer still are integrated one at a time. */
#include "bem/group.h"

enum { BULK_ORDER = 11 }; /* the highest degree of the kernel that a shared rule resolves */

/* A product rule, and the points of its inner rule relative to the center of their cell. */
typedef struct {
  Points       corner; /* of the group, relative to that center too */
  const Group *group;
  int          degree[2];
  const Rule  *outer, *inner;
  double       y[3][MAX_RULE_POINTS];
} Product;

/* Sorts along the direction of the cell that lies furthest from the first, and halves. */
static void Bisect(const Cell cells[], int count, int cell[], double key[])
{
  Point axis = {0, 0, 0};

  if (count <= LANES) return;
  for (int i = 1; i < count; i++) {
    const Point offset = Minus(cells[cell[i]].simplex.center, cells[cell[0]].simplex.center);

    if (Dot(offset, offset) > Dot(axis, axis)) axis = offset;
  }
  for (int i = 0, j; i < count; i++) {
    const int    c     = cell[i];
    const double along = Dot(axis, cells[c].simplex.center);

    for (j = i; j > 0 && key[j - 1] > along; j--) key[j] = key[j - 1], cell[j] = cell[j - 1];
    key[j]  = along;
    cell[j] = c;
  }
  const int half = (count + LANES) / (2 * LANES) * LANES;

  Bisect(cells, half, cell, key);
  Bisect(cells, count - half, cell + half, key);
}

Status SIMD_NAME(GroupNeighbours)(const Space *space, Arena *arena, int count, int cell[])
{
  double *key;

  ARENA_NEW(arena, key, count);
  Bisect(space->cells, count, cell, key);
  return STATUS_OK;
}

void SIMD_NAME(GroupSetUp)(const Space *space, const Patch *patch, int first, Group *group)
{
  group->count = MinInt(LANES, patch->count - first);
  for (int l = 0; l < LANES; l++) {
    group->cell[l]   = patch->cell[first + MinInt(l, group->count - 1)];
    const Simplex *S = &space->cells[group->cell[l]].simplex;

    SetLane(&group->corner, l, S->corner[0]);
    SetLane(&group->edge[0], l, SimplexEdge(S, 1));
    SetLane(&group->edge[1], l, SimplexEdge(S, 2));
    SetLane(&group->center, l, S->center);
    group->radius[l] = S->radius;
  }
}

INLINE Points OuterPoints(const Product *product, int i)
{
  return Alongs(Alongs(product->corner, Splat(product->outer->u[i]), product->group->edge[0]), Splat(product->outer->v[i]),
                product->group->edge[1]);
}

INLINE void AddInDouble(int dim, int m, const Assembly *assembly, const Product *product, Real *restrict moments)
{
  const double *outer_weight = assembly->monomial_weights[product->degree[0]];

  for (int i = 0; i < product->outer->count; i++, outer_weight += m) {
    const Points  x      = OuterPoints(product, i);
    const double *weight = assembly->monomial_weights[product->degree[1]];
    Real          sum[MAX_MOMENTS];

    UNROLL for (int b = 0; b < m; b++) sum[b] = (Real){0};
    for (int j = 0; j < product->inner->count; j++, weight += m) {
      const Real kernel = Green(dim, Offsets(x, (Point){product->y[0][j], product->y[1][j], product->y[2][j]}));

      UNROLL for (int b = 0; b < m; b++) sum[b] += weight[b] * kernel;
    }
    for (int a = 0; a < m; a++) UNROLL for (int b = 0; b < m; b++) moments[a * m + b] += outer_weight[a] * sum[b];
  }
}

/* The inner sums in single precision, in which a register holds two outer points. */
INLINE void AddInSingle(int m, const Assembly *assembly, const Product *product, Real *restrict moments)
{
  const double *outer_weight = assembly->monomial_weights[product->degree[0]];
  const int     count        = product->inner->count;
  float         y[3][MAX_RULE_POINTS];

  for (int k = 0; k < 3; k++)
    for (int j = 0; j < count; j += LANES) {
      const Singles rounded = Narrow(Load(product->y[k] + j), (Real){0});

      memcpy(y[k] + j, &rounded, LANES * sizeof(float));
    }
  for (int i = 0; i < product->outer->count; i += 2, outer_weight += 2 * m) {
    const bool    odd   = i + 1 == product->outer->count;
    const Points  first = OuterPoints(product, i), second = OuterPoints(product, i + 1); /* the padding supplies an odd one */
    const Singles x[3]   = {Narrow(first.x, second.x), Narrow(first.y, second.y), Narrow(first.z, second.z)};
    const float  *weight = assembly->rounded_weights[product->degree[1]];
    Singles       sum[MAX_MOMENTS];

    UNROLL for (int b = 0; b < m; b++) sum[b] = (Singles){0};
    for (int j = 0; j < count; j++, weight += m) {
      const Singles dx = x[0] - y[0][j], dy = x[1] - y[1][j], dz = x[2] - y[2][j],
                    kernel = TwiceInverseRoot((float)TINY_SQUARE + dx * dx + dy * dy + dz * dz);

      UNROLL for (int b = 0; b < m; b++) sum[b] += weight[b] * kernel;
    }
    UNROLL for (int b = 0; b < m; b++)
    {
      const Real low = 0.5 * Widen(sum[b], 0), high = (odd ? 0 : 0.5) * Widen(sum[b], 1);

      UNROLL for (int a = 0; a < m; a++) moments[a * m + b] =
          moments[a * m + b] + outer_weight[a] * low + outer_weight[odd ? a : m + a] * high;
    }
  }
}

INLINE void AddProduct(int dim, int m, const Assembly *assembly, const Group *group, const Simplex *S, const double ratio[2],
                       Real moments[])
{
  const Space *space = assembly->space;
  Product      product;

  for (int k = 0; k < 2; k++) product.degree[k] = DegreeForRatio(&assembly->pairs.reach, ratio[k], space->element.moments.degree);
  product.group  = group;
  product.corner = Offsets(group->corner, S->center);
  product.outer  = RuleOfDegree(&space->rules, dim, product.degree[0]);
  product.inner  = RuleOfDegree(&space->rules, dim, product.degree[1]);
  for (int j = 0; j < product.inner->count; j += LANES) {
    const Points y = Offsets(SimplexPoints(S, Load(product.inner->u + j), Load(product.inner->v + j)), S->center);

    Store(product.y[0] + j, y.x);
    Store(product.y[1] + j, y.y);
    Store(product.y[2] + j, y.z);
  }
  if (dim == 3 && assembly->rounded_weights[0]) AddInSingle(m, assembly, &product, moments);
  else AddInDouble(dim, m, assembly, &product, moments);
}

INLINE void FindMoments(int dim, int m, const Assembly *assembly, const Group *group, int cell, Real moments[])
{
  const Simplex *S     = &assembly->space->cells[cell].simplex;
  const double   least = assembly->pairs.reach.ratio[BULK_ORDER];
  const Real     gap   = Root(Squares(Offsets(group->center, S->center)));
  const Real     outer = (gap - S->radius) / group->radius, inner = (gap - group->radius) / S->radius, never = Splat(INFINITY);
  const Bits     close    = (outer < least) | (inner < least);
  const double   ratio[2] = {Least(Select(close, never, outer)), Least(Select(close, never, inner))};

  UNROLL for (int a = 0; a < m * m; a++) moments[a] = (Real){0};
  if (ratio[0] < INFINITY) AddProduct(dim, m, assembly, group, S, ratio, moments);
  for (int l = 0; l < group->count; l++) {
    if (!close[l]) continue;
    const bool    swap = group->cell[l] < cell;
    const double *pair = AssemblyGetMoments(assembly, MaxInt(group->cell[l], cell), MinInt(group->cell[l], cell));

    for (int a = 0; a < m; a++)
      for (int b = 0; b < m; b++) moments[a * m + b][l] = pair[swap ? b * m + a : a * m + b];
  }
}

void SIMD_NAME(GroupMoments)(const Assembly *assembly, const Group *group, int cell, Real moments[])
{
  SPECIALIZE(FindMoments, assembly->space->dim, assembly->space->element.moments.count, 1, 3, 6, assembly, group, cell, moments);
}
