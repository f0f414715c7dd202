/* Two line plots side by side, with one legend, as an SVG file. */
#pragma once
#include "study.h"

enum { PANELS = 2 };

typedef enum { SCALE_LINEAR, SCALE_ROOT, SCALE_LOG } Scale;
typedef enum { STYLE_MEASURED, STYLE_FITTED } Style;

typedef struct {
  const char *label;
  Scale       scale;
} Axis;

typedef struct {
  PetscReal x, y;
} Point;

/* A line in each panel. Points that their axes cannot show, such as NaN, are left out. */
typedef struct {
  char     label[64];
  Style    style;
  PetscInt count;
  Point    points[PANELS][MAX_LIST];
} Series;

/* Texts go into the file as they are, so they must be valid XML. */
typedef struct {
  const char   *title, *subtitle;
  Axis          x[PANELS], y[PANELS];
  PetscInt      count;
  const Series *series;
} Plot;

PetscErrorCode PlotSave(const Plot *, const char path[]);
