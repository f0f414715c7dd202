/* Steps that check, merge and drop nodes. */
#include "mesh/draft.h"
#include <float.h>

#define MAX_LENGTH 1e30

/* Also settles the dimension. Only the nodes of elements count. */
bool CentreNodes(Job *job, Draft *d)
{
  int highest = 0;

  if (!d->element_count) return Refuse(job, "it has no line, surface or volume elements");
  Box bounds = BoxAt(Position(d, d->elements[0].corner[0]));
  for (const Element *e = d->elements; e < d->elements + d->element_count; e++) {
    highest = PetscMax(highest, ShapeDimension(e->shape));
    for (int k = 0; k < ShapeCorners(e->shape); k++) {
      const Point   x   = Position(d, e->corner[k]);
      const int64_t tag = d->nodes[e->corner[k]].tag;

      if (!isfinite(x.x + x.y + x.z)) return Refuse(job, "a coordinate of node %" PRId64 " is not a finite number", tag);
      if (Length(x) > MAX_LENGTH) return Refuse(job, "node %" PRId64 " lies beyond the limit of %g", tag, MAX_LENGTH);
      bounds = BoxUnion(bounds, BoxAt(x));
    }
  }
  if (!d->dim) d->dim = highest == 1 ? 2 : 3;
  d->origin   = Between(bounds.low, bounds.high, 0.5);
  d->diameter = Distance(bounds.low, bounds.high);
  d->rounding = 4 * DBL_EPSILON * (Length(d->origin) + d->diameter);
  if (d->diameter < 1 / MAX_LENGTH) return Refuse(job, "its extent is %g, below the limit of %g", d->diameter, 1 / MAX_LENGTH);
  if (d->dim == 3 && highest == 1) return Refuse(job, "it has only line elements, which make no surface in dimension 3");
  if (d->dim == 2 && bounds.high.z - bounds.low.z > NEGLIGIBLE * d->diameter + d->rounding) {
    return Refuse(job, "%s must lie in a plane of constant z, but z runs from %g to %g",
                  highest == 1 ? "a mesh of line elements only" : "a mesh in dimension 2", bounds.low.z, bounds.high.z);
  }
  for (int i = 0; i < d->node_count; i++) {
    for (int k = 0; k < 3; k++) d->nodes[i].x[k] = k < d->dim ? d->nodes[i].x[k] - Component(d->origin, k) : 0;
  }
  return true;
}

static void Renumber(Draft *d, const int number[])
{
  for (Element *e = d->elements; e && e < d->elements + d->element_count; e++) {
    for (int k = 0; k < ShapeCorners(e->shape); k++) e->corner[k] = number[e->corner[k]];
  }
  for (int c = 0; c < d->cell_count; c++) {
    for (int k = 0; k < d->dim; k++) d->cells[c].corner[k] = number[d->cells[c].corner[k]];
  }
}

/* Among the nodes with a positive reach, joins each to those within it. The earliest of a group stands for all. */
static bool Merge(Job *job, Draft *d, const double reach[])
{
  BoxItem *items;
  BoxTree  tree;
  bool    *reached; /* such a node starts no search, or a heap of copies would take quadratic time */
  int     *parent, count = 0;

  SCRATCH(job, items, d->node_count);
  SCRATCH(job, reached, d->node_count);
  SCRATCH(job, parent, d->node_count);
  for (int i = 0; i < d->node_count; i++) {
    parent[i] = i;
    if (reach[i] > 0) items[count++] = (BoxItem){BoxAt(Position(d, i)), i};
  }
  NEED(BoxTreeBuild(job, count, items, &tree));
  for (int i = 0; i < d->node_count; i++) {
    BoxSearch search;

    if (reach[i] == 0 || reached[i]) continue;
    BoxSearchStart(&tree, BoxAt(Position(d, i)), reach[i], &search);
    for (int j; BoxSearchNext(&search, &j);) {
      reached[j] = reached[j] || reach[j] < 2 * reach[i];
      d->repairs.merged += SetJoin(parent, i, j);
    }
  }
  for (int i = 0; i < d->node_count; i++) parent[i] = SetFind(parent, i);
  Renumber(d, parent);
  return true;
}

/* The tolerance follows the local size, so that graded meshes and small bodies far apart stay as they are. */
bool MergeCoincidentNodes(Job *job, Draft *d)
{
  double *reach;

  SCRATCH(job, reach, d->node_count);
  for (const Element *e = d->elements; e < d->elements + d->element_count; e++) {
    const double tolerance = NEGLIGIBLE * Span(d, ShapeCorners(e->shape), e->corner) + d->rounding;

    for (int k = 0; k < ShapeCorners(e->shape); k++) reach[e->corner[k]] = PetscMax(reach[e->corner[k]], tolerance);
  }
  return Merge(job, d, reach);
}

bool MergeRimNodes(Job *job, Draft *d)
{
  double *reach;
  int    *mate;

  NEED(FindMates(job, d, &mate));
  SCRATCH(job, reach, d->node_count);
  for (int f = 0; f < d->dim * d->cell_count; f++) {
    if (mate[f] != MATE_RIM) continue;
    const double width = CrackWidth(d, &d->cells[f / d->dim]);

    for (int end = 0; end < d->dim - 1; end++) reach[FacetNode(d, f, end)] = PetscMax(reach[FacetNode(d, f, end)], width);
  }
  return Merge(job, d, reach);
}

bool DropUnusedNodes(Job *job, Draft *d)
{
  int *number, count = 0;

  SCRATCH(job, number, d->node_count);
  for (int f = 0; f < d->dim * d->cell_count; f++) number[FacetNode(d, f, 0)] = 1;
  for (int i = 0; i < d->node_count; i++) {
    if (!number[i]) continue;
    d->nodes[count] = d->nodes[i];
    number[i]       = count++;
  }
  d->repairs.unused = d->node_count - count - d->repairs.merged;
  d->node_count     = count;
  Renumber(d, number);
  return true;
}
