/* The moments of two faces that do not touch. The potentials of the monomials on the inner face are integrated over the outer one.
   Either integral takes a plain rule if the other face is far enough. If not, the outer takes a graded rule, and the inner the closed
   form where that is stable and a graded rule where it is not. */
#include "bem/analytic.h"
#include "bem/graded.h"
#include "bem/pair.h"

static const double LEAST_RATIO = 1.35; /* nearer than this many radii, a plain rule costs more than the other means */

typedef struct {
  Face    face;
  Simplex simplex;
  Simplex reference; /* the face in the cell's barycentric coordinates */
} Side;

/* The points of a rule, and their weights times each monomial. */
typedef struct {
  int    count;
  double x[MAX_RULE_POINTS], y[MAX_RULE_POINTS], z[MAX_RULE_POINTS];
  double weight[MAX_MOMENTS * MAX_RULE_POINTS]; /* by register of points, then by monomial, then by lane */
} Samples;

typedef struct {
  const Space *space;
  const Reach *reach;
  Side         outer, inner;
  const Rule  *inner_rule; /* NULL if the faces are too close */
  Samples     *inner_samples;
  double       range; /* of the closed form */
  Real        *sum;   /* by outer monomial, then by inner */
} Integral;

typedef struct {
  const Integral *integral;
  Point           x;
  Real            sum[MAX_MOMENTS];
} PointIntegral;

static void SideSetUp(Face face, Side *side)
{
  static const Point unit[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  Point              corner[3];
  int                count = 0;

  for (int k = 0; k < 3; k++)
    if (face.corners >> k & 1) {
      corner[count]                   = face.cell->simplex.corner[k];
      side->reference.corner[count++] = unit[k];
    }
  for (int k = count; k < 3; k++) side->reference.corner[k] = side->reference.corner[0];
  side->face    = face;
  side->simplex = count == face.cell->simplex.corners ? face.cell->simplex : SimplexFromCorners(count, corner);
}

/* A register of the rule's points, from point i on, with their weights times each monomial. */
INLINE Points Expand(const Monomials *monomials, const Side *side, const Rule *rule, int i, Real weight[])
{
  const Real   u = Load(rule->u + i), v = Load(rule->v + i);
  const Points lambda = SimplexPoints(&side->reference, u, v);
  Points       raised[MAX_DEGREE];

  raised[0] = (Points){Load(rule->weight + i), Splat(1), Splat(1)};
  for (int e = 0; e < monomials->degree; e++)
    raised[e + 1] = (Points){raised[e].x * lambda.x, raised[e].y * lambda.y, raised[e].z * lambda.z};
  for (int a = 0; a < monomials->count; a++) {
    const int *power = monomials->power[a];

    weight[a] = raised[power[0]].x * raised[power[1]].y * raised[power[2]].z;
  }
  return SimplexPoints(&side->simplex, u, v);
}

static void Sample(const Monomials *monomials, const Side *side, const Rule *rule, Samples *samples)
{
  samples->count = rule->count;
  for (int i = 0; i < rule->count; i += LANES) {
    Real         weight[MAX_MOMENTS];
    const Points y = Expand(monomials, side, rule, i, weight);

    Store(samples->x + i, y.x);
    Store(samples->y + i, y.y);
    Store(samples->z + i, y.z);
    for (int b = 0; b < monomials->count; b++) Store(samples->weight + i * monomials->count + b * LANES, weight[b]);
  }
}

INLINE void SumSamples(int dim, int m, const Samples *samples, Points x, Real potential[])
{
  Real sum[MAX_MOMENTS];

  UNROLL for (int b = 0; b < m; b++) sum[b] = (Real){0};
  for (unsigned j = 0; j < (unsigned)samples->count; j++) {
    const Real    kernel = Green(dim, Offsets(x, (Point){samples->x[j], samples->y[j], samples->z[j]}));
    const double *weight = samples->weight + j / LANES * LANES * m + j % LANES;

    UNROLL for (int b = 0; b < m; b++) sum[b] += weight[b * LANES] * kernel;
  }
  UNROLL for (int b = 0; b < m; b++) potential[b] = sum[b];
}

static void ConsumeInner(void *context, const Rule *part)
{
  PointIntegral   *point     = context;
  const Space     *space     = point->integral->space;
  const Monomials *monomials = &space->element.moments;

  for (int i = 0; i < part->count; i += LANES) {
    Real       weight[MAX_MOMENTS];
    const Real kernel = Green(space->dim, Offsets(Expand(monomials, &point->integral->inner, part, i, weight), point->x));

    for (int b = 0; b < monomials->count; b++) point->sum[b] += weight[b] * kernel;
  }
}

static void ClosePotentials(const Integral *integral, const Points *x, int lanes, Real potential[])
{
  const Monomials *monomials = &integral->space->element.moments;
  const Side      *inner     = &integral->inner;
  const Real       square    = Squares(Offsets(*x, inner->simplex.center));

  if (integral->range > 0) SIMD_NAME(TrianglePotentials)(inner->face.cell, monomials, x, potential);
  else memset(potential, 0, sizeof(Real) * monomials->count);
  for (int l = 0; l < lanes; l++) {
    if (square[l] < integral->range * integral->range) continue;
    PointIntegral point;
    const Grading grading = {&integral->space->rules, integral->reach->decay, monomials->degree, false, ConsumeInner, &point};

    point.integral = integral;
    point.x        = GetLane(x, l);
    memset(point.sum, 0, sizeof(Real) * monomials->count);
    const Simplex singular = SimplexFromCorners(1, &point.x);

    GradedRule(&grading, &inner->simplex, &singular);
    for (int b = 0; b < monomials->count; b++) potential[b][l] = Sum(point.sum[b]);
  }
}

INLINE void AddOuter(int dim, int m, const Integral *integral, const Rule *part)
{
  for (int i = 0; i < part->count; i += LANES) {
    Real         weight[MAX_MOMENTS], potential[MAX_MOMENTS];
    const Points x = Expand(&integral->space->element.moments, &integral->outer, part, i, weight);

    if (integral->inner_rule) SumSamples(dim, m, integral->inner_samples, x, potential);
    else ClosePotentials(integral, &x, PetscMin(LANES, part->count - i), potential);
    for (int a = 0; a < m; a++) UNROLL for (int b = 0; b < m; b++) integral->sum[a * m + b] += weight[a] * potential[b];
  }
}

static void ConsumeOuter(void *context, const Rule *part)
{
  const Integral *integral = context;

  SPECIALIZE(AddOuter, integral->space->dim, integral->space->element.moments.count, 1, 3, 6, integral, part);
}

static const Rule *PlainRule(const Integral *integral, const Simplex *domain, const Simplex *other)
{
  const Space *space = integral->space;

  if (domain->corners == 1) return &space->rules.vertex;
  const double ratio  = SimplexDistance(other, domain->center) / domain->radius;
  const int    degree = DegreeForRatio(integral->reach, ratio, space->element.moments.degree);

  return ratio >= LEAST_RATIO && degree <= MAX_RULE_DEGREE ? RuleOfDegree(&space->rules, domain->corners, degree) : NULL;
}

void SIMD_NAME(AddDisjointMoments)(const Space *space, const Reach *reach, Face A, Face B, double weight, double moments[])
{
  const Monomials *monomials = &space->element.moments;
  const int        m = monomials->count, a = __builtin_popcount(A.corners), b = __builtin_popcount(B.corners);
  const bool       swap = a != b ? a > b : A.cell->measure > B.cell->measure; /* the larger face is the inner one */
  Real             sum[m * m];
  Samples          samples;
  Integral         integral;

  integral.space         = space;
  integral.reach         = reach;
  integral.inner_samples = &samples;
  integral.sum           = memset(sum, 0, sizeof(sum));
  SideSetUp(swap ? B : A, &integral.outer);
  SideSetUp(swap ? A : B, &integral.inner);
  const Side *outer = &integral.outer, *inner = &integral.inner;
  const Rule *rule = PlainRule(&integral, &outer->simplex, &inner->simplex);

  integral.inner_rule = PlainRule(&integral, &inner->simplex, &outer->simplex);
  integral.range      = 0;
  if (integral.inner_rule) Sample(monomials, inner, integral.inner_rule, &samples);
  else if (inner->simplex.corners == 3)
    integral.range = SIMD_NAME(TrianglePotentialsRange)(inner->face.cell, monomials->degree, reach->decay);
  if (rule) ConsumeOuter(&integral, rule);
  else
    GradedRule(&(Grading){&space->rules, reach->decay, monomials->degree, true, ConsumeOuter, &integral}, &outer->simplex, &inner->simplex);
  for (int i = 0; i < m; i++)
    for (int j = 0; j < m; j++) moments[swap ? j * m + i : i * m + j] += weight * Sum(sum[i * m + j]);
}
