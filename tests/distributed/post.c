/* Parcels of all lengths arrive whole. A rank without memory, sender or receiver, gives an error on all, by legal calls of MPI. */
// RUN 3:
#include "checkpetsc.h"
#include "distributed/layout.h"
#include "distributed/tuning.h"

static const size_t lengths[] = {5 * POST_PIECE / 2, 0, 1000, POST_PIECE - CACHE_LINE, POST_PIECE, 2 * POST_PIECE - CACHE_LINE};
enum { LENGTHS = sizeof(lengths) / sizeof(lengths[0]) };

/* This thread's allocations fail if they have at least `from` bytes and fewer than `below`. */
typedef struct {
  size_t from, below;
} Shortage;
static _Thread_local Shortage shortage;

void *aligned_alloc(size_t alignment, size_t size)
{
  void *memory = NULL;

  if (size >= shortage.from && size < shortage.below) return NULL;
  return posix_memalign(&memory, PetscMax(alignment, sizeof(void *)), size) ? NULL : memory;
}

#undef MPI_Recv /* PETSc counts messages with a macro */
int MPI_Recv(void *buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm, MPI_Status *status)
{
  MPI_Aint lower, extent;
  int      size;

  CHECK_OK(MPI_Type_get_extent(datatype, &lower, &extent) || MPI_Type_size(datatype, &size));
  CHECK(count < 2 || extent >= size, "the items of a reception overlap");
  return PMPI_Recv(buf, count, datatype, source, tag, comm, status);
}

static char Content(int label, size_t i)
{
  return (char)((i + (size_t)label) % 127);
}

/* Each rank sends each length to all others, and then the news of a failure. Returns the worst that any has met apart from that. */
static Status Round(const Team *team, Shortage sending, Shortage receiving)
{
  const int expected = (LENGTHS + 1) * (team->size - 1);
  int       declined = 0;
  Status    status   = STATUS_OK;

  CHECK_OK(team->reserve(team, 2 * expected));
  team->open(team);
  for (int k = 0; k <= LENGTHS; k++) {
    Parcel *parcel = k < LENGTHS ? ParcelCreate(team->rank * LENGTHS + k, lengths[k]) : NULL;

    for (size_t i = 0; parcel && i < lengths[k]; i++) parcel->data[i] = Content(parcel->label, i);
    shortage = sending;
    for (int rank = 0; rank < team->size; rank++)
      if (rank != team->rank) team->send(team, rank, parcel);
    shortage = (Shortage){0};
    ParcelRelease(parcel);
  }
  shortage = receiving;
  for (int arrived = 0; arrived < expected;) {
    Delivery delivery;

    if (!team->receive(team, &delivery)) continue;
    arrived++;
    if (delivery.status == STATUS_DECLINED) declined++;
    else if (delivery.status != STATUS_OK) status = delivery.status;
    for (size_t i = 0; delivery.parcel && i < lengths[delivery.parcel->label % LENGTHS]; i++)
      CHECK(delivery.parcel->data[i] == Content(delivery.parcel->label, i), "byte %zu of parcel %d is wrong", i, delivery.parcel->label);
    ParcelRelease(delivery.parcel);
  }
  shortage = (Shortage){0};
  team->close(team);
  CHECK(declined == team->size - 1, "%d parcels were declined", declined);
  return TeamAgree(team, status);
}

int main(int argc, char **argv)
{
  const Shortage none = {0}, all = {0, SIZE_MAX}, large = {POST_PIECE, SIZE_MAX}, requests = {0, CACHE_LINE};
  PetscLayout    map;
  Layout        *layout;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscLayoutCreateFromSizes(PETSC_COMM_WORLD, 1, PETSC_DECIDE, 1, &map));
  PetscCall(LayoutCreateEmpty(map, &layout));
  const Team *team = &layout->team;

  CHECK(Round(team, none, team->rank ? none : large) == STATUS_NO_MEMORY, "one receiver lacks room for parcels");
  CHECK(Round(team, none, team->rank ? none : requests) == STATUS_NO_MEMORY, "one receiver lacks room for requests");
  CHECK(Round(team, team->rank ? none : all, none) == STATUS_NO_MEMORY, "one sender lacks room for requests");
  CHECK(Round(team, none, all) == STATUS_NO_MEMORY, "all receivers lack room");
  CHECK_OK(Round(team, none, none));
  PetscCall(LayoutDestroy(&layout));
  PetscCall(PetscLayoutDestroy(&map));
  return PetscFinalize();
}
