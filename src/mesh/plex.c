/* A surface from a DMPlex. */
#include "mesh/draft.h"
#include <petscdmplex.h>

/* All of the mesh, on the first rank. Tags are point numbers. */
typedef struct {
  DM       dm;
  PetscInt dim, vertex_start, vertex_end, cell_start, cell_end;
} Plex;

/* Leaves NaN for a vertex without coordinates. */
static PetscErrorCode GetNodes(const Plex *plex, Node nodes[])
{
  PetscSection       section;
  Vec                coordinates;
  const PetscScalar *x;

  PetscFunctionBegin;
  PetscCall(DMGetCoordinateSection(plex->dm, &section));
  PetscCall(DMGetCoordinatesLocalNoncollective(plex->dm, &coordinates));
  PetscCall(VecGetArrayRead(coordinates, &x));
  for (PetscInt v = plex->vertex_start; v < plex->vertex_end; v++) {
    Node    *node = &nodes[v - plex->vertex_start];
    PetscInt count, offset;

    PetscCall(PetscSectionGetDof(section, v, &count));
    PetscCall(PetscSectionGetOffset(section, v, &offset));
    *node = (Node){.tag = v};
    for (PetscInt k = 0; k < plex->dim; k++) node->x[k] = k < count ? x[offset + k] : NAN;
  }
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetElement(const Plex *plex, PetscInt cell, Element *element)
{
  PetscInt      *closure = NULL, size, corner[8] = {0}, count = 0;
  DMPolytopeType type;

  PetscFunctionBegin;
  PetscCall(DMPlexGetCellType(plex->dm, cell, &type));
  PetscCall(DMPlexGetTransitiveClosure(plex->dm, cell, PETSC_TRUE, &size, &closure));
  for (PetscInt i = 0; i < 2 * size; i += 2) {
    if (closure[i] >= plex->vertex_start && closure[i] < plex->vertex_end) corner[count++ % 8] = closure[i] - plex->vertex_start;
  }
  PetscCall(DMPlexRestoreTransitiveClosure(plex->dm, cell, PETSC_TRUE, &size, &closure));
  *element = (Element){.tag = cell, .shape = ShapeWith((int)DMPolytopeTypeGetDim(type), (int)count)};
  PetscCall(DMPlexReorderCell(plex->dm, cell, corner));
  for (int k = 0; k < 8; k++) element->corner[k] = (int32_t)corner[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool ReadPlex(Job *job, const void *input, Draft *d)
{
  const Plex *plex = input;

  NEED(DraftReserve(job, d, plex->vertex_end - plex->vertex_start, plex->cell_end - plex->cell_start));
  if (d->node_count && GetNodes(plex, d->nodes)) return Fail(job, PETSC_ERR_ARG_WRONGSTATE, "its coordinates cannot be read");
  for (int c = 0; c < d->element_count; c++) {
    if (GetElement(plex, plex->cell_start + c, &d->elements[c]) || d->elements[c].shape == SHAPE_COUNT) {
      return Refuse(job, "cell %" PetscInt_FMT " has a shape that is not supported", plex->cell_start + c);
    }
  }
  d->dim = (int)plex->dim;
  return DraftRepair(job, d);
}

/*@C
  HCholSurfaceCreateFromDMPlex - Creates a surface from a `DMPLEX` of it, or of the solid that it bounds

  Collective

  Input Parameter:
. dm - the mesh, with coordinates in 2 or 3 dimensions; it may be distributed

  Output Parameter:
. surface - the surface, on the communicator of `dm`

  Note:
  The first rank gathers the mesh, which then gets the repairs and checks of `HCholSurfaceLoad()`.

  Level: intermediate

.seealso: `HCholSurfaceLoad()`, `HCholSurfaceCreateFromArrays()`, `HCholSurfaceDestroy()`
@*/
PetscErrorCode HCholSurfaceCreateFromDMPlex(DM dm, HCholSurface *surface)
{
  const PetscReal *period;
  PetscBool        is_plex;
  DM               gathered = NULL;
  Vec              coordinates;
  Plex             plex;

  PetscFunctionBegin;
  PetscCheck(dm, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The DM must not be NULL");
  MPI_Comm comm = PetscObjectComm((PetscObject)dm);
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMPLEX, &is_plex));
  PetscCheck(is_plex, comm, PETSC_ERR_ARG_WRONG, "The DM must be a DMPLEX; DMConvert() makes one");
  PetscCall(DMGetCoordinateDim(dm, &plex.dim));
  PetscCall(DMGetCoordinatesLocal(dm, &coordinates));
  PetscCheck(coordinates && (plex.dim == 2 || plex.dim == 3), comm, PETSC_ERR_ARG_WRONG, "The DM needs coordinates in 2 or 3 dimensions");
  PetscCall(DMGetPeriodicity(dm, NULL, NULL, &period));
  PetscCheck(!period, comm, PETSC_ERR_SUP, "A periodic DM has no surface");
  PetscCall(DMPlexGetGatherDM(dm, NULL, &gathered));
  plex.dm = gathered ? gathered : dm;
  PetscCall(DMGetCoordinatesLocalSetUp(plex.dm));
  PetscCall(DMPlexGetDepthStratum(plex.dm, 0, &plex.vertex_start, &plex.vertex_end));
  PetscCall(DMPlexGetHeightStratum(plex.dm, 0, &plex.cell_start, &plex.cell_end));
  const PetscErrorCode failure = SurfaceCreate(comm, "use", "the DMPlex", ReadPlex, &plex, surface);
  PetscCall(DMDestroy(&gathered));
  PetscCall(failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}
