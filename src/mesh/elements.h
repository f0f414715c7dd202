/* Nodes and elements as a file or a caller gives them, and the reply in which hchol-gmsh passes them to the library. */
#pragma once
#include <stdint.h>

enum {
  MAX_CELLS    = 50000000, /* of a surface */
  MAX_ELEMENTS = 200000000 /* of the input, and as many nodes */
};

typedef enum {
  SHAPE_LINE,
  SHAPE_TRIANGLE,
  SHAPE_QUADRILATERAL,
  SHAPE_TETRAHEDRON,
  SHAPE_PYRAMID,
  SHAPE_PRISM,
  SHAPE_HEXAHEDRON,
  SHAPE_COUNT
} Shape;

typedef struct {
  int64_t tag; /* what the user calls it */
  double  x[3];
} Node;

typedef struct {
  int64_t tag;
  int32_t shape, order;
  int32_t corner[8]; /* indices of nodes, in Gmsh's order */
} Element;

/* A reply is this header, the nodes and the elements. Anything else is the text of an error. */
#define REPLY_MAGIC "\177hchol1"
typedef struct {
  char    magic[8];
  int32_t node_count, element_count;
} ReplyHeader;

static inline int ShapeDimension(Shape shape)
{
  return shape == SHAPE_LINE ? 1 : shape <= SHAPE_QUADRILATERAL ? 2 : 3;
}

static inline int ShapeCorners(Shape shape)
{
  static const int corners[SHAPE_COUNT] = {2, 3, 4, 4, 5, 6, 8};

  return corners[shape];
}

/* SHAPE_COUNT if there is none. */
static inline Shape ShapeWith(int dim, int corners)
{
  Shape shape = SHAPE_LINE;

  while (shape < SHAPE_COUNT && (ShapeDimension(shape) != dim || ShapeCorners(shape) != corners)) shape++;
  return shape;
}
