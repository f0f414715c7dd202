/* Along a line, the potential of a simplex is analytic except where the complex distance to one of its corners or edges vanishes.
   Gauss panels shrink geometrically towards those parameters. A triangle is swept by a fan of lines, itself graded in the same way,
   so the number of points grows only with the logarithms of the distance and of the aspect ratio. */
#include "bem/graded.h"

static const double SHRINK = 0.2, SHORTEST = 1e-14; /* a panel is cut no nearer to its ends, and to no less */

typedef struct {
  double real, imaginary;
} Root;

/* The integral over a parameter in [0, 1]. */
typedef struct Sweep {
  Root root[10];
  int  roots, factor;
  void (*visit)(const struct Sweep *sweep, double parameter, double weight);
  struct Fan *fan;
  double      s, weight; /* of the line */
} Sweep;

/* The points apex + t (left - apex + s (right - left)). */
typedef struct Fan {
  const Grading *grading;
  const Simplex *domain, *singular;
  int            apex, left, right;
  Rule           part;
} Fan;

/* Where |p + t d|^2 = 0. */
static Root RootOfSquare(Point p, Point d)
{
  const double square = Dot(d, d);

  return square > 0 ? (Root){-Dot(p, d) / square, Length(Cross(p, d)) / square} : (Root){0, 1 / SHORTEST};
}

/* The singularities of the potential along the line from a to b. */
static void AddLineRoots(Sweep *sweep, Point a, Point b)
{
  const Simplex *S = sweep->fan->singular;
  const Point    d = Minus(b, a);

  for (int k = 0; k < S->corners; k++) sweep->root[sweep->roots++] = RootOfSquare(Minus(a, S->corner[k]), d);
  for (int k = 0; k < SimplexEdgeCount(S); k++) {
    const Point  edge = Minus(S->corner[(k + 1) % 3], S->corner[k]), p = Minus(a, S->corner[k]);
    const Root   root = RootOfSquare(Cross(p, edge), Cross(d, edge));
    const double foot = Dot(Along(p, root.real, d), edge);

    if (foot > 0 && foot < Dot(edge, edge)) sweep->root[sweep->roots++] = root;
  }
}

static void Panel(const Sweep *sweep, double a, double b)
{
  const Grading *grading = sweep->fan->grading;
  const double   length  = b - a;
  double         ratio = 1 / SHORTEST, nearest = 0;

  /* The Gauss rule converges as on the largest ellipse with foci a and b that holds no root. */
  for (int k = 0; k < sweep->roots; k++) {
    const double x = sweep->root[k].real, y2 = sweep->root[k].imaginary * sweep->root[k].imaginary;
    const double axis = (sqrt((x - a) * (x - a) + y2) + sqrt((x - b) * (x - b) + y2)) / length;

    if (axis < ratio) ratio = axis, nearest = x;
  }
  const double decay  = grading->bounded ? grading->decay + log(length) : grading->decay;
  const double degree = sweep->factor + (decay > 0 ? decay / log(ratio + sqrt(Max(ratio * ratio - 1, SHORTEST))) : 0);

  if (degree > MAX_RULE_DEGREE && length > SHORTEST) {
    const double cut = Max(a + SHRINK * length, Min(nearest, b - SHRINK * length));

    Panel(sweep, a, cut);
    Panel(sweep, cut, b);
    return;
  }
  const Rule *gauss = RuleOfDegree(grading->rules, 2, (int)Max(1, Min(degree, MAX_RULE_DEGREE)));

  for (int i = 0; i < gauss->count; i++) sweep->visit(sweep, a + length * gauss->u[i], length * gauss->weight[i]);
}

static void Flush(Fan *fan)
{
  RulePad(&fan->part);
  fan->grading->consume(fan->grading->context, &fan->part);
  fan->part.count = 0;
}

static void VisitPoint(const Sweep *line, double t, double weight)
{
  Fan   *fan = line->fan;
  double lambda[3];

  lambda[fan->apex]  = 1 - t;
  lambda[fan->left]  = t * (1 - line->s);
  lambda[fan->right] = t * line->s;
  if (fan->part.count == MAX_RULE_POINTS) Flush(fan);
  RuleAppend(&fan->part, lambda[1], lambda[2], line->weight * weight * (fan->domain->corners == 3 ? 2 * t : 1));
}

static void VisitLine(const Sweep *across, double s, double weight)
{
  Fan         *fan    = across->fan;
  const Point *corner = fan->domain->corner;
  Sweep        line   = {.factor = across->factor + fan->domain->corners - 2, .visit = VisitPoint, .fan = fan, .s = s, .weight = weight};

  AddLineRoots(&line, corner[fan->apex], Along(corner[fan->left], s, Minus(corner[fan->right], corner[fan->left])));
  Panel(&line, 0, 1);
}

/* The integral over a line of the fan is singular where its end nears the simplex, and where the line passes a corner of it. */
static void AddFanRoots(Sweep *across)
{
  const Fan  *fan  = across->fan;
  const Point apex = fan->domain->corner[fan->apex], left = fan->domain->corner[fan->left], right = fan->domain->corner[fan->right];
  const Point first = Minus(left, apex), base = Minus(right, left);

  AddLineRoots(across, left, right);
  across->root[across->roots++] = RootOfSquare(first, base);
  for (int k = 0; k < fan->singular->corners; k++) {
    const Point  p    = Minus(fan->singular->corner[k], apex);
    const Root   root = RootOfSquare(Cross(first, p), Cross(base, p));
    const Point  line = Along(first, root.real, base);
    const double foot = Dot(p, line);

    if (foot > 0 && foot < Dot(line, line)) across->root[across->roots++] = root;
  }
}

void GradedRule(const Grading *grading, const Simplex *domain, const Simplex *singular)
{
  Fan    fan;
  Sweep  across   = {.factor = grading->factor, .visit = VisitLine, .fan = &fan};
  double shortest = INFINITY;

  fan.grading    = grading;
  fan.domain     = domain;
  fan.singular   = singular;
  fan.apex       = 0;
  fan.part.count = 0;
  for (int k = 0; k < 3 && domain->corners == 3; k++) { /* the lines of a sliver run along it */
    const double opposite = Length(Minus(domain->corner[(k + 1) % 3], domain->corner[(k + 2) % 3]));

    if (opposite < shortest) shortest = opposite, fan.apex = k;
  }
  fan.left  = (fan.apex + 1) % 3;
  fan.right = (fan.apex + 2) % 3;
  if (domain->corners == 3) {
    AddFanRoots(&across);
    Panel(&across, 0, 1);
  } else VisitLine(&across, 0, 1);
  Flush(&fan);
}
