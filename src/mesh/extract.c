/* From elements to cells: solid elements give their boundary, and quadrilaterals two triangles. */
#include "mesh/draft.h"

typedef struct {
  int count;
  int corner[6][4]; /* a face with fewer than four corners repeats its last */
} Faces;

static const Faces faces_of[SHAPE_COUNT] = {
    [SHAPE_TRIANGLE]      = {3, {{0, 1, 1, 1}, {1, 2, 2, 2}, {2, 0, 0, 0}}},
    [SHAPE_QUADRILATERAL] = {4, {{0, 1, 1, 1}, {1, 2, 2, 2}, {2, 3, 3, 3}, {3, 0, 0, 0}}},
    [SHAPE_TETRAHEDRON]   = {4, {{0, 2, 1, 1}, {0, 1, 3, 3}, {0, 3, 2, 2}, {1, 2, 3, 3}}},
    [SHAPE_PYRAMID]       = {5, {{0, 3, 2, 1}, {0, 1, 4, 4}, {1, 2, 4, 4}, {2, 3, 4, 4}, {3, 0, 4, 4}}},
    [SHAPE_PRISM]         = {5, {{0, 2, 1, 1}, {3, 4, 5, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
    [SHAPE_HEXAHEDRON]    = {6, {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}},
};

/* MSH 2.2 lists an element once for each physical group that holds it. One with too few distinct corners has no extent. */
static bool DropIdleElements(Job *job, Draft *d)
{
  const Scratch *mark  = job->scratch;
  int            width = 0, count = 0, *sets, *first;

  for (int i = 0; i < d->element_count; i++) width = PetscMax(width, ShapeCorners(d->elements[i].shape));
  SCRATCH(job, sets, (size_t)width * d->element_count);
  for (int i = 0; i < d->element_count; i++) {
    for (int k = 0; k < width; k++) sets[(size_t)width * i + k] = d->elements[i].corner[k % ShapeCorners(d->elements[i].shape)];
  }
  NEED(MatchSets(job, d->element_count, width, sets, &first));
  for (int i = 0; i < d->element_count; i++) {
    if (sets[(size_t)width * i + ShapeDimension(d->elements[i].shape)] < 0) d->repairs.flat++;
    else if (first[i] != i) d->repairs.repeated++;
    else d->elements[count++] = d->elements[i];
  }
  d->element_count = count;
  JobRelease(job, mark);
  return true;
}

/* The length of the diagonal from corner k, or infinity if it runs outside the quadrilateral. */
static double Diagonal(const Draft *d, const int corner[4], int k)
{
  const Point a = Position(d, corner[k]), b = Position(d, corner[k + 1]), c = Position(d, corner[k + 2]);

  return Dot(TriangleNormal(a, b, c), TriangleNormal(a, c, Position(d, corner[(k + 3) % 4]))) > 0 ? Distance(a, c) : INFINITY;
}

/* Adds a segment, a triangle or a quadrilateral, less its repeated corners. There is room for two cells. */
static void AddPolygon(Draft *d, int64_t tag, int count, const int corner[], int *quadrilaterals)
{
  int v[4] = {0}, n = 0;

  for (int k = 0; k < count; k++) {
    if (corner[k] != corner[(k + 1) % count]) v[n++] = corner[k];
  }
  if (n == 4) {
    const int k = Diagonal(d, v, 1) < 0.999 * Diagonal(d, v, 0); /* rounding does not decide a tie */

    d->cells[d->cell_count++] = (Cell){.tag = tag, .corner = {v[k], v[k + 1], v[k + 2]}};
    d->cells[d->cell_count++] = (Cell){.tag = tag, .corner = {v[k], v[k + 2], v[(k + 3) % 4]}};
    ++*quadrilaterals;
  } else if (n == d->dim) d->cells[d->cell_count++] = (Cell){.tag = tag, .corner = {v[0], v[1], v[2]}};
}

static int FaceCount(const Draft *d, const Element *e)
{
  return ShapeDimension(e->shape) == d->dim ? faces_of[e->shape].count : 0;
}

static void GetFace(const Element *e, int face, int corner[4])
{
  for (int k = 0; k < 4; k++) corner[k] = e->corner[faces_of[e->shape].corner[face][k]];
}

/* Marks, among the faces of the solid elements, those that belong to only one. */
static bool FindOuterFaces(Job *job, const Draft *d, bool **outer, int *outer_count)
{
  int count = 0, *sets, *first, *uses;

  for (int i = 0; i < d->element_count; i++) count += FaceCount(d, &d->elements[i]);
  SCRATCH(job, *outer, count);
  SCRATCH(job, uses, count);
  SCRATCH(job, sets, 4 * (size_t)count);
  for (int i = 0, f = 0; i < d->element_count; i++) {
    for (int k = 0; k < FaceCount(d, &d->elements[i]); k++) GetFace(&d->elements[i], k, sets + 4 * (size_t)f++);
  }
  NEED(MatchSets(job, count, 4, sets, &first));
  for (int i = 0, f = 0; i < d->element_count; i++) {
    for (int k = 0; k < FaceCount(d, &d->elements[i]); k++, f++) {
      const int *face = sets + 4 * (size_t)f;

      if (face[d->dim - 1] >= 0 && ++uses[first[f]] > 2) {
        return Refuse(job, "element %" PRId64 " is the third on one %s, at %s", d->elements[i].tag, d->dim == 3 ? "face" : "edge",
                      PlaceOf(d, Position(d, face[0])).text);
      }
    }
  }
  for (int f = 0; f < count; f++) {
    (*outer)[f] = uses[f] == 1;
    *outer_count += uses[f] == 1;
  }
  return true;
}

bool ExtractCells(Job *job, Draft *d)
{
  int   polygons = 0, solids = 0, quadrilaterals = 0, curved = 0;
  bool *outer;

  NEED(DropIdleElements(job, d));
  NEED(FindOuterFaces(job, d, &outer, &polygons));
  for (int i = 0; i < d->element_count; i++) polygons += ShapeDimension(d->elements[i].shape) == d->dim - 1;
  RESIZE(job, d->cells, 2 * (size_t)polygons);
  for (const Element *e = d->elements; e < d->elements + d->element_count; e++) {
    int face[4];

    curved += e->order > 1;
    solids += FaceCount(d, e) > 0;
    if (ShapeDimension(e->shape) == d->dim - 1) AddPolygon(d, e->tag, ShapeCorners(e->shape), e->corner, &quadrilaterals);
    for (int k = 0; k < FaceCount(d, e); k++) {
      GetFace(e, k, face);
      if (*outer++) AddPolygon(d, e->tag, 4, face, &quadrilaterals);
    }
  }
  free(d->elements);
  d->elements      = NULL;
  d->element_count = 0;
  if (d->cell_count > MAX_CELLS) return Refuse(job, "its %d cells are more than the limit of %d", d->cell_count, MAX_CELLS);
  NoteCount(d, "Took %d higher-order element%s by the corners only\n", curved);
  NoteCount(d, d->dim == 3 ? "Took the boundary of %d volume element%s\n" : "Took the boundary of %d plane element%s\n", solids);
  NoteCount(d, "Split %d quadrilateral%s into triangles\n", quadrilaterals);
  return true;
}
