/* Uniform refinement. */
#include "mesh/draft.h"
#include "mesh/surface.h"

typedef struct {
  HCholSurface coarse;
  PetscInt     times;
} Refinement;

static bool DraftFromSurface(Job *job, HCholSurface s, Draft *d)
{
  *d = (Draft){.dim             = s->dim,
               .node_count      = s->vertex_count,
               .cell_count      = s->cell_count,
               .component_count = s->component_count,
               .origin          = {s->origin[0], s->origin[1], s->origin[2]},
               .area            = s->area,
               .volume          = s->volume};
  RESIZE(job, d->nodes, d->node_count);
  RESIZE(job, d->cells, d->cell_count);
  RESIZE(job, d->closed, d->component_count);
  for (int i = 0; i < d->node_count; i++) {
    d->nodes[i] = (Node){0};
    for (int k = 0; k < d->dim; k++) d->nodes[i].x[k] = s->coordinates[d->dim * i + k];
  }
  for (int c = 0; c < d->cell_count; c++) {
    d->cells[c] = (Cell){.component = s->component[c]};
    for (int k = 0; k < d->dim; k++) d->cells[c].corner[k] = s->cells[d->dim * c + k];
  }
  memcpy(d->closed, s->closed, sizeof(bool) * d->component_count);
  Note(d, "%s", s->notes);
  return true;
}

static int AddMidpoint(Draft *d, int a, int b)
{
  const Point middle = Between(Position(d, a), Position(d, b), 0.5);

  d->nodes[d->node_count] = (Node){0, {middle.x, middle.y, middle.z}};
  return d->node_count++;
}

/* The children of cell c follow each other from children * c, and the new nodes follow the old ones. */
static bool Bisect(Job *job, Draft *d)
{
  /* By dimension and child. Points 0 to 2 are the corners, and 3 + k is the middle of the edge from corner k. */
  static const int pattern[2][4][3] = {{{0, 3}, {3, 1}}, {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}}};
  const int        children = 2 * (d->dim - 1), edges = d->dim == 3 ? 3 : 1;
  int             *middle, *mate                      = NULL;

  if (d->dim == 3) NEED(FindMates(job, d, &mate));
  SCRATCH(job, middle, edges * d->cell_count);
  RESIZE(job, d->nodes, d->node_count + edges * d->cell_count);
  RESIZE(job, d->cells, children * d->cell_count);
  for (int e = 0; e < edges * d->cell_count; e++) {
    const int f = mate ? e : 2 * e;

    middle[e] = mate && mate[f] >= 0 && mate[f] < f ? middle[mate[f]] : AddMidpoint(d, FacetNode(d, f, 0), FacetNode(d, f, 1));
  }
  for (int c = d->cell_count - 1; c >= 0; c--) {
    Cell cell     = d->cells[c];
    int  point[6] = {cell.corner[0], cell.corner[1], cell.corner[2]};

    for (int k = 0; k < edges; k++) point[3 + k] = middle[edges * c + k];
    for (int child = 0; child < children; child++) {
      for (int k = 0; k < 3; k++) cell.corner[k] = point[pattern[d->dim == 3][child][k]];
      d->cells[children * c + child] = cell;
    }
  }
  d->cell_count *= children;
  return true;
}

static bool Refine(Job *job, const void *input, Draft *d)
{
  const Refinement *r     = input;
  const double      cells = r->coarse->cell_count * pow(2 * (r->coarse->dim - 1), (double)r->times);

  if (r->times < 0) return Fail(job, PETSC_ERR_ARG_OUTOFRANGE, "the number of refinements is negative: %" PetscInt_FMT, r->times);
  if (cells > MAX_CELLS) {
    return Fail(job, PETSC_ERR_ARG_OUTOFRANGE, "%" PetscInt_FMT " refinements would give %.3g cells, more than the limit of %d", r->times,
                cells, MAX_CELLS);
  }
  NEED(DraftFromSurface(job, r->coarse, d));
  for (PetscInt i = 0; i < r->times; i++) NEED(Bisect(job, d));
  return true;
}

/*@C
  HCholSurfaceRefine - Halves every edge of a surface, a number of times

  Collective

  Input Parameters:
+ surface - the surface
- times   - how often; 0 gives another reference to the same surface

  Output Parameter:
. refined - the result, to be destroyed with `HCholSurfaceDestroy()`

  Note:
  The new vertices lie on the flat cells, so the shape does not change. They follow the old ones, which keep their numbers.

  Level: beginner

.seealso: `HCholSurfaceLoad()`, `HCholSurfaceDestroy()`
@*/
PetscErrorCode HCholSurfaceRefine(HCholSurface surface, PetscInt times, HCholSurface *refined)
{
  const Refinement refinement = {surface, times};

  PetscFunctionBegin;
  PetscCheck(surface && refined, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The surface and the place for the result must not be NULL");
  if (times == 0) {
    surface->references++;
    *refined = surface;
  } else PetscCall(SurfaceCreate(surface->comm, "refine", "the surface", Refine, &refinement, refined));
  PetscFunctionReturn(PETSC_SUCCESS);
}
