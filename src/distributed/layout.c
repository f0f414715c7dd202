#include "dense/threads.h"
#include "distributed/agree.h"
#include "distributed/team.h"

/* Links the positions of this rank's tiles, or of those foreign ones that a block of A reaches, to the caller's rows. */
static PetscErrorCode CreateForest(const Layout *layout, const HMatrix *A, PetscSF *forest)
{
  const Tiling *tiling = layout->tiling;
  PetscInt      count  = 0, *position, *row;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(layout->tree->n, &position, layout->tree->n, &row));
  for (int j = 0; j < tiling->count; j++) {
    const Cluster *s      = tiling->cluster[j];
    bool           linked = !A && TilingOwns(tiling, j);

    for (int i = j; A && !TilingOwns(tiling, j) && i < tiling->count; i++) linked |= HMatrixRow(A, i)[j] != NULL;
    for (int at = s->first; linked && at < s->first + s->size; at++) {
      position[count] = at;
      row[count++]    = layout->tree->unknown[at];
    }
  }
  PetscCall(PetscSFCreate(layout->comm, forest));
  PetscCall(PetscSFSetGraphLayout(*forest, layout->map, count, position, PETSC_COPY_VALUES, row));
  PetscCall(PetscSFSetUp(*forest));
  PetscCall(PetscFree2(position, row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutCreate(PetscLayout map, Supports supports, const Graph *graph, int leaf_size, double eta, Layout **result)
{
  Layout *layout;

  PetscFunctionBegin;
  PetscCall(PetscNew(&layout));
  *result = LayoutReference(layout);
  PetscCall(PetscCommDuplicate(map->comm, &layout->comm, NULL));
  PetscCall(PetscLayoutReference(map, &layout->map));
  PetscCall(TeamInitialize(layout));
  layout->first = (int)PetscMin(map->rstart, supports.n);
  layout->rows  = (int)PetscMin(map->rend, supports.n) - layout->first;
  Status status = ClusterTreeCreate(supports, graph, leaf_size, &layout->tree);

  if (status == STATUS_OK) status = TilingCreate(layout->tree, &layout->team, eta, &layout->tiling);
  PetscCall(StatusCheck(layout->comm, status, "building the cluster tree"));
  PetscCall(CreateForest(layout, NULL, &layout->owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutDestroy(Layout **layout)
{
  PetscFunctionBegin;
  if (*layout && !--(*layout)->references) {
    TilingDestroy(&(*layout)->tiling);
    ClusterTreeDestroy(&(*layout)->tree);
    PetscCall(PetscSFDestroy(&(*layout)->owned));
    PetscCall(PetscLayoutDestroy(&(*layout)->map));
    PetscCall(PetscCommDestroy(&(*layout)->comm));
    PetscCall(PetscFree(*layout));
  }
  *layout = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DistributedDestroy(Distributed *A)
{
  PetscFunctionBegin;
  HMatrixDestroy(&A->H);
  PetscCall(PetscSFDestroy(&A->ghosts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutReplicate(const Layout *layout, const double local[], double **by_position)
{
  PetscFunctionBegin;
  PetscCall(PetscCalloc1(layout->tree->n + 1, by_position));
  for (int i = 0; i < layout->rows; i++) (*by_position)[layout->tree->position[layout->first + i]] = local[i];
  layout->team.sum(&layout->team, -1, *by_position, (size_t)layout->tree->n);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutGetDiagonal(const Layout *layout, const HMatrix *A, double local[])
{
  double *diagonal;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(layout->tree->n, &diagonal));
  HMatrixGetDiagonal(A, diagonal);
  PetscCall(PetscSFReduceBegin(layout->owned, MPI_DOUBLE, diagonal, local, MPI_REPLACE));
  PetscCall(PetscSFReduceEnd(layout->owned, MPI_DOUBLE, diagonal, local, MPI_REPLACE));
  PetscCall(PetscFree(diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Room for `copies` of the vectors X in the order of the tree, and the type of one of their rows. */
static PetscErrorCode GetWorkspace(const Layout *layout, Matrix X, int copies, Matrix *work, MPI_Datatype *row)
{
  double *data;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1((size_t)copies * (size_t)layout->tree->n * (size_t)X.n + 1, &data));
  *work = MatrixWrap(data, PRECISION_DOUBLE, ROW_MAJOR, layout->tree->n, X.n);
  *row  = MPI_DOUBLE;
  if (X.n > 1) {
    PetscCallMPI(MPI_Type_contiguous(X.n, MPI_DOUBLE, row));
    PetscCallMPI(MPI_Type_commit(row));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestoreWorkspace(const Layout *layout, Status status, Matrix *work, MPI_Datatype *row)
{
  PetscFunctionBegin;
  if (work->n > 1) PetscCallMPI(MPI_Type_free(row));
  PetscCall(PetscFree(work->data));
  PetscCall(PetscLogFlops(FlopsTake()));
  PetscCall(StatusCheck(layout->comm, layout->broken ? STATUS_NO_CONTACT : status, "applying an H-matrix"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutMultiply(const Layout *layout, Distributed *A, ProductKind kind, int threads, Matrix X)
{
  MPI_Datatype row;
  Matrix       in;

  PetscFunctionBegin;
  if (!A->ghosts) PetscCall(CreateForest(layout, A->H, &A->ghosts));
  PetscCall(GetWorkspace(layout, X, 2, &in, &row));
  const Matrix out = Rows(in, in.m, in.m);

  /* The blocks that need no ghost values are applied while those travel. */
  PetscCall(PetscSFBcastBegin(layout->owned, row, X.data, in.data, MPI_REPLACE));
  PetscCall(PetscSFBcastBegin(A->ghosts, row, X.data, in.data, MPI_REPLACE));
  MatrixZero(out);
  PetscCall(PetscSFBcastEnd(layout->owned, row, X.data, in.data, MPI_REPLACE));
  Status status = HMatrixMultiply(A->H, kind, COLUMNS_OWNED, threads, in, out);

  PetscCall(PetscSFBcastEnd(A->ghosts, row, X.data, in.data, MPI_REPLACE));
  if (status == STATUS_OK) status = HMatrixMultiply(A->H, kind, COLUMNS_FOREIGN, threads, in, out);
  PetscCall(PetscSFReduceBegin(layout->owned, row, out.data, X.data, MPI_REPLACE));
  PetscCall(PetscSFReduceEnd(layout->owned, row, out.data, X.data, MPI_REPLACE));
  PetscCall(PetscSFReduceBegin(A->ghosts, row, out.data, X.data, MPI_SUM));
  PetscCall(PetscSFReduceEnd(A->ghosts, row, out.data, X.data, MPI_SUM));
  PetscCall(RestoreWorkspace(layout, status, &in, &row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutSubstitute(const Layout *layout, const HMatrix *L, bool forward, bool backward, int threads, Matrix X)
{
  MPI_Datatype row;
  Matrix       work;

  PetscFunctionBegin;
  PetscCall(GetWorkspace(layout, X, 1, &work, &row));
  PetscCall(PetscSFBcastBegin(layout->owned, row, X.data, work.data, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(layout->owned, row, X.data, work.data, MPI_REPLACE));
  const Status first  = forward ? HMatrixSubstitute(L, false, threads, work) : STATUS_OK;
  const Status second = backward ? HMatrixSubstitute(L, true, threads, work) : STATUS_OK;

  PetscCall(PetscSFReduceBegin(layout->owned, row, work.data, X.data, MPI_REPLACE));
  PetscCall(PetscSFReduceEnd(layout->owned, row, work.data, X.data, MPI_REPLACE));
  PetscCall(RestoreWorkspace(layout, first != STATUS_OK ? first : second, &work, &row));
  PetscFunctionReturn(PETSC_SUCCESS);
}
