/* A surface from the caller's arrays. */
#include "mesh/draft.h"

typedef struct {
  PetscInt         dim, vertex_count, cell_count;
  const PetscReal *coordinates;
  const PetscInt  *cells;
} Arrays;

static bool ReadArrays(Job *job, const void *input, Draft *d)
{
  const Arrays *a = input;

  if (a->dim != 2 && a->dim != 3) return Refuse(job, "the dimension must be 2 or 3, not %" PetscInt_FMT, a->dim);
  NEED(DraftReserve(job, d, a->vertex_count, a->cell_count));
  if ((d->node_count && !a->coordinates) || (d->element_count && !a->cells)) return Fail(job, PETSC_ERR_ARG_NULL, "an array is NULL");
  d->dim = (int)a->dim;
  for (int i = 0; i < d->node_count; i++) {
    d->nodes[i] = (Node){.tag = i};
    for (int k = 0; k < d->dim; k++) d->nodes[i].x[k] = a->coordinates[d->dim * i + k];
  }
  for (int c = 0; c < d->element_count; c++) {
    d->elements[c] = (Element){.tag = c, .shape = ShapeWith(d->dim - 1, d->dim)};
    for (int k = 0; k < d->dim; k++) {
      const PetscInt vertex = a->cells[d->dim * c + k];

      if (vertex < 0 || vertex >= d->node_count) {
        return Refuse(job, "cell %d names vertex %" PetscInt_FMT ", but the vertices run from 0 to %d", c, vertex, d->node_count - 1);
      }
      d->elements[c].corner[k] = (int)vertex;
    }
  }
  return DraftRepair(job, d);
}

/*@C
  HCholSurfaceCreateFromArrays - Creates a surface from triangles in space or segments in the plane

  Collective

  Input Parameters:
+ comm         - the communicator
. dim          - the dimension of the space, 2 or 3
. vertex_count - the number of vertices
. coordinates  - `dim` numbers for each vertex
. cell_count   - the number of cells
- cells        - `dim` vertices for each cell, counted from 0

  Output Parameter:
. surface - the surface

  Notes:
  The arrays describe the whole surface, and those of the first rank are copied. They get the repairs and checks of `HCholSurfaceLoad()`.
  If they need no repair, vertices and cells keep their numbers.

  Level: beginner

.seealso: `HCholSurfaceLoad()`, `HCholSurfaceCreateFromDMPlex()`, `HCholSurfaceDestroy()`
@*/
PetscErrorCode HCholSurfaceCreateFromArrays(MPI_Comm comm, PetscInt dim, PetscInt vertex_count, const PetscReal coordinates[],
                                            PetscInt cell_count, const PetscInt cells[], HCholSurface *surface)
{
  const Arrays arrays = {dim, vertex_count, cell_count, coordinates, cells};

  PetscFunctionBegin;
  PetscCall(SurfaceCreate(comm, "use", "the mesh in the arrays", ReadArrays, &arrays, surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}
