/* The start and the end of MPI. The tools do both themselves, so that an error ends them without the page that MPI_Abort() prints. */
#include "common.h"
#include <ftw.h>
#include <unistd.h>

static MPI_Comm farewell; /* on which the ranks that have failed meet, whatever is pending elsewhere */

static int RemoveEntry(const char path[], const struct stat *status, int kind, struct FTW *place)
{
  (void)status, (void)kind, (void)place;
  (void)remove(path);
  return 0;
}

static PetscBool IsLaunched(void)
{
  return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK") ? PETSC_TRUE : PETSC_FALSE;
}

/* All runs of one user that start without mpiexec get the same session folder from Open MPI, and one that ends removes it under another
   that starts. Returns whether this run has a place of its own for it. */
static PetscBool MakeFolder(char folder[PATH_MAX])
{
  const char *const parents[] = {getenv("OMPI_MCA_orte_tmpdir_base"), getenv("TMPDIR"), getenv("TEMP"), getenv("TMP"), P_tmpdir};

  if (IsLaunched()) return PETSC_FALSE;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(parents); i++) {
    if (!parents[i] || !*parents[i] || snprintf(folder, PATH_MAX, "%s/hchol-XXXXXX", parents[i]) >= PATH_MAX) continue;
    if (mkdtemp(folder)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* A single process needs no session folder after the start. So the folder goes at once, and no interrupted run leaves one. */
void SessionBegin(int *argc, char ***argv)
{
  enum { DESCRIPTORS = 8 };
  const char     *given = getenv("TMPDIR");
  char            folder[PATH_MAX], *before = given ? strdup(given) : NULL;
  const PetscBool own = MakeFolder(folder);
  int             provided;

  /* Without mpiexec, Open MPI starts a daemon in case the program spawns ranks, and fails if it finds no ssh. The tools spawn none. */
  (void)setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  if (!IsLaunched()) { /* a single process needs no network, and the search for one takes a fifth of a second */
    (void)setenv("OMPI_MCA_pml", "ob1", 0);
    (void)setenv("OMPI_MCA_btl", "self", 0);
  }
  if (own) {
    (void)setenv("OMPI_MCA_orte_tmpdir_base", folder, 1); /* for Open MPI 4 */
    (void)setenv("TMPDIR", folder, 1);                    /* and for 5 */
    (void)setenv("OMPI_MCA_sharedfp", "^sm", 0);          /* the one part, of MPI-IO, that would use the folder later */
  }
  (void)MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
  (void)MPI_Comm_dup(MPI_COMM_WORLD, &farewell);
  if (own) {
    (void)nftw(folder, RemoveEntry, DESCRIPTORS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    (void)(before ? setenv("TMPDIR", before, 1) : unsetenv("TMPDIR"));
  }
  free(before);
}

static PetscBool AllArriveWithin(double seconds)
{
  const double deadline = MPI_Wtime() + seconds;
  MPI_Request  request;
  int          arrived = 0;

  (void)MPI_Ibarrier(farewell, &request);
  while (MPI_Test(&request, &arrived, MPI_STATUS_IGNORE) == MPI_SUCCESS && !arrived && MPI_Wtime() < deadline) (void)usleep(1000);
  return arrived ? PETSC_TRUE : PETSC_FALSE;
}

/* For a rank that would go on after an error. It may if all the others come here too, and the error is then forgotten. */
PetscBool SessionRecover(void)
{
  if (!AllArriveWithin(PATIENCE_TOGETHER)) return PETSC_FALSE;
  ErrorsForget();
  return PETSC_TRUE;
}

/* Returns the exit status, which is PETSc's code of the error. If all ranks have failed, the first speaks for them. If only some have, the
   others cannot be ended but by force, and the first is given the time to do that before any other speaks. */
int SessionEnd(PetscErrorCode code)
{
  const int status = code > 0 && code < 126 ? (int)code : code != PETSC_SUCCESS;
  int       rank;

  (void)MPI_Comm_rank(farewell, &rank);
  if (code && rank == 0) ErrorsPrint();
  if (code && !AllArriveWithin((ErrorIsCollective() ? PATIENCE_TOGETHER : PATIENCE_ALONE) * (rank ? 2 : 1))) {
    if (rank) ErrorsPrint();
    (void)MPI_Abort(MPI_COMM_WORLD, status);
  }
  (void)MPI_Comm_free(&farewell);
  (void)MPI_Finalize();
  return status;
}
