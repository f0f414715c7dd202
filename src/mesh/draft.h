/* A surface on its way from a file's elements to checked and oriented cells, and the steps that take it there. */
#pragma once
#include "mesh/boxtree.h"
#include "mesh/elements.h"
#include <hcholbem.h>

/* Below this share of an element's size, a length counts as zero. */
#define NEGLIGIBLE 1e-7

typedef struct {
  int64_t tag; /* of the element that it came from */
  int     corner[3];
  int     component;
  bool    turned; /* against the input */
} Cell;

typedef struct {
  int      dim; /* 2, 3, or 0 until the elements decide it */
  int      node_count, element_count, cell_count, component_count;
  Node    *nodes;
  Element *elements;
  Cell    *cells;
  bool    *closed;             /* by component */
  Point    origin;             /* what has been subtracted from the nodes */
  double   diameter, rounding; /* of the bounding box; the error in a coordinate of the input */
  bool     single_precision;   /* the input may have been rounded to it */
  double   area, volume;
  struct {
    int merged, unused, flat, repeated, hanging, parted;
  } repairs;
  char notes[2048];
} Draft;

/* Facet k of cell c, numbered dim * c + k, is the edge from corner k to the next; in the plane it is corner k. */
enum { MATE_RIM = -1, MATE_BRANCH = -2 };

static inline Point Position(const Draft *d, int node)
{
  const double *x = d->nodes[node].x;

  return (Point){x[0], x[1], x[2]};
}

static inline int FacetNode(const Draft *d, int facet, int end)
{
  return d->cells[facet / d->dim].corner[(facet + end) % d->dim];
}

/* Its length is dim - 1 times the cell's measure. */
static inline Point CellNormal(const Draft *d, const Cell *cell)
{
  const Point a = Position(d, cell->corner[0]), b = Position(d, cell->corner[1]);

  return d->dim == 3 ? TriangleNormal(a, b, Position(d, cell->corner[2])) : Cross(Minus(b, a), (Point){0, 0, 1});
}

static inline void CellReverse(Cell *cell)
{
  const int first = cell->corner[0];

  cell->corner[0] = cell->corner[1];
  cell->corner[1] = first;
}

/* There must be room for it. */
static inline int CopyNode(Draft *d, int node)
{
  d->repairs.parted++;
  d->nodes[d->node_count] = d->nodes[node];
  return d->node_count++;
}

/* draft.c */
typedef struct {
  char text[96];
} Place;

Place  PlaceOf(const Draft *d, Point point); /* "(x, y, z)" in the user's coordinates */
double Span(const Draft *d, int count, const int nodes[]);
double CrackWidth(const Draft *d, const Cell *cell);
bool   CellTreeBuild(Job *job, const Draft *d, BoxTree *tree);
void   Note(Draft *d, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
void   NoteCount(Draft *d, const char format[], int count); /* unless it is 0; the format takes the count and a plural s */
bool   DraftReserve(Job *job, Draft *d, int64_t node_count, int64_t element_count);
void   DraftFree(Draft *d);

/* match.c. The results are scratch memory. */
bool MatchSets(Job *job, int count, int width, int sets[], int **first); /* the first set with the same members; reorders each set */
bool FindMates(Job *job, const Draft *d, int **mates); /* by facet: the one other facet with the same nodes, or MATE_RIM or MATE_BRANCH */
int  SetFind(int parent[], int member);                /* disjoint sets, each known by its least member */
bool SetJoin(int parent[], int a, int b);              /* false if they were one set already */

/* The steps, in the order that repair.c takes them. */
bool CentreNodes(Job *job, Draft *d);
bool MergeCoincidentNodes(Job *job, Draft *d);
bool ExtractCells(Job *job, Draft *d);
bool DropFlatCells(Job *job, Draft *d);
bool DropRepeatedCells(Job *job, Draft *d);
bool MergeRimNodes(Job *job, Draft *d);
bool SplitAtHangingNodes(Job *job, Draft *d);
bool PartPolygons(Job *job, Draft *d);
bool FindComponents(Job *job, Draft *d);
bool CheckCrossings(Job *job, Draft *d);
bool OrientOutward(Job *job, Draft *d);
bool PartFans(Job *job, Draft *d);
bool DropUnusedNodes(Job *job, Draft *d);
bool DraftRepair(Job *job, Draft *d);

/* surface.c. Collective: `fill` completes a draft on the first rank, and every rank gets the surface. */
typedef bool   DraftFn(Job *job, const void *input, Draft *d);
PetscErrorCode SurfaceCreate(MPI_Comm comm, const char verb[], const char object[], DraftFn *fill, const void *input,
                             HCholSurface *surface);
