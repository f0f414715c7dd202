#include "bem/operator/parts.h"
#include "bem/operator/hypersingular.h"

Point GenericPoint(const Cell *cell, int index)
{
  const double u = fmod((index + 1) * M_SQRT1_2, 1), v = fmod((index + 1) * M_LOG10E, 1);

  return u + v < 1 ? SimplexPoint(&cell->simplex, u, v) : SimplexPoint(&cell->simplex, 1 - u, 1 - v);
}

/* The angle under which a cell is seen, positive from behind. */
static double SubtendedAngle(const Cell *cell, Point x)
{
  const Point a = Minus(cell->simplex.corner[0], x), b = Minus(cell->simplex.corner[1], x), c = Minus(cell->simplex.corner[2], x);

  if (cell->simplex.corners == 2) return atan2(Cross(a, b).z, Dot(a, b));
  return 2 * atan2(Dot(a, Cross(b, c)), Length(a) * (Length(b) * Length(c) + Dot(b, c)) + Length(b) * Dot(a, c) + Length(c) * Dot(a, b));
}

static bool Encloses(const SurfaceParts *parts, const SurfacePart *outer, const SurfacePart *inner)
{
  double angle = 0;

  for (int k = 0; k < 3; k++)
    if (Component(inner->low, k) < Component(outer->low, k) || Component(inner->high, k) > Component(outer->high, k)) return false;
  const Cell  first = SpaceCell(parts->space, inner->first);
  const Point x     = GenericPoint(&first, 0);

  for (int c = outer->first; c >= 0; c = parts->next[c]) {
    const Cell cell = SpaceCell(parts->space, c);

    angle += SubtendedAngle(&cell, x);
  }
  return fabs(angle) > FullAngle(parts->space->dim) / 2;
}

/* Of the simplex between a cell and a point; negative if the cell faces the point. */
static double ConeVolume(const Cell *cell, Point apex)
{
  return cell->measure * Dot(cell->normal, Minus(cell->simplex.center, apex)) / cell->simplex.corners;
}

static void Measure(SurfaceParts *parts)
{
  const Space *space = parts->space;

  for (int k = 0; k < parts->count; k++) {
    parts->part[k] = (SurfacePart){.first  = -1,
                                   .parent = -1,
                                   .copy   = MOST_COPIES - 1,
                                   .closed = space->surface->closed[k],
                                   .low    = {INFINITY, INFINITY, INFINITY},
                                   .high   = {-INFINITY, -INFINITY, -INFINITY}};
  }
  for (int c = 0; c < space->cell_count; c++) {
    const Cell   cell = SpaceCell(space, c);
    SurfacePart *part = &parts->part[space->surface->component[c]];

    parts->next[c] = part->first;
    part->first    = c;
    part->copy &= CopyOfCell(space, c);
    part->joined |= CopyOfCell(space, c);
    part->area += cell.measure;
    for (const Point *x = cell.simplex.corner; x < cell.simplex.corner + space->dim; x++) {
      part->low  = (Point){Min(part->low.x, x->x), Min(part->low.y, x->y), Min(part->low.z, x->z)};
      part->high = (Point){Max(part->high.x, x->x), Max(part->high.y, x->y), Max(part->high.z, x->z)};
    }
  }
  for (SurfacePart *part = parts->part; part < parts->part + parts->count; part++) {
    part->joined ^= part->copy;
    for (int c = part->first; c >= 0 && part->closed; c = parts->next[c]) {
      const Cell cell = SpaceCell(space, c);

      part->volume += ConeVolume(&cell, part->low);
    }
  }
}

static void Nest(SurfaceParts *parts)
{
  SurfacePart *all = parts->part;

  for (int k = 0; k < parts->count; k++) {
    SurfacePart *part = &all[k];

    for (int j = 0; j < parts->count; j++) {
      if (j == k || !all[j].closed || (part->parent >= 0 && fabs(all[j].volume) > fabs(all[part->parent].volume))) continue;
      if (Encloses(parts, &all[j], part)) part->parent = j;
    }
    const bool in_solid = part->parent >= 0 && all[part->parent].volume > 0;

    part->buried = in_solid && !part->closed;
    part->solid  = in_solid ? part->parent : k;
    part->fluid  = in_solid && part->closed ? k : part->parent;
  }
}

/* The real parts come first. Each further copy then has, in their order, the images of those that do not reach into it themselves. */
static void NumberBodies(SurfaceParts *parts)
{
  SurfacePart *all                   = parts->part;
  int          original[MOST_COPIES] = {0};

  for (int k = 0; k < parts->count; k++)
    if (!all[k].copy && all[k].solid == k) all[k].body = parts->bodies++;
  for (SurfacePart *part = all; part < all + parts->count; part++) {
    int *next = &original[part->copy];

    while (all[*next].joined & part->copy) ++*next;
    part->body = all[all[(*next)++].solid].body;
  }
}

PetscErrorCode PartsMeasure(const Space *space, SurfaceParts *parts)
{
  PetscFunctionBegin;
  *parts = (SurfaceParts){.space = space, .count = space->surface->component_count};
  PetscCall(PetscMalloc2(parts->count, &parts->part, space->cell_count, &parts->next));
  Measure(parts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PartsCreate(const Space *space, SurfaceParts *parts)
{
  PetscFunctionBegin;
  PetscCall(PartsMeasure(space, parts));
  Nest(parts);
  NumberBodies(parts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PartsDestroy(SurfaceParts *parts)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(parts->part, parts->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cones of a hull have their apex in its planes, so that the lids would add nothing. */
static void Describe(const SurfaceParts *parts, PetscInt body, HCholBodyInfo *info)
{
  const Space *space = parts->space;
  const double unit  = space->dim == 3 ? space->unit * space->unit : space->unit;
  Point        sheet = {0}, solid = {0}; /* first moments */
  double       area = 0, volume = 0;

  for (const SurfacePart *part = parts->part; part < parts->part + parts->count; part++) {
    const Point apex = {part->joined & 1 ? 0 : part->low.x, part->joined & 2 ? 0 : part->low.y, part->joined & 4 ? 0 : part->low.z};

    for (int c = part->first; c >= 0 && (body == HCHOL_ALL_BODIES || body == part->body); c = parts->next[c]) {
      const Cell   cell = SpaceCell(space, c);
      const double cone = part->closed ? ConeVolume(&cell, apex) : 0;

      if (CopyOfCell(space, c)) continue;
      area += cell.measure;
      volume += cone;
      sheet = Along(sheet, cell.measure, cell.simplex.center);
      solid = Along(solid, cone, Between(cell.simplex.center, apex, 1.0 / (space->dim + 1)));
    }
  }
  *info = (HCholBodyInfo){.area = area * unit, .volume = volume * unit * space->unit};
  SpaceToUser(space, volume > 0 ? Times(1 / volume, solid) : Times(1 / area, sheet), info->centroid);
}

/*@C
  MatHypersingularGetBodyCount - Gets the number of bodies that can move on their own

  Not Collective

  Input Parameter:
. A - a matrix from `MatCreateHypersingular()` or `MatCreateHypersingularSaddle()`; it need not be assembled

  Output Parameter:
. count - the number of solids, each with the walls of its cavities, and of screens; images do not count

  Level: intermediate

  Note:
  The bodies are numbered from 0, in the order of their first elements.

.seealso: `MatHypersingularGetBodyInfo()`, `MatHypersingularAssembleMotion()`
@*/
PetscErrorCode MatHypersingularGetBodyCount(Mat A, PetscInt *count)
{
  const Space *space;
  SurfaceParts parts;

  PetscFunctionBegin;
  PetscCall(HypersingularGetOwnSpace(A, &space));
  PetscCheck(count, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The place for the count is NULL");
  PetscCall(PartsCreate(space, &parts));
  *count = parts.bodies;
  PetscCall(PartsDestroy(&parts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  MatHypersingularGetBodyInfo - Gets the wetted area, the volume and the centroid of a body, without its images

  Not Collective

  Input Parameters:
+ A    - a matrix from `MatCreateHypersingular()` or `MatCreateHypersingularSaddle()`; it need not be assembled
- body - its number, or `HCHOL_ALL_BODIES` for all together

  Output Parameter:
. info - the figures; the centroid is that of the volume, or of the area if there are only screens

  Level: intermediate

.seealso: `MatHypersingularGetBodyCount()`, `HCholSurfaceGetInfoWithoutImage()`
@*/
PetscErrorCode MatHypersingularGetBodyInfo(Mat A, PetscInt body, HCholBodyInfo *info)
{
  const Space *space;
  SurfaceParts parts;

  PetscFunctionBegin;
  PetscCall(HypersingularGetOwnSpace(A, &space));
  PetscCheck(info, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The place for the figures is NULL");
  PetscCall(PartsCreate(space, &parts));
  const bool exists = body >= HCHOL_ALL_BODIES && body < parts.bodies;

  if (exists) Describe(&parts, body, info);
  PetscCall(PartsDestroy(&parts));
  PetscCheck(exists, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE, "There is no body %" PetscInt_FMT " among the %d", body, parts.bodies);
  PetscFunctionReturn(PETSC_SUCCESS);
}
