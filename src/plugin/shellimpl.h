/* The inside of the shell, which the PC reads too. */
#pragma once
#include "distributed/thin.h"
#include "plugin/plugin.h"
#include "plugin/shell.h"

/* The matrix is  factor diag(left) K diag(right) + diag(diagonal),  where
     K = H + diag(balance) + G diag(ratio) G^T,  and if it is bordered  K += G M^T + M G^T.
   H has a diagonal of order 1, G G^T is the well-scaled stabilization, and M picks the rows of the multipliers. */
typedef struct {
  const ShellKind *kind;
  void            *context;
  int             *users; /* of the context, which copies of the matrix share */
  Supports         supports;
  Constraints      constraints;

  PetscReal tolerance, eta;
  PetscInt  leaf_size, requested_threads;
  PetscBool threadsafe; /* the user's word on a kernel */
  Progress  progress;

  int         threads;
  Layout     *layout;
  bool        stale_layout;
  Distributed H;
  int         rows; /* local ones, as in the arrays below */
  double      factor, *left, *right, *diagonal, *ratio;
  double     *balance;    /* makes up for the errors of H on its null vectors */
  double     *H_diagonal; /* with the balance */
  Thin        G, M;
  Thin        N; /* the null vectors of H, with G^T N = I */
  bool        symmetric;
  bool        plain; /* no shift, a positive factor, and no zero in `right` */
} Shell;

/* NULL if A is not one of hchol's shells. */
PetscErrorCode ShellFind(Mat A, Shell **shell);

/* An error if it is not, or is not yet assembled. */
PetscErrorCode ShellGet(Mat A, Shell **shell);
PetscErrorCode ShellGetAssembled(Mat A, Shell **shell);

/* Frees what an assembly makes, and allocates its arrays. */
PetscErrorCode ShellReset(Shell *shell);
PetscErrorCode ShellAllocateRows(Shell *shell);

PetscErrorCode MatAssemblyEnd_HChol(Mat A, MatAssemblyType type);
PetscErrorCode ShellSetOperations(Mat A);
PetscErrorCode ShellUpdateProperties(Mat A);
PetscErrorCode MatSetFromOptions_HChol(Mat A, OptionItems PetscOptionsObject);
PetscErrorCode MatView_HChol(Mat A, PetscViewer viewer);
