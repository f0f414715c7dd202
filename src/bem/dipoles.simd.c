#include "bem/dipoles.h"
#include "bem/lanes.h"

INLINE Points LoadPoints(double *const from[3], int i)
{
  return (Points){Load(from[0] + i), Load(from[1] + i), Load(from[2] + i)};
}

/* From |r|^2, n_x . n_y and dim (n_x . r) (n_y . r). */
INLINE Real Kernel(int dim, Real square, Real parallel, Real radial)
{
  const Real inverse = InverseRoot(square), inverse2 = inverse * inverse;

  return (parallel - radial * inverse2) * (dim == 3 ? inverse2 * inverse : inverse2);
}

static double Residual(int dim, const CrossSide *side, const CrossSide *other, int j, int rank, int *largest)
{
  const size_t stride = (size_t)side->dipoles.count, other_stride = (size_t)other->dipoles.count;
  const Point  y      = DipolePoint(&other->dipoles, j);
  const Points m      = SplatPoint(DipoleMoment(&other->dipoles, j));
  double      *result = side->factor + rank * stride, coefficient[rank + 1];
  Real         norm = {0}, best = {0}, where = {0};

  for (int l = 0; l < rank; l++) coefficient[l] = other->factor[l * other_stride + j];
  for (int i = 0; i < (int)stride; i += LANES) {
    const Points  r = Offsets(LoadPoints(side->dipoles.point, i), y), n = LoadPoints(side->dipoles.moment, i);
    const double *factor = side->factor + i;
    Real          sum[4] = {Kernel(dim, Squares(r), Dots(n, m), (double)dim * Dots(n, r) * Dots(m, r))};
    int           l      = 0;

    for (; l + 4 <= rank; l += 4) UNROLL for (int k = 0; k < 4; k++) sum[k] -= coefficient[l + k] * Load(factor + (l + k) * stride);
    for (; l < rank; l++) sum[1] -= coefficient[l] * Load(factor + l * stride);
    const Real value = (sum[0] + sum[1]) + (sum[2] + sum[3]), square = value * value * Load(side->unused + i);

    Store(result + i, value);
    norm += value * value;
    where = Select(square > best, Splat(i), where);
    best  = Select(square > best, square, best);
  }
  int lane = 0;

  for (int l = 1; l < LANES; l++) lane = best[l] > best[lane] ? l : lane;
  *largest = best[lane] > 0 ? (int)where[lane] + lane : -1;
  return Sum(norm);
}

/* With x = center + d, only d varies over the rule, and it is normal to n_x. */
INLINE void IntegrateCell(int dim, int nodes, const Cell *cell, const Rule *rule, const double weights[], const Dipoles *sources,
                          double *row[])
{
  const Simplex *S  = &cell->simplex;
  const Points   e1 = SplatPoint(SimplexEdge(S, 1)), e2 = SplatPoint(SimplexEdge(S, 2)), n = SplatPoint(Times(cell->measure, cell->normal));
  double         u[MAX_RULE_POINTS], v[MAX_RULE_POINTS], dd[MAX_RULE_POINTS];

  for (int i = 0; i < rule->count; i += LANES) {
    const Real   du = Load(rule->u + i) - 1.0 / dim, dv = Load(rule->v + i) - 1.0 / dim;
    const Points d = Alongs((Points){du * e1.x, du * e1.y, du * e1.z}, dv, e2);

    Store(u + i, du);
    Store(v + i, dv);
    Store(dd + i, Dots(d, d));
  }
  for (int l = 0; l < sources->count; l += LANES) {
    const Points  r = Offsets(LoadPoints(sources->point, l), S->center), m = LoadPoints(sources->moment, l);
    const Real    rr = Dots(r, r), ru = -2 * Dots(r, e1), rv = -2 * Dots(r, e2), parallel = Dots(n, m), height = (double)dim * Dots(n, r);
    const Real    mr = height * Dots(m, r), mu = height * Dots(m, e1), mv = height * Dots(m, e2);
    const double *weight = weights;
    Real          sum[MAX_NODES];

    UNROLL for (int a = 0; a < nodes; a++) sum[a] = (Real){0};
    for (int i = 0; i < rule->count; i++, weight += nodes) {
      const Real kernel = Kernel(dim, rr + dd[i] + u[i] * ru + v[i] * rv, parallel, mr - u[i] * mu - v[i] * mv);

      UNROLL for (int a = 0; a < nodes; a++) sum[a] += weight[a] * kernel;
    }
    UNROLL for (int a = 0; a < nodes; a++) Store(row[a] + l, Load(row[a] + l) + sum[a]);
  }
}

static Status Integrate(const Assembly *assembly, const Patch *patch, const Dipoles *sources, const Reach *reach, Matrix A)
{
  const Space *space = assembly->space;

  MatrixZero(A);
  for (int c = 0; c < patch->count; c++) {
    const Cell *cell    = &space->cells[patch->cell[c]];
    Real        nearest = Splat(INFINITY);
    double     *row[MAX_NODES];

    for (int l = 0; l < sources->count; l += LANES) {
      const Real square = Squares(Offsets(LoadPoints(sources->point, l), cell->simplex.center));

      nearest = Select(square < nearest, square, nearest);
    }
    const int degree = DegreeForRatio(reach, sqrt(Least(nearest)) / cell->simplex.radius, space->element.shapes.degree);

    if (degree > MAX_RULE_DEGREE) return STATUS_DECLINED;
    for (int a = 0; a < space->nodes; a++) row[a] = (double *)A.data + AssemblyRow(assembly, patch->cluster, patch->cell[c], a) * A.rs;
    SPECIALIZE(IntegrateCell, space->dim, space->nodes, 3, 6, 10, cell, RuleOfDegree(&space->rules, space->dim, degree),
               assembly->shape_weights[degree], sources, row);
  }
  for (int i = 0; i < patch->cluster->size; i++) {
    double *row = (double *)A.data + i * A.rs;

    for (int l = 0; l < A.n; l += LANES) Store(row + l, assembly->factor[patch->cluster->first + i] * Load(row + l));
  }
  return STATUS_OK;
}

const DipoleKernels SIMD_NAME(dipole_kernels) = {Residual, Integrate};
