/* The entries of a block, W(i, j) = sum_k int int curl_k psi_i(x) G(x - y) curl_k psi_j(y). Each pair of cells is integrated once,
   against the monomials of degree p - 1 in which the curls are expanded. The lanes of a register hold different cells of the rows. */
#include "bem/assembly.h"
#include "bem/lanes.h"

/* Cells of the rows, one in each lane; the last is repeated to fill them. */
typedef struct {
  int    count, cell[LANES];
  Points corner, edge[2], center;
  Real   radius;
} Group;

/* A shape function on a cell of the columns. */
typedef struct {
  int           column;
  const double *curl; /* its coefficients times the cell's measure: by component, then by monomial */
} Shape;

typedef struct {
  const Assembly *assembly;
  Patch           rows, columns;
  Shape          *shapes; /* those of cell c of the columns are shapes[first[c]], ..., shapes[first[c + 1] - 1] */
  int            *first;
  Real           *moments;    /* of a group and one cell */
  Real           *potentials; /* of each column's curl, tested with the monomials on a group */
  Real           *curls;      /* of one node on a group */
} Near;

static inline int Components(int dim)
{
  return dim == 3 ? 3 : 1;
}

/* The measure times the curl is (psi_u e_2 - psi_v e_1) / 2 on a triangle with edges e_1 and e_2, and psi_u on a segment. */
static void ExpandCurl(const Space *space, int cell, int node, double curl[])
{
  const int     m  = space->element.moments.count;
  const double *du = space->element.derivative[node][0], *dv = space->element.derivative[node][1];
  const Point   e1 = Times(0.5, SimplexEdge(&space->cells[cell].simplex, 1)), e2 = Times(0.5, SimplexEdge(&space->cells[cell].simplex, 2));

  for (int a = 0; a < m; a++) {
    if (space->dim == 2) curl[a] = du[a];
    else {
      curl[a]         = du[a] * e2.x - dv[a] * e1.x;
      curl[m + a]     = du[a] * e2.y - dv[a] * e1.y;
      curl[2 * m + a] = du[a] * e2.z - dv[a] * e1.z;
    }
  }
}

static Status ExpandColumns(Arena *arena, Near *near)
{
  const Assembly *assembly = near->assembly;
  const Space    *space    = assembly->space;
  const Cluster  *s        = near->columns.cluster;
  const size_t    total    = assembly->start[s->first + s->size] - assembly->start[s->first];
  const size_t    width    = (size_t)Components(space->dim) * space->element.moments.count;
  double         *curl;
  int             count = 0;

  ARENA_NEW(arena, near->shapes, total);
  ARENA_NEW(arena, near->first, near->columns.count + 1);
  ARENA_NEW(arena, curl, total * width);
  for (int c = 0; c < near->columns.count; c++) {
    near->first[c] = count;
    for (int node = 0; node < space->nodes; node++) {
      const int column = AssemblyRow(assembly, s, near->columns.cell[c], node);

      if (column == s->size) continue;
      ExpandCurl(space, near->columns.cell[c], node, curl);
      near->shapes[count++] = (Shape){column, curl};
      curl += width;
    }
  }
  near->first[near->columns.count] = count;
  return STATUS_OK;
}

static void GroupSetUp(const Space *space, const Patch *patch, int first, Group *group)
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

/* The moments of a group and a cell S, by the rules of the given degrees. */
INLINE void ProductRule(int dim, int m, const Assembly *assembly, const Group *group, int outer_degree, const Simplex *S, int inner_degree,
                        Real *restrict moments)
{
  const Rule *outer          = RuleOfDegree(&assembly->space->rules, dim, outer_degree),
             *inner          = RuleOfDegree(&assembly->space->rules, dim, inner_degree);
  const double *outer_weight = assembly->monomial_weights[outer_degree];
  double        y[3][MAX_RULE_POINTS];

  for (int j = 0; j < inner->count; j += LANES) {
    const Points points = SimplexPoints(S, Load(inner->u + j), Load(inner->v + j));

    Store(y[0] + j, points.x);
    Store(y[1] + j, points.y);
    Store(y[2] + j, points.z);
  }
  for (int i = 0; i < outer->count; i++, outer_weight += m) {
    const Points  x      = Alongs(Alongs(group->corner, Splat(outer->u[i]), group->edge[0]), Splat(outer->v[i]), group->edge[1]);
    const double *weight = assembly->monomial_weights[inner_degree];
    Real          sum[MAX_MOMENTS];

    UNROLL for (int b = 0; b < m; b++) sum[b] = (Real){0};
    for (int j = 0; j < inner->count; j++, weight += m) {
      const Real kernel = Green(dim, Offsets(x, (Point){y[0][j], y[1][j], y[2][j]}));

      UNROLL for (int b = 0; b < m; b++) sum[b] += weight[b] * kernel;
    }
    for (int a = 0; a < m; a++) UNROLL for (int b = 0; b < m; b++) moments[a * m + b] += outer_weight[a] * sum[b];
  }
}

INLINE void GroupMoments(int dim, int m, const Assembly *assembly, const Group *group, int cell, Real moments[])
{
  const Simplex *S      = &assembly->space->cells[cell].simplex;
  const Reach   *reach  = &assembly->pairs.reach;
  const int      factor = assembly->space->element.moments.degree;
  const Real     gap    = Root(Squares(Offsets(group->center, S->center)));
  const Real     outer = (gap - S->radius) / group->radius, inner = (gap - group->radius) / S->radius, never = Splat(INFINITY);
  const Bits     close       = (outer < reach->ratio[BULK_ORDER]) | (inner < reach->ratio[BULK_ORDER]);
  const double   outer_ratio = Least(Select(close, never, outer)), inner_ratio = Least(Select(close, never, inner));

  for (int a = 0; a < m * m; a++) moments[a] = (Real){0};
  if (outer_ratio < INFINITY)
    ProductRule(dim, m, assembly, group, DegreeForRatio(reach, outer_ratio, factor), S, DegreeForRatio(reach, inner_ratio, factor),
                moments);
  for (int l = 0; l < group->count; l++) {
    if (!close[l]) continue;
    const bool    swap = group->cell[l] < cell;
    const double *pair = AssemblyGetMoments(assembly, MaxInt(group->cell[l], cell), MinInt(group->cell[l], cell));

    for (int a = 0; a < m; a++)
      for (int b = 0; b < m; b++) moments[a * m + b][l] = pair[swap ? b * m + a : a * m + b];
  }
}

INLINE void GroupPotentials(int dim, int m, const Near *near, const Group *group)
{
  const size_t width = (size_t)Components(dim) * m;

  memset(near->potentials, 0, sizeof(Real) * width * near->columns.cluster->size);
  for (int c = 0; c < near->columns.count; c++) {
    GroupMoments(dim, m, near->assembly, group, near->columns.cell[c], near->moments);
    for (const Shape *shape = near->shapes + near->first[c]; shape < near->shapes + near->first[c + 1]; shape++) {
      Real *restrict potential = near->potentials + width * shape->column;

      for (int a = 0; a < m; a++) UNROLL for (int k = 0; k < Components(dim); k++)
        {
          Real sum = potential[k * m + a];

          UNROLL for (int b = 0; b < m; b++) sum += near->moments[a * m + b] * shape->curl[k * m + b];
          potential[k * m + a] = sum;
        }
    }
  }
}

/* Tests the potentials with the curls of the group's shape functions. */
INLINE void AddRows(int dim, int m, const Near *near, const Group *group, Matrix block)
{
  const Space *space = near->assembly->space;
  const int    width = Components(dim) * m;

  for (int node = 0; node < space->nodes; node++) {
    int row[LANES], lane[LANES], count = 0;

    memset(near->curls, 0, sizeof(Real) * width);
    for (int l = 0; l < group->count; l++) {
      double curl[3 * MAX_MOMENTS];

      row[count] = AssemblyRow(near->assembly, near->rows.cluster, group->cell[l], node);
      if (row[count] == block.m) continue;
      lane[count++] = l;
      ExpandCurl(space, group->cell[l], node, curl);
      for (int a = 0; a < width; a++) near->curls[a][l] = curl[a];
    }
    for (int j = 0; j < block.n && count; j++) {
      double *column = (double *)block.data + j * block.cs;
      Real    sum    = {0};

      UNROLL for (int a = 0; a < width; a++) sum += near->curls[a] * near->potentials[(size_t)j * width + a];
      for (int i = 0; i < count; i++) column[row[i]] += sum[lane[i]];
    }
  }
}

INLINE void AddGroup(int dim, int m, const Near *near, const Group *group, Matrix block)
{
  GroupPotentials(dim, m, near, group);
  AddRows(dim, m, near, group, block);
}

Status SIMD_NAME(NearField)(void *context, Arena *arena, const Cluster *t, const Cluster *s, Matrix block)
{
  const ArenaMark mark     = ArenaGetMark(arena);
  const Assembly *assembly = context;
  const int       dim = assembly->space->dim, m = assembly->space->element.moments.count;
  Near            near = {.assembly = assembly};

  TRY(AssemblyGetPatch(assembly, arena, t, &near.rows));
  TRY(AssemblyGetPatch(assembly, arena, s, &near.columns));
  TRY(ExpandColumns(arena, &near));
  ARENA_NEW(arena, near.moments, m * m);
  ARENA_NEW(arena, near.potentials, (size_t)s->size * Components(dim) * m);
  ARENA_NEW(arena, near.curls, Components(dim) * m);
  MatrixZero(block);
  for (int first = 0; first < near.rows.count; first += LANES) {
    Group group;

    GroupSetUp(assembly->space, &near.rows, first, &group);
    SPECIALIZE(AddGroup, dim, m, 1, 3, 6, &near, &group, block);
  }
  for (int j = 0; j < s->size; j++) {
    double *column = Columns(block, j, 1).data;

    for (int i = 0; i < t->size; i++) column[i] *= assembly->factor[t->first + i] * assembly->factor[s->first + j];
  }
  ArenaRelease(arena, mark);
  return STATUS_OK;
}
