#include "dense/threads.h"
#include <cblas.h>
#include <stdatomic.h>

static _Thread_local double flop_count __attribute__((tls_model("initial-exec")));

void FlopsAdd(double flops)
{
  flop_count += flops;
}

double FlopsTake(void)
{
  const double flops = flop_count;

  flop_count = 0;
  return flops;
}

Status ParallelFor(int threads, int count, TaskFn *task, void *context)
{
  const int  blas_threads = openblas_get_num_threads();
  atomic_int next = 0, failure = STATUS_OK;
  double     flops = 0;

  if (blas_threads > 1) openblas_set_num_threads(1);
#pragma omp parallel num_threads(MaxInt(1, MinInt(threads, count))) reduction(+ : flops)
  {
    Arena arena = {0};

    for (int index; failure == STATUS_OK && (index = next++) < count;) {
      const Status status = task(context, &arena, index);

      if (status != STATUS_OK) failure = (int)status;
      ArenaRelease(&arena, (ArenaMark){0});
    }
    ArenaDestroy(&arena);
    flops += FlopsTake();
  }
  if (blas_threads > 1) openblas_set_num_threads(blas_threads);
  FlopsAdd(flops);
  return (Status)failure;
}
