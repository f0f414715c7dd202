/* One whole job on any number of ranks and threads: time, memory and messages for each phase. Any -pc_type may be given. */
#include "bench.h"
#include <sys/resource.h>

/* The exchanges of the factor are collective, and PETSc does not log their sizes, so they are counted on the way. */
static Team   plain;
static double collectives, collective_bytes;

static void CountBroadcast(const Team *team, int root, void *data, size_t bytes)
{
  collectives++, collective_bytes += (double)bytes;
  plain.broadcast(team, root, data, bytes);
}

static void CountSum(const Team *team, int root, double *data, size_t count)
{
  collectives++, collective_bytes += 8 * (double)count;
  plain.sum(team, root, data, count);
}

static Status CountAgreement(const Team *team, Status status)
{
  collectives++;
  return plain.agree(team, status);
}

static void ReportMaximum(const char *phase, const char *name, double value)
{
  char label[64];

  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD);
  snprintf(label, sizeof(label), "%s_%s", phase, name);
  Report(label, value);
}

/* What the busiest rank has sent, or taken part in, since the last call. */
static void ReportTraffic(const char *phase)
{
  static double before[2];
  const double  messages = petsc_isend_ct + collectives - before[0], bytes = petsc_isend_len + collective_bytes - before[1];

  ReportMaximum(phase, "messages", messages);
  ReportMaximum(phase, "bytes", bytes);
  before[0] += messages, before[1] += bytes;
}

static void MeasureTraffic(Mat A)
{
  KSP    ksp = Solver(A, "-pc_hchol_tol 0.1");
  Vec    x = RandomVector(A, 1), y = RandomVector(A, 2);
  Shell *shell;

  CHECK_OK(ShellGetAssembled(A, &shell));
  plain               = shell->layout->team;
  shell->layout->team = (Team){plain.rank, plain.size, CountBroadcast, CountSum, CountAgreement};
  ReportTraffic("before");
  CHECK_OK(MatMult(A, x, y));
  ReportTraffic("product");
  CHECK_OK(KSPSetUp(ksp));
  ReportTraffic("factor");
  CHECK_OK(PCApply(PCOf(ksp), x, y));
  ReportTraffic("apply");
  CHECK_OK(VecDestroy(&x) || VecDestroy(&y) || KSPDestroy(&ksp));
}

static double PeakMegabytes(void)
{
  struct rusage usage;

  CHECK_OK(getrusage(RUSAGE_SELF, &usage));
  return (double)usage.ru_maxrss * 1024 / 1e6;
}

int main(int argc, char **argv)
{
  Points    points = {0};
  HCholInfo info;
  PetscBool traffic;
  PetscInt  n;
  Shell    *shell;
  double    seconds;
  Mat       A;

  CHECK_OK(PetscInitialize(&argc, &argv, NULL, NULL));
  ReportMaximum("base", "megabytes", PeakMegabytes());
  FASTEST(seconds, 1, A = Workload(&points));
  Report("read", seconds);
  FASTEST(seconds, 1, Assemble(A));
  CHECK_OK(MatGetSize(A, &n, NULL) || ShellFind(A, &shell));
  Report("unknowns", (double)n);
  Report("assemble", seconds);
  ReportRun("pc", TimeSolver(Solver(A, "")));
  ReportMaximum("peak", "megabytes", PeakMegabytes());
  if (shell) {
    CHECK_OK(MatHCholGetInfo(A, &info));
    Report("operator", info.bytes / 1e6);
    Report("fullest_operator_share", info.max_bytes / info.bytes);
  }
  CHECK_OK(PetscOptionsHasName(NULL, NULL, "-traffic", &traffic));
  if (traffic) MeasureTraffic(A);
  CHECK_OK(MatDestroy(&A));
  free(points.x);
  return PetscFinalize();
}
