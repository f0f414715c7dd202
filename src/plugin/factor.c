/* Getting a factor that exists and is good enough.

   The computed L satisfies L L^T = A + shift I + E, where E collects what the truncations dropped. So no pivot fails once the shift
   exceeds the norm of E, and far less is enough in practice. The first attempt has no shift, and each failure raises it. A factor that
   needed one proves nothing about A, so it is tried in CG, where an indefinite matrix shows a direction of negative curvature. */
#include "dense/random.h"
#include "dense/threads.h"
#include "distributed/agree.h"
#include "plugin/pcimpl.h"

/* For a sparse matrix accuracy is cheap, and the condition number grows faster. */
static const double first_tolerance = 0.1, first_sparse_tolerance = 0.01, last_tolerance = 1e-13;

enum { COARSE_ETA = 100, WEAK_SIZE = 256 }; /* the partition of a factor by tolerance */

typedef enum { QUALITY_GOOD, QUALITY_POOR, QUALITY_INDEFINITE } Quality;

/* The operand by position, as the core takes it. */
typedef struct {
  Problem    problem;
  double    *weight, *diagonal, *value, *smooth;
  int       *group;
  TileScale *scales;
} Replica;

static PetscErrorCode ReplicaCreate(const HChol *hchol, const Operand *operand, Replica *replica)
{
  const Layout *layout = hchol->layout;

  PetscFunctionBegin;
  if (operand->weighed) PetscCall(LayoutReplicate(layout, operand->weight, &replica->weight));
  PetscCall(LayoutReplicate(layout, operand->diagonal, &replica->diagonal));
  PetscCall(LayoutReplicate(layout, hchol->scale, &replica->smooth));
  PetscCall(PetscMalloc1(layout->tiling->count, &replica->scales));
  if (hchol->G.columns) {
    double *local, *group;

    PetscCall(LayoutReplicate(layout, hchol->G.value, &replica->value));
    PetscCall(PetscMalloc1(layout->rows, &local));
    for (int i = 0; i < layout->rows; i++) local[i] = hchol->G.column[i];
    PetscCall(LayoutReplicate(layout, local, &group));
    PetscCall(PetscMalloc1(layout->tree->n, &replica->group));
    for (int i = 0; i < layout->tree->n; i++) replica->group[i] = (int)group[i];
    PetscCall(PetscFree(local));
    PetscCall(PetscFree(group));
  }
  replica->problem =
      (Problem){operand->H->H,  {operand->sign, replica->weight, replica->diagonal, 0}, hchol->G.columns, replica->group, replica->value,
                replica->smooth};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReplicaDestroy(Replica *replica)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(replica->weight));
  PetscCall(PetscFree(replica->diagonal));
  PetscCall(PetscFree(replica->value));
  PetscCall(PetscFree(replica->smooth));
  PetscCall(PetscFree(replica->group));
  PetscCall(PetscFree(replica->scales));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Dot(const HChol *hchol, const double x[], const double y[], double *dot)
{
  PetscFunctionBegin;
  *dot = 0;
  for (int i = 0; i < hchol->layout->rows; i++) *dot += x[i] * y[i];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, dot, 1, MPI_DOUBLE, MPI_SUM, hchol->layout->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* CG on a random right-hand side. The factor is good if it gains `target` within `steps`, or most of that in half as many. */
static PetscErrorCode Check(HChol *hchol, Operand *operand, int steps, double target, Quality *quality)
{
  const int rows   = hchol->layout->rows;
  Record   *record = &hchol->record;
  double   *r, *z, *p, first = 0, old = 1, energy, curvature;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(hchol_events[EVENT_CHECK], 0, 0, 0, 0));
  PetscCall(PetscCalloc3(hchol->rows + 1, &r, hchol->rows + 1, &z, hchol->rows + 1, &p));
  for (int i = 0; i < rows; i++) r[i] = RandomUnit((uint64_t)hchol->layout->first + (uint64_t)i);
  for (record->steps = 0, *quality = QUALITY_POOR;; record->steps++) {
    PetscCall(PetscArraycpy(z, r, rows));
    PetscCall(SolveStandIn(hchol, AsColumn(z, hchol->rows)));
    PetscCall(Dot(hchol, r, z, &energy));
    if (!record->steps) first = energy;
    if (energy < 0) { /* a coarse inverse need not be definite */
      record->reduction = 1;
      break;
    }
    record->reduction = first > 0 ? sqrt(fabs(energy) / first) : 0;
    if (record->reduction <= (2 * record->steps <= steps ? 10 * target : target)) *quality = QUALITY_GOOD;
    if (*quality == QUALITY_GOOD || record->steps == steps || !isfinite(energy)) break;
    for (int i = 0; i < rows; i++) p[i] = z[i] + energy / old * p[i];
    PetscCall(OperandMultiply(hchol, operand, p, z));
    PetscCall(Dot(hchol, p, z, &curvature));
    if (curvature <= 0) *quality = QUALITY_INDEFINITE;
    if (curvature <= 0) break;
    for (int i = 0; i < rows; i++) r[i] -= energy / curvature * z[i];
    old = energy;
  }
  PetscCall(PetscFree3(r, z, p));
  PetscCall(PetscLogEventEnd(hchol_events[EVENT_CHECK], 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Accuracy ChooseAccuracy(const HChol *hchol, const Operand *operand, const Replica *replica, double tolerance)
{
  const Options *options  = &hchol->options;
  const bool     capped   = options->rank != PETSC_DECIDE;
  Accuracy       accuracy = {
            tolerance, capped ? (int)options->rank : 0, PRECISION_SINGLE, {operand->eta, 0, hchol->layout->tree->clusters->domain}};

  if (!capped) accuracy.partition = (Partition){fmax(operand->eta, COARSE_ETA), WEAK_SIZE, accuracy.partition.keep_zeros};
  accuracy.keep_smooth = !capped && tolerance > 1e-4;
  for (int i = 0; i < hchol->layout->tiling->count; i++) {
    const TileScale scale = replica->scales[i];

    if (tolerance < 5e-5 || tolerance * scale.pivot < 8 * PrecisionEpsilon(PRECISION_SINGLE) * fmax(1, scale.smooth))
      accuracy.precision = PRECISION_DOUBLE;
  }
  if (hchol->record.tightenings > 1) accuracy.precision = PRECISION_DOUBLE; /* rounding may be what the checks found */
  if (options->precision != PC_HCHOL_PRECISION_AUTO)
    accuracy.precision = options->precision == PC_HCHOL_PRECISION_SINGLE ? PRECISION_SINGLE : PRECISION_DOUBLE;
  return accuracy;
}

/* Raises the shift until the factorization succeeds, or until it is beyond any sum of the errors, which leaves the matrix to blame. */
static PetscErrorCode FactorWithShift(HChol *hchol, Replica *replica, Accuracy accuracy, Status *status)
{
  const double many_errors = 1e4;
  double      *shift = &replica->problem.modification.shift, error = 0, growth = 2;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(hchol_events[EVENT_FACTOR], 0, 0, 0, 0));
  for (int i = 0; i < hchol->layout->tiling->count; i++)
    error = fmax(error, 4 * PrecisionEpsilon(accuracy.precision) * fmax(1, replica->scales[i].smooth));
  for (*shift = 0;; *shift = fmax(*shift * (growth += 1), error / 4)) {
    double dropped;

    PetscCall(DistributedDestroy(&hchol->L));
    *status = HMatrixFactor(&replica->problem, replica->scales, accuracy, ProgressBegin(&hchol->progress, "factor", hchol->threads),
                            &hchol->L.H, &dropped);
    ProgressEnd(&hchol->progress);
    hchol->record.factorizations++;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &dropped, 1, MPI_DOUBLE, MPI_MAX, hchol->layout->comm));
    error = fmax(error, dropped);
    if (*status != STATUS_NOT_DEFINITE || *shift >= many_errors * error) break;
  }
  hchol->record.shift = *shift;
  PetscCall(PetscLogFlops(FlopsTake()));
  PetscCall(PetscLogEventEnd(hchol_events[EVENT_FACTOR], 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumLogarithms(HChol *hchol)
{
  double *diagonal, sum = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(hchol->rows, &diagonal));
  PetscCall(LayoutGetDiagonal(hchol->layout, hchol->L.H, diagonal));
  for (int i = 0; i < hchol->rows; i++) sum += 2 * log(fabs(hchol->scale[i]) * (i < hchol->layout->rows ? diagonal[i] : 1));
  PetscCallMPI(MPI_Allreduce(&sum, &hchol->log_determinant, 1, MPI_DOUBLE, MPI_SUM, hchol->layout->comm));
  PetscCall(PetscFree(diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Errors on the way to an inverse are magnified, so the way is more accurate than the result. */
static Accuracy Sharpened(Accuracy accuracy)
{
  accuracy.tolerance /= 10;
  accuracy.rank += accuracy.rank ? accuracy.rank / 2 + 6 : 0;
  return accuracy;
}

static PetscErrorCode Attempt(HChol *hchol, Replica *replica, Status *status)
{
  const Accuracy accuracy = hchol->record.accuracy;
  const bool     invert   = hchol->options.type == PC_HCHOL_INVERSE;

  PetscFunctionBegin;
  PetscCall(DistributedDestroy(&hchol->Z));
  PetscCall(FactorWithShift(hchol, replica, invert ? Sharpened(accuracy) : accuracy, status));
  if (*status == STATUS_OK) PetscCall(SumLogarithms(hchol));
  if (*status != STATUS_OK || !invert) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLogEventBegin(hchol_events[EVENT_INVERT], 0, 0, 0, 0));
  *status =
      HMatrixInvert(hchol->L.H, Sharpened(accuracy), accuracy, ProgressBegin(&hchol->progress, "invert", hchol->threads), &hchol->Z.H);
  ProgressEnd(&hchol->progress);
  PetscCall(DistributedDestroy(&hchol->L));
  PetscCall(PetscLogFlops(FlopsTake()));
  PetscCall(PetscLogEventEnd(hchol_events[EVENT_INVERT], 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tighten(HChol *hchol, Operand *operand, Replica *replica, Status *status)
{
  const bool given = hchol->options.tolerance != PETSC_DECIDE, adaptive = !given && hchol->options.rank == PETSC_DECIDE;
  Record    *record    = &hchol->record;
  double     tolerance = given                                   ? hchol->options.tolerance
                         : !adaptive                             ? last_tolerance
                         : hchol->layout->tree->clusters->domain ? first_sparse_tolerance
                                                                 : first_tolerance;

  PetscFunctionBegin;
  for (*record = (Record){0};; record->tightenings++) {
    Quality quality = QUALITY_GOOD;

    record->accuracy = ChooseAccuracy(hchol, operand, replica, tolerance);
    PetscCall(Attempt(hchol, replica, status));
    if (*status != STATUS_OK) break;
    if (adaptive) PetscCall(Check(hchol, operand, 8, 1e-4, &quality));
    else if (record->shift > 0) PetscCall(Check(hchol, operand, 100, 1e-6, &quality));
    if (quality == QUALITY_INDEFINITE) *status = STATUS_NOT_DEFINITE;
    if (quality != QUALITY_POOR || !adaptive ||
        tolerance <= (hchol->options.precision == PC_HCHOL_PRECISION_SINGLE ? 1e-6 : last_tolerance))
      break;
    tolerance /= record->reduction < 1e-2 ? 5 : record->tightenings ? 100 : 20;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Factor(PC pc, Operand *operand, bool *definite)
{
  HChol  *hchol   = pc->data;
  Replica replica = {0};

  PetscFunctionBegin;
  PetscCall(ReplicaCreate(hchol, operand, &replica));
  Status               status = ProblemMeasure(&replica.problem, hchol->threads, replica.scales);
  const PetscErrorCode error  = status == STATUS_OK ? Tighten(hchol, operand, &replica, &status) : PETSC_SUCCESS;

  PetscCall(ReplicaDestroy(&replica));
  PetscCall(error);
  *definite = status != STATUS_NOT_DEFINITE;
  if (*definite) PetscCall(StatusCheck(hchol->layout->comm, status, "factoring the matrix"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
