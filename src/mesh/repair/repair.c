/* The order of the repairs and checks. */
#include "mesh/repair/draft.h"

static Status Step(Job *job, Draft *d, Status (*step)(Job *, Draft *))
{
  const Scratch *mark   = job->scratch;
  const Status   status = step(job, d);

  JobRelease(job, mark);
  return status;
}

/* Closing a seam can flatten a cell, and dropping that can open another seam. */
static Status Mend(Job *job, Draft *d)
{
  for (int round = 0; round < MAX_MEND_ROUNDS; round++) {
    const int merged = d->repairs.merged, closed = d->repairs.hanging + d->repairs.stitched;

    TRY(Step(job, d, DropFlatCells));
    TRY(Step(job, d, DropRepeatedCells));
    TRY(Step(job, d, MergeRimNodes));
    if (d->repairs.merged > merged) continue;
    TRY(Step(job, d, SplitAtHangingNodes));
    if (d->repairs.hanging + d->repairs.stitched == closed) return STATUS_OK;
  }
  return Refuse(job, "its seams cannot be closed near element %" PRId64 ", at %s", d->cells[d->cell_count - 1].tag,
                PlaceOf(d, Position(d, d->cells[d->cell_count - 1].corner[0])).text);
}

Status DraftRepair(Job *job, Draft *d)
{
  TRY(Step(job, d, SettleDimension));
  TRY(Step(job, d, CentreNodes));
  TRY(Step(job, d, MergeCoincidentNodes));
  TRY(Step(job, d, ChooseShells));
  TRY(Step(job, d, ExtractCells));
  TRY(Step(job, d, DropLids));
  TRY(Step(job, d, Mend));
  TRY(Step(job, d, AddImages));
  TRY(Step(job, d, PartPolygons));
  TRY(Step(job, d, FindComponents));
  TRY(Step(job, d, CloseHoles));
  TRY(Step(job, d, CheckCrossings));
  TRY(Step(job, d, DrainCavities));
  TRY(Step(job, d, DescribeScreens));
  TRY(Step(job, d, OrientOutward));
  TRY(Step(job, d, PartFans));
  TRY(Step(job, d, DropUnusedNodes));
  TRY(Step(job, d, FindBends));
  NoteCount(&d->report, "Merged %d coincident node%s", d->repairs.merged);
  NoteCount(&d->report, "Dropped %d unused node%s", d->repairs.unused);
  NoteCount(&d->report, "Dropped %d repeated element%s", d->repairs.repeated);
  NoteCount(&d->report, d->dim == 3 ? "Dropped %d zero-area element%s" : "Dropped %d zero-length element%s", d->repairs.flat);
  NoteCount(&d->report, "Split triangles at %d hanging node%s", d->repairs.hanging);
  NoteCount(&d->report, "Stitched curved seams at %d node%s that only one side had", d->repairs.stitched);
  NoteCount(&d->report, "Doubled %d node%s where parts touch at a point", d->repairs.parted);
  return STATUS_OK;
}
