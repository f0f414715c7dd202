/* The order of the repairs and checks. */
#include "mesh/draft.h"

enum { MAX_ROUNDS = 16 };

static bool Step(Job *job, Draft *d, bool (*step)(Job *, Draft *))
{
  const Scratch *mark    = job->scratch;
  const bool     success = step(job, d);

  JobRelease(job, mark);
  return success;
}

/* Closing a seam can flatten a cell, and dropping that can open another seam. */
static bool Mend(Job *job, Draft *d)
{
  for (int round = 0; round < MAX_ROUNDS; round++) {
    const int merged = d->repairs.merged, hanging = d->repairs.hanging;

    NEED(Step(job, d, DropFlatCells));
    NEED(Step(job, d, DropRepeatedCells));
    NEED(Step(job, d, MergeRimNodes));
    if (d->repairs.merged > merged) continue;
    NEED(Step(job, d, SplitAtHangingNodes));
    if (d->repairs.hanging == hanging) return true;
  }
  return Refuse(job, "its seams cannot be closed near element %" PRId64 ", at %s", d->cells[d->cell_count - 1].tag,
                PlaceOf(d, Position(d, d->cells[d->cell_count - 1].corner[0])).text);
}

bool DraftRepair(Job *job, Draft *d)
{
  NEED(Step(job, d, CentreNodes));
  NEED(Step(job, d, MergeCoincidentNodes));
  NEED(Step(job, d, ExtractCells));
  NEED(Step(job, d, Mend));
  NEED(Step(job, d, PartPolygons));
  NEED(Step(job, d, FindComponents));
  NEED(Step(job, d, CheckCrossings));
  NEED(Step(job, d, OrientOutward));
  NEED(Step(job, d, PartFans));
  NEED(Step(job, d, DropUnusedNodes));
  NoteCount(d, "Merged %d coincident node%s\n", d->repairs.merged);
  NoteCount(d, "Dropped %d unused node%s\n", d->repairs.unused);
  NoteCount(d, "Dropped %d repeated element%s\n", d->repairs.repeated);
  NoteCount(d, d->dim == 3 ? "Dropped %d zero-area element%s\n" : "Dropped %d zero-length element%s\n", d->repairs.flat);
  NoteCount(d, "Split triangles at %d hanging node%s\n", d->repairs.hanging);
  NoteCount(d, "Doubled %d node%s where parts touch at a point\n", d->repairs.parted);
  return true;
}
