/* Steps that drop cells. A flat triangle that filled a seam leaves its middle node hanging on a neighbour's edge, and splitting that
   neighbour closes the surface again. */
#include "mesh/repair/draft.h"

Status DropFlatCells(Job *job, Draft *d)
{
  int count = 0;

  for (int c = 0; c < d->cell_count; c++) {
    if (!IsFlat(d, &d->cells[c])) d->cells[count++] = d->cells[c];
  }
  d->repairs.flat += d->cell_count - count;
  d->cell_count = count;
  return count ? STATUS_OK : Refuse(job, "it has no element of nonzero %s", d->dim == 3 ? "area" : "length");
}

Status DropRepeatedCells(Job *job, Draft *d)
{
  int count = 0, *sets, *first;

  SCRATCH(job, sets, d->dim * d->cell_count);
  for (int f = 0; f < d->dim * d->cell_count; f++) sets[f] = FacetNode(d, f, 0);
  TRY(MatchSets(job, d->cell_count, d->dim, sets, &first));
  for (int c = 0; c < d->cell_count; c++) {
    if (first[c] == c) d->cells[count++] = d->cells[c];
  }
  d->repairs.repeated += d->cell_count - count;
  d->cell_count = count;
  return STATUS_OK;
}
