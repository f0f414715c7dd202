#include "hmatrix/sweep.h"
#include "dense/threads.h"
#include <omp.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { WAIT = -1, FINISHED = -2 };

typedef struct {
  int  done; /* tasks */
  bool busy;
} Row;

typedef struct {
  const Tiling *tiling;
  const Sweep  *sweep;
  Execution     execution;
  Row          *rows;
  int           first, last; /* the rows at work */
  int           exchanged;
  bool          failed;
  omp_lock_t    lock;
  atomic_int    events; /* finished tasks, which idle threads watch */
} Schedule;

static int Tile(const Schedule *schedule, int row)
{
  return schedule->sweep->direction == SWEEP_FORWARD ? row : schedule->tiling->count - 1 - row;
}

static bool IsReady(const Schedule *schedule, int i)
{
  const int j = schedule->rows[i].done;

  if (j != i) return j < i && schedule->rows[j].done > j;
  return i < schedule->exchanged || (schedule->sweep->direction == SWEEP_FORWARD && TilingOwns(schedule->tiling, i));
}

/* Records the end of a task in row `finished`, unless that is WAIT, and claims the row of the next one. */
static int Next(Schedule *schedule, int finished, Status status)
{
  int next = FINISHED;

  omp_set_lock(&schedule->lock);
  if (finished >= 0) {
    schedule->rows[finished] = (Row){schedule->rows[finished].done + 1, false};
    schedule->failed |= status != STATUS_OK;
    schedule->events++;
  }
  while (schedule->first <= schedule->last && schedule->rows[schedule->first].done > schedule->first) schedule->first++;
  for (int i = schedule->first; i <= schedule->last && next < 0 && !schedule->failed; i++)
    if (schedule->rows[i].busy) next = WAIT;
    else if (IsReady(schedule, i)) schedule->rows[next = i].busy = true;
  const double share = (double)schedule->first / schedule->tiling->count;

  omp_unset_lock(&schedule->lock);
  if (schedule->execution.report && finished >= 0 && !omp_get_thread_num()) schedule->execution.report(schedule->execution.context, share);
  return next;
}

static Status Work(void *context, Arena *arena, int worker)
{
  Schedule *schedule = context;
  Status    status   = STATUS_OK;

  (void)worker;
  for (int row = WAIT; row != FINISHED;) {
    const int events = schedule->events;

    row = Next(schedule, row, status);
    while (row == WAIT && schedule->events == events) sched_yield();
    if (row < 0) continue;
    const int i = Tile(schedule, row), j = Tile(schedule, schedule->rows[row].done);

    if (TilingOwns(schedule->tiling, MaxInt(i, j))) status = schedule->sweep->task(schedule->sweep->context, arena, i, j);
    ArenaRelease(arena, (ArenaMark){0});
  }
  return status;
}

/* Runs all tasks of the rows up to `last` that need no further exchange. */
static Status Advance(Schedule *schedule, int last)
{
  schedule->last = last;
  return ParallelFor(schedule->execution.threads, schedule->execution.threads, Work, schedule);
}

Status SweepRun(const Tiling *tiling, const Sweep *sweep, Execution execution)
{
  const int count    = tiling->count;
  Schedule  schedule = {.tiling = tiling, .sweep = sweep, .execution = execution, .rows = calloc((size_t)count + 1, sizeof(Row))};
  Status    status   = schedule.rows ? STATUS_OK : STATUS_NO_MEMORY;

  omp_init_lock(&schedule.lock);
  /* A rank on which the others wait does only what they wait for. The others catch up on their later rows meanwhile. */
  for (; tiling->team->size > 1 && schedule.exchanged < count; schedule.exchanged++) {
    const int i = schedule.exchanged;

    if (status == STATUS_OK) status = Advance(&schedule, sweep->direction == SWEEP_BACKWARD || TilingOwns(tiling, i) ? i : count - 1);
    const Status verdict = sweep->exchange(sweep->context, Tile(&schedule, i), status);

    if (verdict != STATUS_OK) {
      status = verdict;
      break;
    }
  }
  schedule.exchanged = count;
  if (status == STATUS_OK) status = Advance(&schedule, count - 1);
  omp_destroy_lock(&schedule.lock);
  free(schedule.rows);
  return status;
}
