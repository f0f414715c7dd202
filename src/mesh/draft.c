#include "mesh/draft.h"
#include <stdarg.h>

Place PlaceOf(const Draft *d, Point point)
{
  Place place;

  point = Along(point, 1, d->origin);
  if (d->dim == 2) (void)snprintf(place.text, sizeof(place.text), "(%.9g, %.9g)", point.x, point.y);
  else (void)snprintf(place.text, sizeof(place.text), "(%.9g, %.9g, %.9g)", point.x, point.y, point.z);
  return place;
}

/* The greatest distance between two of the nodes. */
double Span(const Draft *d, int count, const int nodes[])
{
  double square = 0;

  for (int i = 0; i < count; i++) {
    for (int j = 0; j < i; j++) {
      const Point edge = Minus(Position(d, nodes[i]), Position(d, nodes[j]));

      square = PetscMax(square, Dot(edge, edge));
    }
  }
  return sqrt(square);
}

/* The widest gap beside a cell that is closed as a crack: enough for coordinates in single precision. */
double CrackWidth(const Draft *d, const Cell *cell)
{
  return fmin(1e-4 * Span(d, d->dim, cell->corner), 1e-5 * d->diameter) + d->rounding;
}

bool CellTreeBuild(Job *job, const Draft *d, BoxTree *tree)
{
  BoxItem *items;

  SCRATCH(job, items, d->cell_count);
  for (int c = 0; c < d->cell_count; c++) {
    items[c] = (BoxItem){BoxAt(Position(d, d->cells[c].corner[0])), c};
    for (int k = 1; k < d->dim; k++) items[c].box = BoxUnion(items[c].box, BoxAt(Position(d, d->cells[c].corner[k])));
  }
  return BoxTreeBuild(job, d->cell_count, items, tree);
}

void Note(Draft *d, const char format[], ...)
{
  const size_t used = strlen(d->notes);
  va_list      arguments;

  va_start(arguments, format);
  (void)vsnprintf(d->notes + used, sizeof(d->notes) - used, format, arguments);
  va_end(arguments);
}

void NoteCount(Draft *d, const char format[], int count)
{
  if (count) Note(d, format, count, count == 1 ? "" : "s");
}

void DraftFree(Draft *d)
{
  free(d->nodes);
  free(d->elements);
  free(d->cells);
  free(d->closed);
  *d = (Draft){0};
}

bool DraftReserve(Job *job, Draft *d, int64_t node_count, int64_t element_count)
{
  if (node_count < 0 || element_count < 0 || node_count > MAX_ELEMENTS || element_count > MAX_ELEMENTS) {
    return Refuse(job, "it has %" PRId64 " nodes and %" PRId64 " elements; each count must be from 0 to the limit of %d", node_count,
                  element_count, MAX_ELEMENTS);
  }
  RESIZE(job, d->nodes, node_count);
  RESIZE(job, d->elements, element_count);
  d->node_count    = (int)node_count;
  d->element_count = (int)element_count;
  return true;
}
