#include "mesh/job.h"
#include <locale.h>
#include <stdarg.h>

struct Scratch {
  Scratch    *earlier;
  max_align_t data[];
};

void JobSetFailure(Job *job, PetscErrorCode code, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(job->message, sizeof(job->message), format, arguments);
  va_end(arguments);
  job->code = code;
}

void *JobAllocate(Job *job, size_t count, size_t size)
{
  Scratch *scratch = count < PTRDIFF_MAX / size ? calloc(1, sizeof(Scratch) + count * size) : NULL;

  if (!scratch) {
    JobSetFailure(job, PETSC_ERR_MEM, "out of memory");
    return NULL;
  }
  scratch->earlier = job->scratch;
  job->scratch     = scratch;
  return scratch->data;
}

void JobRelease(Job *job, const Scratch *mark)
{
  while (job->scratch != mark) {
    Scratch *latest = job->scratch;

    job->scratch = latest->earlier;
    free(latest);
  }
}

static bool RunInCLocale(Job *job, JobFn *function, void *ctx)
{
  const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);

  if (!plain) return Fail(job, PETSC_ERR_MEM, "out of memory");
  const locale_t hosts   = uselocale(plain);
  const bool     success = function(job, ctx);
  uselocale(hosts);
  freelocale(plain);
  return success;
}

PetscErrorCode JobRun(MPI_Comm comm, const char verb[], const char object[], JobFn *function, void *ctx)
{
  Job         job  = {0};
  int         code = 0;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0 && !RunInCLocale(&job, function, ctx)) code = (int)job.code;
  JobRelease(&job, NULL);
  PetscCallMPI(MPI_Bcast(&code, 1, MPI_INT, 0, comm));
  if (code) PetscCallMPI(MPI_Bcast(job.message, sizeof(job.message), MPI_CHAR, 0, comm));
  PetscCheck(!code, comm, (PetscErrorCode)code, "Cannot %s %s: %s", verb, object, job.message);
  PetscFunctionReturn(PETSC_SUCCESS);
}
