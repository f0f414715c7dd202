#include "mesh/repair/draft.h"

PlaceText PlaceOf(const Draft *d, Point point)
{
  PlaceText place;

  point = Along(MirrorToReal(d->plane, point), 1, d->origin);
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

/* The least height of a triangle. */
double CellHeight(const Draft *d, const DraftCell *cell)
{
  return Length(CellNormal(d, cell)) / Span(d, 3, cell->corner);
}

/* The widest gap beside a cell that is closed as a crack. */
double CrackWidth(const Draft *d, const DraftCell *cell)
{
  return fmin(CRACK_OF_CELL * Span(d, d->dim, cell->corner), CRACK_OF_DIAMETER * d->diameter) + d->rounding;
}

bool IsFlat(const Draft *d, const DraftCell *cell)
{
  const double span = Span(d, d->dim, cell->corner);

  if (span == 0 || d->dim == 2) return span == 0;
  const double height = Length(CellNormal(d, cell)) / span;
  if (height <= NEGLIGIBLE * span + d->rounding) return true;
  /* Seven digits leave a flat triangle some height, and may fold it over its neighbour. */
  return d->digits != DIGITS_ALL && height <= fmin(SINGLE_DIGITS * (Length(d->origin) + d->diameter / 2), CrackWidth(d, cell) / 2);
}

Status CellTreeBuild(Job *job, const Draft *d, BoxTree *tree)
{
  BoxItem *items;

  SCRATCH(job, items, d->cell_count);
  for (int c = 0; c < d->cell_count; c++) {
    items[c] = (BoxItem){BoxAt(Position(d, d->cells[c].corner[0])), c};
    for (int k = 1; k < d->dim; k++) items[c].box = BoxUnion(items[c].box, BoxAt(Position(d, d->cells[c].corner[k])));
  }
  return BoxTreeBuild(job, d->cell_count, items, tree);
}

void DraftAdopt(const MeshInput *in, RepairOptions options, Draft *d)
{
  *d = (Draft){.dim           = in->dim,
               .node_count    = in->node_count,
               .element_count = in->element_count,
               .nodes         = in->nodes,
               .elements      = in->elements,
               .arc_count     = in->arc_count,
               .arcs          = in->arcs,
               .digits        = in->digits,
               .report        = in->report,
               .options       = options};
  if (in->selected) d->options.shells = HCHOL_SHELLS_KEEP;
}

void DraftFree(Draft *d)
{
  free(d->nodes);
  free(d->elements);
  free(d->cells);
  free(d->closed);
  free(d->arcs);
  free(d->bends);
  *d = (Draft){0};
}
