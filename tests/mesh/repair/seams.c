/* Patches with different nodes along a curved seam are stitched, and what is really apart stays so. */
#include "bem/flows.h"

typedef struct {
  double x[3];
} Place;

/* A band between two levels of a surface of revolution, and its cells. */
typedef struct {
  double radius[2], z[2];
  int    around, rows;
  double start, sweep; /* in turns; a sweep of 0 is a whole one */
  bool   spherical;    /* its nodes are pushed out to the unit sphere */
} Band;

static const int NO_PLANE[3] = {0}, FREE_SURFACE[3] = {0, 0, -1}, HALF_HULL[3] = {0, 1, -1};

static Place PlaceOnBand(Band b, int i, int j)
{
  const double angle = 2 * M_PI * (b.start + (b.sweep > 0 ? b.sweep : 1) * i / b.around), t = (double)j / b.rows;
  const double r = (1 - t) * b.radius[0] + t * b.radius[1], z = (1 - t) * b.z[0] + t * b.z[1], scale = b.spherical ? 1 / hypot(r, z) : 1;

  return (Place){{scale * r * cos(angle), scale * r * sin(angle), scale * z}};
}

/* Every third triangle faces the other way. */
static Soup *Add(Soup *soup, Band b)
{
  for (int k = 0; k < 2 * b.around * b.rows; k++) {
    const int   i = k / 2 % b.around, j = k / 2 / b.around, flip = k % 3 == 0;
    const Place corner[3] = {PlaceOnBand(b, i, j), PlaceOnBand(b, i + k % 2, j + 1 - k % 2), PlaceOnBand(b, i + 1, j + 1)};

    SoupAdd(soup, corner[0].x, corner[1 + flip].x, corner[2 - flip].x);
  }
  return soup;
}

static Soup *Bands(int count, const Band bands[])
{
  Soup *soup = SoupCreate(3);

  for (int i = 0; i < count; i++) Add(soup, bands[i]);
  return soup;
}

#define BANDS(...) Bands(sizeof((Band[]){__VA_ARGS__}) / sizeof(Band), (Band[]){__VA_ARGS__})

static Band Side(int around, double start, double sweep)
{
  return (Band){{1, 1}, {0, -1}, around, 3, start, sweep, false};
}

static Band Ring(double inner, double outer, double z, int around, double start)
{
  return (Band){{inner, outer}, {z, z}, around, 3, start, 0, false};
}

static Band Dome(double pole, int around, double start)
{
  return (Band){{1, 0}, {0, pole}, around, 6, start, 0, true};
}

static double PolygonArea(int corners)
{
  return corners * sin(2 * M_PI / corners) / 2;
}

/* No hole may have been closed in place of a stitch. */
static HCholSurfaceInfo Expect(Soup *soup, const int planes[3], int bodies, int screens, bool stitched)
{
  HCholSurface     surface = Bounded(soup, planes);
  HCholSurfaceInfo info;
  const char      *notes, *warnings;

  CHECK_OK(HCholSurfaceGetInfoWithoutImage(surface, &info));
  CHECK_OK(HCholSurfaceGetNotes(surface, &notes));
  CHECK_OK(HCholSurfaceGetWarnings(surface, &warnings));
  CHECK(info.bodies == bodies && info.screens == screens, "%d bodies, %d screens\n%s", (int)info.bodies, (int)info.screens, notes);
  CHECK((strstr(notes, "Stitched") != NULL) == stitched && !strstr(notes, "Closed") && (!stitched || !*warnings), "%s%s", notes, warnings);
  CHECK_OK(HCholSurfaceDestroy(&surface));
  return info;
}

/* One body with a volume between that of the coarsest patch all round and the true one. */
static void ExpectBody(Soup *soup, const int planes[3], double volume, int coarsest)
{
  const double found = Expect(soup, planes, 1, 0, true).volume;

  CHECK(found >= (1 - 1e-4) * volume * PolygonArea(coarsest) / M_PI && found <= volume, "volume %g for %g", found, volume);
}

static Soup *Rounded(Soup *soup, double unit)
{
  for (int i = 0; i < 3 * soup->count; i++) soup->x[i] = unit * round(soup->x[i] / unit);
  return soup;
}

static void Cylinders(void)
{
  static const int counts[][2] = {{48, 24}, {36, 24}, {7, 50}, {25, 24}, {3, 12}, {4, 30}};

  for (size_t k = 0; k < 4 * PETSC_STATIC_ARRAY_LENGTH(counts); k++) {
    const int    side = counts[k / 4][k % 2], bottom = counts[k / 4][1 - k % 2];
    const double unit = pow(1000, (int)(k % 3) - 1);

    ExpectBody(Scaled(BANDS(Side(side, 0, 0), Ring(0, 1, -1, bottom, k % 4 < 2 ? 0 : 0.123)), unit), FREE_SURFACE, M_PI * pow(unit, 3),
               PetscMin(side, bottom));
  }
  for (int digits = 2; digits < 5; digits++)
    ExpectBody(BANDS(Side(24, 0, 0), Ring(0, 1, -1, 24, pow(10, -digits))), FREE_SURFACE, M_PI, 24);
  ExpectBody(Rounded(BANDS(Side(96, 0, 0), Ring(0, 1, -1, 50, 0.1)), 1e-4), FREE_SURFACE, M_PI, 50);
  ExpectBody(Placed(BANDS(Side(18, 0, 0), Ring(0, 1, -1, 31, 0.1)), (double[]){3, 1, 1}, (double[]){100, 0, 0}), FREE_SURFACE, 3 * M_PI,
             18);
}

static void Junctions(void)
{
  const Band half_bottom = {{0, 1}, {-1, -1}, 7, 3, 0, 0.5, false}, upper_side = {{1, 1}, {0, -0.5}, 24, 2, 0, 0, false};

  HCholSurface surface;

  ExpectBody(BANDS(Side(12, 0, 0.5), half_bottom), HALF_HULL, M_PI / 2, 14);
  ExpectBody(BANDS(Side(9, 0.1, 0.25), Side(15, 0.35, 0.75), Ring(0, 1, -1, 13, 0)), FREE_SURFACE, M_PI, 13);
  /* One extra node in a seam that is otherwise shared. */
  ExpectBody(BANDS(upper_side, {{1, 1}, {-0.5, -1}, 23, 1, 0, 23.0 / 24, false}, {{1, 1}, {-0.5, -1}, 2, 1, 23.0 / 24, 1.0 / 24, false},
                   Ring(0, 1, -1, 24, 0)),
             FREE_SURFACE, M_PI, 24);
  /* The two seams of a thin plate are closer to each other than their chords are to their arcs. */
  ExpectBody(BANDS(Ring(0, 1, 0, 40, 0), {{1, 1}, {0, -0.01}, 9, 1, 0.05, 0, false}, Ring(0, 1, -0.01, 25, 0)), NO_PLANE, 0.01 * M_PI, 9);
  Expect(Joined(BANDS(Side(36, 0, 0), Ring(0, 1, -1, 24, 0)),
                Placed(BANDS(Side(20, 0, 0), Ring(0, 1, -1, 30, 0)), (double[]){1, 1, 1}, (double[]){2.001, 0, 0})),
         FREE_SURFACE, 2, 0, true);
  CHECK_ERROR(BuildBounded(BANDS(Side(36, 0, 0), Ring(0, 1, -1, 24, 0), Ring(1, 2, -1, 30, 0)), FREE_SURFACE, &surface), "fins");
}

/* A lying cylinder, whose triangles are cut at the waterline: its rims end on their chords, at different points. */
static void Clipped(void)
{
  Soup *whole = BANDS(Side(11, 0, 0), Ring(0, 1, -1, 52, 0.1), Ring(0, 1, 0, 22, 0.2)), *wet = SoupCreate(3);

  for (const double *cell = whole->x; cell < whole->x + 3 * whole->count; cell += 9) {
    Place polygon[4];
    int   count = 0;

    for (int k = 0; k < 3; k++) {
      const double *p = cell + 3 * k, *q = cell + 3 * ((k + 1) % 3), t = (0.3 - p[1]) / (q[1] - p[1]);

      if (p[1] < 0.3) polygon[count++] = (Place){{p[2], p[0], p[1] - 0.3}};
      if ((p[1] < 0.3) != (q[1] < 0.3)) polygon[count++] = (Place){{p[2] + t * (q[2] - p[2]), p[0] + t * (q[0] - p[0]), 0}};
    }
    for (int k = 2; k < count; k++) SoupAdd(wet, polygon[0].x, polygon[k - 1].x, polygon[k].x);
  }
  free(whole);
  ExpectBody(wet, FREE_SURFACE, M_PI / 2 + asin(0.3) + 0.3 * sqrt(1 - 0.09), 11);
}

/* The disc's nodes lie beyond several rows of the ring. Any fold would add to the area of the outer polygon. */
static void ThinRows(void)
{
  Soup *soup = BANDS(Ring(0, 1, 0, 50, 0.01), Ring(1, 1.1, 0, 8, 0), Ring(1.1, 2, 0, 8, 0));

  CHECK_CLOSE(Expect(soup, NO_PLANE, 0, 1, true).area, 4 * PolygonArea(8), 1e-12);
}

/* From side k of a regular heptagon at height z, cut into pieces, to that of one with another radius and height. */
static void AddStrip(Soup *soup, int k, int pieces, double radius, double z, double other_z)
{
  const Band  heptagon = Side(7, 0, 0);
  const Place from = PlaceOnBand(heptagon, k, 0), to = PlaceOnBand(heptagon, k + 1, 0);

  for (int i = 0; i < pieces; i++) {
    double near[2][3] = {{0, 0, z}, {0, 0, z}}, far[2][3] = {{0, 0, other_z}, {0, 0, other_z}};

    for (int j = 0; j < 4; j++) {
      const int end = j / 2, axis = j % 2;

      near[end][axis] = from.x[axis] + (to.x[axis] - from.x[axis]) * (i + end) / pieces;
      far[end][axis]  = radius * near[end][axis];
    }
    SoupAdd(soup, near[0], near[1], far[1]);
    SoupAdd(soup, near[0], far[1], far[0]);
  }
}

/* The rims of a foil with straight seams are close, and turn as gently as those of a coarse circle. */
static void PolygonalFoil(void)
{
  const double thickness = 3e-4;

  for (int shift = 0; shift < 5; shift++) {
    Soup *soup = SoupCreate(3);

    for (int k = 0; k < 7; k++) {
      AddStrip(soup, k, 1 + (k + shift) % 5, 0, 0, 0);
      AddStrip(soup, k, 1 + (2 * k + 1) % 4, 1, 0, thickness);
      AddStrip(soup, k, 1 + (k * k + shift) % 3, 0, thickness, thickness);
    }
    CHECK_CLOSE(Expect(soup, NO_PLANE, 1, 0, false).volume, thickness * PolygonArea(7), 1e-10);
  }
}

/* A unit square from x on, in strips. */
static Soup *Plate(double x, int strips)
{
  Soup *soup = SoupCreate(3);

  for (int k = 0; k < 2 * strips; k++) {
    const int    row = k / 2;
    const double low = (double)row / strips, high = (row + 1.0) / strips;

    SoupAdd(soup, (double[]){x, low, 0}, (double[]){x + 1, high, 0}, (double[]){x + k % 2, k % 2 ? low : high, 0});
  }
  return soup;
}

static void Apart(void)
{
  for (int digits = 2; digits < 5; digits++) {
    const double gap = pow(10, -digits), ones[3] = {1, 1, 1};

    for (int around = 24; around <= 48; around += 12) {
      Expect(BANDS(Ring(0, 1, 0, 24, 0), Ring(0, 1, gap, around, 0)), NO_PLANE, 0, 2, false);
      Expect(Placed(BANDS(Side(24, 0, 0), Ring(0, 1, -1 - gap, around, 0)), (double[]){2, 1, 1}, ones), NO_PLANE, 0, 2, false);
      Expect(Joined(BANDS(Dome(-1, 24, 0)), Placed(BANDS(Dome(1, around, 0)), ones, (double[]){0, 0, gap})), NO_PLANE, 0, 2, false);
    }
    Expect(BANDS(Ring(0, 1, 0, 24, 0), Ring(1 + gap, 2, 0, 24, 0)), NO_PLANE, 0, 2, false);
    Expect(Joined(Plate(0, 5), Plate(1 + gap, 7)), NO_PLANE, 0, 2, false);
  }
  Expect(BANDS(Ring(0, 1, 0, 12, 0.01), Ring(1.01, 2, 0, 36, 0)), NO_PLANE, 0, 2, false);
  Expect(Joined(BANDS(Ring(0, 1, 0, 24, 0)), Placed(BANDS(Ring(0, 1, 0, 36, 0)), (double[]){1, 1, 1}, (double[]){2, 0, 0})), NO_PLANE, 0, 2,
         false);
}

/* A thin triangle is missing from a flat screen: its corner is as near the long side as a node of a seam would be. */
static void ThinHole(void)
{
  static const double x[][3]     = {{0, 0}, {1, 0}, {0.5, 0.05}, {0.5, 1}, {0.5, -1}, {-1, -0.3}, {2, -0.1}};
  static const int    cells[][3] = {{0, 2, 3}, {2, 1, 3}, {0, 4, 1}, {0, 3, 5}, {0, 5, 4}, {1, 6, 3}, {1, 4, 6}};
  Soup               *soup       = SoupCreate(3);

  for (int c = 0; c < 7; c++) SoupAdd(soup, x[cells[c][0]], x[cells[c][1]], x[cells[c][2]]);
  CHECK_CLOSE(Expect(soup, NO_PLANE, 0, 1, false).area, 3 - 0.025, 1e-12);
}

/* Half the displaced mass. */
static void SphereOfHalves(void)
{
  const AddedMass found = MassOf(SoupFinish(BANDS(Dome(1, 24, 0), Dome(-1, 17, 0.1))), 1, "x z");

  for (int k = 0; k < 2; k++) CHECK_CLOSE(found.mass[k][k], 2 * M_PI / 3, 0.06);
}

int main(int argc, char **argv)
{
  CHECK_OK(PetscInitialize(&argc, &argv, NULL, NULL));
  Cylinders();
  Junctions();
  Clipped();
  ThinRows();
  PolygonalFoil();
  Apart();
  ThinHole();
  SphereOfHalves();
  CHECK_OK(PetscFinalize());
  return 0;
}
