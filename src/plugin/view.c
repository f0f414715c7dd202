/* What users see of an H-matrix: progress, figures and the picture of its blocks. */
#include "plugin/plugin.h"
#include <petscdraw.h>

static void Report(const void *context, double fraction)
{
  const Progress *progress = context;

  progress->function(progress->phase, fmin(fraction, 0.99), progress->context);
}

Execution ProgressBegin(Progress *progress, const char phase[], int threads)
{
  progress->phase = phase;
  if (progress->function) Report(progress, 0);
  return (Execution){threads, progress->function ? Report : NULL, progress};
}

void ProgressEnd(const Progress *progress)
{
  if (progress->function) progress->function(progress->phase, 1, progress->context);
}

typedef struct {
  double dense, low_rank, ranks, bytes; /* summed over the ranks */
  double max_rank, max_bytes;
} Tally;

static void Count(const Block *leaf, void *context)
{
  Tally *tally = context;

  tally->dense += leaf->kind != BLOCK_LOW_RANK;
  tally->low_rank += leaf->kind == BLOCK_LOW_RANK;
  tally->ranks += leaf->rank;
  tally->max_rank  = fmax(tally->max_rank, leaf->rank);
  tally->max_bytes = tally->bytes += (double)BlockBytes(leaf);
}

PetscErrorCode HMatrixGetInfo(const Layout *layout, const HMatrix *A, HCholInfo *info)
{
  Tally tally = {0};

  PetscFunctionBegin;
  HMatrixForLeaves(A, Count, &tally);
  double sums[] = {tally.dense, tally.low_rank, tally.ranks, tally.bytes}, maxima[] = {tally.max_rank, tally.max_bytes};

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPI_DOUBLE, MPI_SUM, layout->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, maxima, 2, MPI_DOUBLE, MPI_MAX, layout->comm));
  *info = (HCholInfo){.depth           = layout->tree->depth,
                      .dense_blocks    = (PetscInt64)sums[0],
                      .low_rank_blocks = (PetscInt64)sums[1],
                      .max_rank        = (PetscInt)maxima[0],
                      .mean_rank       = sums[2] / fmax(sums[1], 1),
                      .bytes           = sums[3],
                      .max_bytes       = maxima[1]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewText(const Layout *layout, const HMatrix *A, PetscViewer viewer)
{
  const double n = layout->tree->n;
  HCholInfo    info;

  PetscFunctionBegin;
  PetscCall(HMatrixGetInfo(layout, A, &info));
  PetscCall(PetscViewerASCIIPrintf(viewer, "cluster tree: depth %" PetscInt_FMT ", %s, cut into %d tiles\n", info.depth,
                                   layout->tree->clusters->domain ? "nested dissection" : "bisection", layout->tiling->count));
  PetscCall(PetscViewerASCIIPrintf(viewer, "blocks: %" PetscInt64_FMT " dense, %" PetscInt64_FMT " low rank\n", info.dense_blocks,
                                   info.low_rank_blocks));
  PetscCall(PetscViewerASCIIPrintf(viewer, "block ranks: mean %.1f, maximum %" PetscInt_FMT "\n", info.mean_rank, info.max_rank));
  PetscCall(PetscViewerASCIIPrintf(viewer, "memory: %.2f MB, compression to %.2f%% of a dense matrix\n", info.bytes / 1e6,
                                   100 * info.bytes / fmax(8 * n * n, 1)));
  if (layout->team.size > 1) PetscCall(PetscViewerASCIIPrintf(viewer, "fullest process: %.2f MB\n", info.max_bytes / 1e6));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscDraw      draw;
  double         n, letter_width, letter_height;
  bool           mirror;
  PetscErrorCode error;
} Picture;

static PetscErrorCode DrawBlock(const Picture *picture, const Cluster *t, const Cluster *s, const Block *leaf)
{
  const double x[] = {s->first, s->first + s->size}, y[] = {picture->n - t->first - t->size, picture->n - t->first};
  const int    colour = leaf->kind == BLOCK_LOW_RANK ? PETSC_DRAW_LAVENDERBLUSH : PETSC_DRAW_CORAL;
  char         rank[16];

  PetscFunctionBegin;
  PetscCall(PetscDrawRectangle(picture->draw, x[0], y[0], x[1], y[1], colour, colour, colour, colour));
  for (int i = 0; i < 2; i++) {
    PetscCall(PetscDrawLine(picture->draw, x[i], y[0], x[i], y[1], PETSC_DRAW_GRAY));
    PetscCall(PetscDrawLine(picture->draw, x[0], y[i], x[1], y[i], PETSC_DRAW_GRAY));
  }
  const double width = picture->letter_width * snprintf(rank, sizeof(rank), "%d", leaf->rank), height = picture->letter_height;

  if (leaf->rank && width < s->size && height < t->size)
    PetscCall(PetscDrawString(picture->draw, (x[0] + x[1] - width) / 2, (y[0] + y[1] - height) / 2, PETSC_DRAW_BLACK, rank));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void DrawLeaf(const Block *leaf, void *context)
{
  Picture *picture = context;

  if (!picture->error) picture->error = DrawBlock(picture, leaf->row, leaf->col, leaf);
  if (!picture->error && picture->mirror) picture->error = DrawBlock(picture, leaf->col, leaf->row, leaf);
}

static PetscErrorCode ViewPicture(const Layout *layout, const HMatrix *A, bool symmetric, PetscViewer viewer)
{
  Picture   picture = {.n = MaxInt(layout->tree->n, 1), .mirror = symmetric};
  PetscBool null;

  PetscFunctionBegin;
  PetscCall(PetscViewerDrawGetDraw(viewer, 0, &picture.draw));
  PetscCall(PetscDrawIsNull(picture.draw, &null));
  if (null) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscDrawClear(picture.draw));
  PetscCall(PetscDrawSetCoordinates(picture.draw, -0.01 * picture.n, -0.01 * picture.n, 1.01 * picture.n, 1.01 * picture.n));
  PetscCall(PetscDrawStringGetSize(picture.draw, &picture.letter_width, &picture.letter_height));
  PetscDrawCollectiveBegin(picture.draw);
  HMatrixForLeaves(A, DrawLeaf, &picture);
  PetscDrawCollectiveEnd(picture.draw);
  PetscCall(picture.error);
  PetscCall(PetscDrawFlush(picture.draw));
  PetscCall(PetscDrawPause(picture.draw));
  PetscCall(PetscDrawSave(picture.draw));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HMatrixView(const Layout *layout, const HMatrix *A, bool symmetric, PetscViewer viewer)
{
  PetscBool ascii, draw;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERDRAW, &draw));
  if (ascii) PetscCall(ViewText(layout, A, viewer));
  if (draw) PetscCall(ViewPicture(layout, A, symmetric, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
