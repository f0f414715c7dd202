#include "distributed/team.h"
#include "distributed/agree.h"
#include <omp.h>
#include <unistd.h>

/* MPI counts are ints, so long messages go in pieces. */
enum { PIECE = 1 << 27 };

static MPI_Comm Communicator(const Team *team)
{
  return ((const Layout *)team)->comm;
}

/* A failure of MPI is kept for the next agreement. */
static void Note(const Team *team, int error)
{
  ((Layout *)team)->broken |= error != MPI_SUCCESS;
}

static void Broadcast(const Team *team, int root, void *data, size_t bytes)
{
  for (size_t at = 0; at < bytes; at += PIECE)
    Note(team, MPI_Bcast((char *)data + at, (int)PetscMin(PIECE, bytes - at), MPI_BYTE, root, Communicator(team)));
}

static void Sum(const Team *team, int root, double *data, size_t count)
{
  MPI_Comm comm = Communicator(team);

  for (size_t at = 0; at < count; at += PIECE) {
    const int n = (int)PetscMin(PIECE, count - at);

    if (root < 0) Note(team, MPI_Allreduce(MPI_IN_PLACE, data + at, n, MPI_DOUBLE, MPI_SUM, comm));
    else Note(team, MPI_Reduce(team->rank == root ? MPI_IN_PLACE : data + at, data + at, n, MPI_DOUBLE, MPI_SUM, root, comm));
  }
}

static Status Agree(const Team *team, Status status)
{
  if (((const Layout *)team)->broken) status = STATUS_NO_CONTACT;
  return StatusAgree(Communicator(team), &status) ? STATUS_NO_CONTACT : status;
}

PetscErrorCode TeamInitialize(Layout *layout)
{
  PetscFunctionBegin;
  layout->team = (Team){.broadcast = Broadcast, .sum = Sum, .agree = Agree};
  PetscCallMPI(MPI_Comm_rank(layout->comm, &layout->team.rank));
  PetscCallMPI(MPI_Comm_size(layout->comm, &layout->team.size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Concatenate(MPI_Comm comm, MPI_Datatype type, const void *local, size_t count, void *all_address, size_t *total)
{
  PetscInt64  sum = (PetscInt64)count;
  PetscMPIInt size, bytes, mine = (PetscMPIInt)count, *counts, *starts;
  char       *all;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPIU_INT64, MPI_SUM, comm));
  PetscCheck(sum <= INT_MAX, comm, PETSC_ERR_SUP,
             "Every rank needs the coordinates or the graph, and %" PetscInt64_FMT " numbers are too many", sum);
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCallMPI(MPI_Type_size(type, &bytes));
  PetscCall(PetscMalloc2(size, &counts, size, &starts));
  PetscCallMPI(MPI_Allgather(&mine, 1, MPI_INT, counts, 1, MPI_INT, comm));
  for (int p = 0; p < size; p++) starts[p] = p ? starts[p - 1] + counts[p - 1] : 0;
  PetscCall(PetscMalloc1((size_t)(sum + 1) * (size_t)bytes, &all));
  PetscCallMPI(MPI_Allgatherv(local, mine, type, all, counts, starts, type, comm));
  PetscCall(PetscFree2(counts, starts));
  PetscCall(PetscMemcpy(all_address, (const void *)&all, sizeof(all)));
  if (total) *total = (size_t)sum;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ChooseThreads(MPI_Comm comm, PetscInt requested, int *threads)
{
  const char *launched = getenv("OMPI_COMM_WORLD_LOCAL_SIZE") ? getenv("OMPI_COMM_WORLD_LOCAL_SIZE") : getenv("MPI_LOCALNRANKS");
  PetscMPIInt neighbours, size, world;
  MPI_Comm    node;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCallMPI(MPI_Comm_size(MPI_COMM_WORLD, &world));
  if (size == world && size > 1) {
    PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
    PetscCallMPI(MPI_Comm_size(node, &neighbours));
    PetscCallMPI(MPI_Comm_free(&node));
  } else neighbours = launched ? MaxInt(1, (int)strtol(launched, NULL, 10)) : world; /* ranks outside comm cannot be asked */
  *threads = omp_get_max_threads();
  if (!getenv("OMP_NUM_THREADS")) *threads = MinInt(*threads, MaxInt(1, (int)sysconf(_SC_NPROCESSORS_ONLN) / neighbours));
  if (requested > 0) *threads = (int)requested;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GatherPoints(MPI_Comm comm, PetscInt n, PetscInt N, PetscInt dim, const double local[], double **all)
{
  PetscInt64 count = n, bad = n > 0 && !local;

  PetscFunctionBegin;
  PetscCheck(dim > 0, comm, PETSC_ERR_ARG_OUTOFRANGE, "The space dimension must be positive, not %" PetscInt_FMT, dim);
  for (size_t i = 0; local && i < (size_t)n * (size_t)dim; i++) bad |= !isfinite(local[i]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &bad, 1, MPIU_INT64, MPI_MAX, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPIU_INT64, MPI_SUM, comm));
  PetscCheck(count == N, comm, PETSC_ERR_ARG_SIZ, "The local sizes add up to %" PetscInt64_FMT ", not to %" PetscInt_FMT, count, N);
  PetscCheck(!bad, comm, PETSC_ERR_FP, "The coordinates are missing, or hold NaN or infinity");
  PetscCall(Concatenate(comm, MPI_DOUBLE, local, (size_t)n * (size_t)dim, (void *)all, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
