/* The life of the shell: creation, copies, destruction. */
#include "distributed/team.h"
#include "plugin/shellimpl.h"

PetscErrorCode ShellReset(Shell *shell)
{
  PetscFunctionBegin;
  PetscCall(DistributedDestroy(&shell->H));
  PetscCall(PetscFree6(shell->left, shell->balance, shell->right, shell->diagonal, shell->H_diagonal, shell->ratio));
  PetscCall(ThinDestroy(&shell->G));
  PetscCall(ThinDestroy(&shell->M));
  PetscCall(ThinDestroy(&shell->N));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellAllocateRows(Shell *shell)
{
  return PetscCalloc6(shell->rows + 1, &shell->left, shell->rows + 1, &shell->balance, shell->rows, &shell->right, shell->rows,
                      &shell->diagonal, shell->rows, &shell->H_diagonal, shell->constraints.count, &shell->ratio);
}

static PetscErrorCode Release(Shell *shell)
{
  PetscFunctionBegin;
  PetscCall(ShellReset(shell));
  PetscCall(LayoutDestroy(&shell->layout));
  if (shell->users && !--*shell->users) {
    PetscCall(shell->kind->destroy(shell->context));
    PetscCall(PetscFree(shell->users));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDestroy_HChol(Mat A)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &shell));
  PetscCall(Release(shell));
  PetscCall(PetscFree(shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellFind(Mat A, Shell **shell)
{
  void (*destroy)(void) = NULL;
  PetscBool is_shell;

  PetscFunctionBegin;
  *shell = NULL;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATSHELL, &is_shell));
  if (is_shell) PetscCall(MatShellGetOperation(A, MATOP_DESTROY, &destroy));
  if (destroy == OPERATION(MatDestroy_HChol)) PetscCall(MatShellGetContext(A, shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellGet(Mat A, Shell **shell)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(A, MAT_CLASSID, 1);
  PetscCall(ShellFind(A, shell));
  PetscCheck(*shell, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_WRONG, "The matrix was not created by hchol");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellGetAssembled(Mat A, Shell **shell)
{
  PetscFunctionBegin;
  PetscCall(ShellGet(A, shell));
  PetscCheck((*shell)->H.H, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_WRONGSTATE,
             "The matrix is not assembled: call MatAssemblyBegin() and MatAssemblyEnd() first");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellGetKindContext(Mat A, const ShellKind *kind, void **context)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellGet(A, &shell));
  PetscCheck(shell->kind == kind, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_WRONG, "This needs a %s, not a %s", kind->name,
             shell->kind->name);
  *context = shell->context;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellGetThreads(Mat A, int *threads)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellGet(A, &shell));
  PetscCall(ChooseThreads(PetscObjectComm((PetscObject)A), shell->requested_threads, threads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The copy shares the blocks, which never change, and has its own shifts and scalings. */
static PetscErrorCode MatCopy_HChol(Mat A, Mat B, MatStructure structure)
{
  Shell *from, *to;

  PetscFunctionBegin;
  (void)structure;
  PetscCall(ShellGetAssembled(A, &from));
  PetscCall(ShellGet(B, &to));
  PetscCall(Release(to));
  *to          = *from;
  to->layout   = LayoutReference(from->layout);
  to->H.ghosts = NULL;
  to->H.H->references++;
  ++*to->users;
  PetscCall(ShellAllocateRows(to));
  PetscCall(PetscArraycpy(to->left, from->left, from->rows));
  PetscCall(PetscArraycpy(to->balance, from->balance, from->rows));
  PetscCall(PetscArraycpy(to->right, from->right, from->rows));
  PetscCall(PetscArraycpy(to->diagonal, from->diagonal, from->rows));
  PetscCall(PetscArraycpy(to->H_diagonal, from->H_diagonal, from->rows));
  PetscCall(PetscArraycpy(to->ratio, from->ratio, from->constraints.count));
  PetscCall(ThinDuplicate(&from->G, &to->G));
  PetscCall(ThinDuplicate(&from->M, &to->M));
  PetscCall(ThinDuplicate(&from->N, &to->N));
  PetscCall(ShellUpdateProperties(B));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDuplicate_HChol(Mat A, MatDuplicateOption option, Mat *B);

static PetscErrorCode CreateEmpty(MPI_Comm comm, PetscInt rows, PetscInt size, Shell **shell, Mat *A)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(shell));
  PetscCall(MatCreateShell(comm, rows, rows, size, size, *shell, A));
  PetscCall(MatShellSetOperation(*A, MATOP_DESTROY, OPERATION(MatDestroy_HChol)));
  PetscCall(ShellSetOperations(*A));
  PetscCall(MatShellSetOperation(*A, MATOP_COPY, OPERATION(MatCopy_HChol)));
  PetscCall(MatShellSetOperation(*A, MATOP_DUPLICATE, OPERATION(MatDuplicate_HChol)));
  PetscCall(MatShellSetOperation(*A, MATOP_ASSEMBLY_END, OPERATION(MatAssemblyEnd_HChol)));
  PetscCall(MatShellSetOperation(*A, MATOP_SET_FROM_OPTIONS, OPERATION(MatSetFromOptions_HChol)));
  PetscCall(MatShellSetOperation(*A, MATOP_VIEW, OPERATION(MatView_HChol)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDuplicate_HChol(Mat A, MatDuplicateOption option, Mat *B)
{
  Shell *from, *to;

  PetscFunctionBegin;
  PetscCall(ShellGetAssembled(A, &from));
  PetscCall(CreateEmpty(from->layout->comm, from->layout->map->n, from->layout->map->N, &to, B));
  PetscCall(MatCopy_HChol(A, *B, SAME_NONZERO_PATTERN));
  if (option != MAT_COPY_VALUES) PetscCall(MatScale(*B, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellCreate(MPI_Comm comm, PetscInt rows, const ShellKind *kind, void *context, Supports supports, Constraints constraints,
                           Mat *A)
{
  const PetscInt size = (PetscInt)supports.n + (constraints.bordered ? constraints.count : 0);
  Shell         *shell;

  PetscFunctionBegin;
  if (constraints.alpha != PETSC_DECIDE && !(constraints.alpha >= 0 && isfinite(constraints.alpha))) {
    PetscCall(kind->destroy(context));
    SETERRQ(comm, PETSC_ERR_ARG_OUTOFRANGE, "alpha must be finite and not negative, or PETSC_DECIDE, not %g", constraints.alpha);
  }
  PetscCall(HCholInitializePackage());
  PetscCall(CreateEmpty(comm, rows, size, &shell, A));
  *shell = (Shell){.kind              = kind,
                   .context           = context,
                   .supports          = supports,
                   .constraints       = constraints,
                   .tolerance         = 1e-6,
                   .eta               = kind->eta,
                   .leaf_size         = kind->leaf_size,
                   .requested_threads = PETSC_DECIDE,
                   .stale_layout      = true};
  PetscCall(PetscNew(&shell->users));
  *shell->users = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
