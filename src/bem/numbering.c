/* Which unknown each node of each cell carries. */
#include "bem/space.h"
#include <petsc/private/hashmapij.h>

enum { RIM = -1 };

typedef struct {
  int *vertex;     /* the unknown of each vertex */
  int *edge;       /* the first unknown of each edge, whose unknowns run from its lower vertex to its higher */
  int *cell_edges; /* for each triangle, the edges opposite its corners */
  int  edge_count;
} Entities;

/* Leaves in entities->edge how many triangles meet at each edge. */
static PetscErrorCode FindEdges(const Space *space, Entities *entities)
{
  PetscHMapIJ edges;

  PetscFunctionBegin;
  PetscCall(PetscHMapIJCreate(&edges));
  for (int c = 0; c < space->cell_count; c++)
    for (int k = 0; k < 3; k++) {
      const int            a = SpaceVertices(space, c)[(k + 1) % 3], b = SpaceVertices(space, c)[(k + 2) % 3];
      const PetscHashIJKey key = {PetscMin(a, b), PetscMax(a, b)};
      PetscInt             edge;

      PetscCall(PetscHMapIJGet(edges, key, &edge));
      if (edge < 0) PetscCall(PetscHMapIJSet(edges, key, edge = entities->edge_count++));
      entities->cell_edges[3 * c + k] = (int)edge;
      entities->edge[edge]++;
    }
  PetscCall(PetscHMapIJDestroy(&edges));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rim consists of the edges, or in the plane the vertices, that lie in one cell only. Returns the number of unknowns. */
static int NumberEntities(const Space *space, Entities *entities)
{
  int size = 0;

  for (int c = 0; c < space->cell_count; c++)
    for (int k = 0; k < space->dim; k++) entities->vertex[SpaceVertices(space, c)[k]]++;
  for (int c = 0; c < space->cell_count && space->dim == 3; c++)
    for (int k = 0; k < 3; k++)
      if (entities->edge[entities->cell_edges[3 * c + k]] == 1)
        entities->vertex[SpaceVertices(space, c)[(k + 1) % 3]] = entities->vertex[SpaceVertices(space, c)[(k + 2) % 3]] = 0;
  for (int v = 0; v < space->surface->vertex_count; v++) entities->vertex[v] = entities->vertex[v] > 1 ? size++ : RIM;
  for (int e = 0; e < entities->edge_count; e++) {
    entities->edge[e] = entities->edge[e] > 1 ? size : RIM;
    if (entities->edge[e] != RIM) size += space->element.shapes.degree - 1;
  }
  return size;
}

static int NumberNode(Space *space, const Entities *entities, int cell, const int power[3])
{
  const int *vertex = SpaceVertices(space, cell);

  for (int k = 0; k < space->dim; k++)
    if (power[k] == space->element.shapes.degree) return entities->vertex[vertex[k]];
  for (int k = 0; k < 3 && space->dim == 3; k++)
    if (power[k] == 0) {
      const int first = entities->edge[entities->cell_edges[3 * cell + k]], a = (k + 1) % 3, b = (k + 2) % 3;

      return first == RIM ? RIM : first + power[vertex[a] > vertex[b] ? a : b] - 1;
    }
  return space->size++;
}

PetscErrorCode SpaceNumber(Space *space)
{
  const size_t cells    = (size_t)space->cell_count;
  Entities     entities = {NULL, NULL, NULL, 0};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(cells * (size_t)space->nodes, &space->unknown));
  PetscCall(PetscCalloc3(space->surface->vertex_count, &entities.vertex, 3 * cells, &entities.edge, 3 * cells, &entities.cell_edges));
  if (space->dim == 3) PetscCall(FindEdges(space, &entities));
  space->size  = NumberEntities(space, &entities);
  int *unknown = space->unknown;

  for (int c = 0; c < space->cell_count; c++)
    for (int i = 0; i < space->nodes; i++) *unknown++ = NumberNode(space, &entities, c, space->element.shapes.power[i]);
  PetscCall(PetscFree3(entities.vertex, entities.edge, entities.cell_edges));
  PetscFunctionReturn(PETSC_SUCCESS);
}
