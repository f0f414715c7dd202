/* With r = x - y, the double-layer potential of phi and its gradient are

     u(x) = int phi n . r / |r|^dim,   grad u(x) = int (n x grad phi) x r / |r|^dim,

   divided by FullAngle(dim). The second form, the field of a vortex sheet, is one power less singular than the kernel's gradient. */
#include "bem/graded.h"
#include "bem/hypersingular.h"
#include "dense/threads.h"
#include "distributed/agree.h"
#include "plugin/shell.h"

enum { TASK_POINTS = 64 };
static const double QUADRATURE_ERROR = 1e-11, LEAST_RATIO = 3; /* a point nearer than this many radii gets a rule of its own */

typedef struct {
  const Space  *space;
  const double *density, *points;
  PetscInt      count;
  double       *values, *gradients;
  Reach         reach;
} Evaluation;

typedef struct {
  Point  x, gradient;
  double value;
} Target;

/* The density on one cell, and the targets that the next rule serves. */
typedef struct {
  const Cell *cell;
  Piece       piece;
  Target    **targets;
  int         count;
} Sheet;

static void AddRule(void *context, const Rule *rule)
{
  const Sheet *sheet = context;
  const Cell  *cell  = sheet->cell;

  for (int i = 0; i < rule->count; i++) {
    const double weight = rule->weight[i] * cell->measure, density = weight * PieceValue(&sheet->piece, rule->u[i], rule->v[i]);
    const Point  y      = SimplexPoint(&cell->simplex, rule->u[i], rule->v[i]);
    const Point  vortex = Times(weight, Cross(cell->normal, PieceGradient(&sheet->piece, rule->u[i], rule->v[i])));

    for (int t = 0; t < sheet->count; t++) {
      Target      *target = sheet->targets[t];
      const Point  r      = Minus(target->x, y);
      const double square = Dot(r, r), kernel = square > 0 ? 1 / (cell->simplex.corners == 3 ? square * sqrt(square) : square) : 0;

      target->value += kernel * density * Dot(cell->normal, r);
      target->gradient = Along(target->gradient, kernel, Cross(vortex, r));
    }
  }
}

static void AddCell(const Evaluation *evaluation, int c, int count, Target targets[])
{
  const Space   *space  = evaluation->space;
  const Simplex *S      = &space->cells[c].simplex;
  const int      factor = space->element.shapes.degree;
  Target        *distant[TASK_POINTS], *close;
  Sheet          sheet         = {.cell = &space->cells[c], .targets = &close, .count = 1};
  int            distant_count = 0, degree = 0;

  SpaceRestrict(space, evaluation->density, c, &sheet.piece);
  for (int t = 0; t < count; t++) {
    const double ratio = Length(Minus(targets[t].x, S->center)) / S->radius;

    if (ratio >= LEAST_RATIO) {
      distant[distant_count++] = &targets[t];
      degree                   = MaxInt(degree, DegreeForRatio(&evaluation->reach, ratio, factor));
    } else {
      const Simplex singular = SimplexFromCorners(1, &targets[t].x);

      close = &targets[t];
      GradedRule(&(Grading){&space->rules, evaluation->reach.decay, factor, false, AddRule, &sheet}, S, &singular);
    }
  }
  sheet.targets = distant;
  sheet.count   = distant_count;
  AddRule(&sheet, RuleOfDegree(&space->rules, space->dim, degree));
}

static Status Evaluate(void *context, Arena *arena, int task)
{
  const Evaluation *evaluation = context;
  const Space      *space      = evaluation->space;
  const size_t      first = (size_t)task * TASK_POINTS, dim = (size_t)space->dim;
  const int         count = (int)PetscMin(TASK_POINTS, (size_t)evaluation->count - first);
  Target           *targets;

  ARENA_NEW(arena, targets, count);
  for (int t = 0; t < count; t++) targets[t] = (Target){.x = SpaceFromUser(space, evaluation->points + (first + t) * dim)};
  for (int c = 0; c < space->cell_count; c++) AddCell(evaluation, c, count, targets);
  for (int t = 0; t < count; t++) {
    const Point gradient = Times(1 / (FullAngle(space->dim) * space->unit), targets[t].gradient);

    if (evaluation->values) evaluation->values[first + t] = targets[t].value / FullAngle(space->dim);
    if (evaluation->gradients)
      memcpy(evaluation->gradients + (first + t) * dim, (const double[]){gradient.x, gradient.y, gradient.z}, dim * sizeof(double));
  }
  return STATUS_OK;
}

static PetscErrorCode CheckPoints(MPI_Comm comm, int dim, PetscInt count, const PetscReal points[])
{
  int valid = count == 0 || (count > 0 && points);

  PetscFunctionBegin;
  for (size_t i = 0; valid && i < (size_t)count * (size_t)dim; i++) valid = isfinite(points[i]) != 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &valid, 1, MPI_INT, MPI_MIN, comm));
  PetscCheck(valid, comm, PETSC_ERR_ARG_WRONG, "The points are NULL, their count is negative, or a coordinate is NaN or infinite");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  MatHypersingularEvaluatePotential - Evaluates the double-layer potential of a density, and its gradient, at points off the surface

  Collective

  Input Parameters:
+ A       - a matrix from `MatCreateHypersingular()` or `MatCreateHypersingularSaddle()`; it need not be assembled
. density - the coefficients of the density phi
. count   - the number of this rank's points, which may be 0
- points  - their coordinates, 2 or 3 each

  Output Parameters:
+ values    - the potential at each point, or `NULL`
- gradients - its gradient, 2 or 3 components for each point, or `NULL`

  Level: intermediate

  Notes:
  The potential is u(x) = int phi(y) dG(x - y)/dn(y) dy, where the normal n leaves the solid. It rises by phi across the surface in
  the direction of n, and du/dn = -W phi on both sides. So if W phi = n_i, then x_i + u is the potential of a unit stream past the body.

  Points may lie very close to the surface, but u has no value on it. Each point costs one integral over every cell.

.seealso: `MatCreateHypersingular()`, `MatHypersingularWrite()`
@*/
PetscErrorCode MatHypersingularEvaluatePotential(Mat A, Vec density, PetscInt count, const PetscReal points[], PetscScalar values[],
                                                 PetscScalar gradients[])
{
  Evaluation evaluation = {.points = points, .count = count, .reach = ReachForError(QUADRATURE_ERROR)};
  Vec        whole;
  int        threads;

  PetscFunctionBegin;
  evaluation.values    = values;
  evaluation.gradients = gradients;
  PetscCall(HypersingularGetSpace(A, density, &evaluation.space));
  PetscCall(CheckPoints(PetscObjectComm((PetscObject)A), evaluation.space->dim, count, points));
  PetscCall(ShellGetThreads(A, &threads));
  PetscCall(GatherCoefficients(density, PETSC_TRUE, &whole));
  PetscCall(VecGetArrayRead(whole, &evaluation.density));
  const Status status = ParallelFor(threads, (int)(count / TASK_POINTS + (count % TASK_POINTS > 0)), Evaluate, &evaluation);

  PetscCall(VecRestoreArrayRead(whole, &evaluation.density));
  PetscCall(VecDestroy(&whole));
  PetscCall(StatusCheck(PetscObjectComm((PetscObject)A), status, "evaluating the potential"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
