/* The moments of two faces that do not touch. The potentials of the monomials on the inner face are integrated over the outer one.
   Either integral takes a plain rule if the other face is far enough. If not, the outer takes a graded rule and the inner a closed form:
   that of the triangle, or for a sliver, on which it is unstable, that of each line of a fan. */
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
  Triangle     triangle; /* the inner face, if it is a close one */
  Real        *sum;      /* by outer monomial, then by inner */
} Integral;

/* The potentials of a triangle at a register of points, summed over the lines from its apex. */
typedef struct {
  const Integral *integral;
  const Points   *x;
  int             apex;
  Real           *potential;
} LineSum;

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

/* On the line from the apex to the point s of the opposite edge, the barycentric coordinates are 1 - t, t (1 - s) and t s.
   The Jacobian 2 t raises the degree by one. */
static void ConsumeLines(void *context, const Rule *part)
{
  const LineSum   *lines     = context;
  const Integral  *integral  = lines->integral;
  const Monomials *monomials = &integral->space->element.moments;
  const Point     *corner    = integral->inner.simplex.corner;
  const int        left = (lines->apex + 1) % 3, right = (lines->apex + 2) % 3;

  for (int i = 0; i < part->count; i++) {
    const double  s                     = part->u[i];
    const Segment segment               = SegmentBetween(corner[lines->apex], Along(corner[left], s, Minus(corner[right], corner[left])));
    double        raised[2][MAX_DEGREE] = {{2 * part->weight[i]}, {1}};
    Real          mean[MAX_DEGREE + 1];

    SIMD_NAME(SegmentPotentials)(3, &integral->space->rules, integral->reach, &segment, monomials->degree + 1, lines->x, mean);
    for (int e = 0; e < monomials->degree; e++) raised[0][e + 1] = raised[0][e] * (1 - s), raised[1][e + 1] = raised[1][e] * s;
    for (int a = 0; a < monomials->count; a++) {
      const int *power = monomials->power[a];

      lines->potential[a] += raised[0][power[left]] * raised[1][power[right]] * mean[power[left] + power[right] + 1];
    }
  }
}

static void CloseTriangle(const Integral *integral, const Points *x, Real potential[])
{
  const Monomials *monomials = &integral->space->element.moments;
  const Simplex   *S         = &integral->inner.simplex;
  LineSum          lines     = {integral, x, 0, potential};
  Point            points[LANES];

  if (-Least(-Squares(Offsets(*x, S->center))) < PetscSqr(integral->triangle.range)) {
    SIMD_NAME(TrianglePotentials)(&integral->triangle, monomials->degree, x, potential);
    return;
  }
  lines.apex = FanApex(S);
  memset(potential, 0, sizeof(Real) * monomials->count);
  for (int l = 0; l < LANES; l++) points[l] = GetLane(x, l);
  GradedLines(&(Grading){&integral->space->rules, integral->reach->decay, monomials->degree, true, ConsumeLines, &lines}, S, LANES, points);
}

static void CloseSegment(const Integral *integral, const Points *x, Real potential[])
{
  const Space     *space     = integral->space;
  const Monomials *monomials = &space->element.moments;
  const Segment    segment   = SegmentBetween(integral->inner.simplex.corner[0], integral->inner.simplex.corner[1]);
  const int        absent = __builtin_ctz(~integral->inner.face.corners), end = absent == 2 ? 1 : 2;
  Real             mean[MAX_DEGREE];

  SIMD_NAME(SegmentPotentials)(space->dim, &space->rules, integral->reach, &segment, monomials->degree, x, mean);
  for (int a = 0; a < monomials->count; a++) potential[a] = monomials->power[a][absent] ? (Real){0} : mean[monomials->power[a][end]];
}

INLINE void AddOuter(int dim, int m, const Integral *integral, const Rule *part)
{
  for (int i = 0; i < part->count; i += LANES) {
    Real         weight[MAX_MOMENTS], potential[MAX_MOMENTS];
    const Points x = Expand(&integral->space->element.moments, &integral->outer, part, i, weight);

    if (integral->inner_rule) SumSamples(dim, m, integral->inner_samples, x, potential);
    else if (integral->inner.simplex.corners == 3) CloseTriangle(integral, &x, potential);
    else CloseSegment(integral, &x, potential);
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
  if (integral.inner_rule) Sample(monomials, inner, integral.inner_rule, &samples);
  else if (inner->simplex.corners == 3) SIMD_NAME(TriangleSetUp)(inner->face.cell, monomials->degree, reach, &integral.triangle);
  if (rule) ConsumeOuter(&integral, rule);
  else
    GradedRule(&(Grading){&space->rules, reach->decay, monomials->degree, true, ConsumeOuter, &integral}, &outer->simplex, &inner->simplex);
  for (int i = 0; i < m; i++)
    for (int j = 0; j < m; j++) moments[swap ? j * m + i : i * m + j] += weight * Sum(sum[i * m + j]);
}
