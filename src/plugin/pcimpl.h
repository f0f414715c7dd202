/* The inside of PCHCHOL. It applies the inverse of

     S B diag(L L^T, J) B^T S,

   where the diagonal S brings the matrix to a unit diagonal, L is the H-Cholesky factor of a definite, well-scaled stand-in for it, and
   B and J, each the identity plus a term of low rank, make up the difference exactly. Most matrices need neither. */
#pragma once
#include "distributed/thin.h"
#include "hmatrix/factor.h"
#include "plugin/plugin.h"
#include <petsc/private/pcimpl.h>

typedef struct {
  PCHCholType       type;
  PCHCholSaddleType saddle;
  PCHCholPrecision  precision;
  PetscReal         tolerance;
  PetscInt          rank, leaf_size, threads;
} Options;

/* The stand-in, sign diag(weight) H diag(weight) + diag(diagonal) + G G^T, with arrays for the local rows. It lives during set-up. */
typedef struct {
  Distributed *H, copy; /* H is the shell's, or this copy of a dense or sparse matrix */
  double       eta, sign;
  bool         weighed; /* whether the weights differ from 1 */
  double      *weight, *diagonal;
  double      *excess; /* by column of G: the matrix has (1 + excess) G G^T */
} Operand;

/* I + P forward Q^T, whose inverse is I + P inverse Q^T */
typedef struct {
  const Thin *P, *Q;
  Matrix      forward, inverse;
} Elementary;

typedef struct {
  Thin       Y;        /* (L L^T)^-1 G */
  int        count;    /* of the factors of B */
  Elementary B[2], J;  /* J has no P unless there is a border */
  Matrix     definite; /* takes the place of J.inverse in the definite form */
  double    *storage;
  double     log_determinant; /* of B^2 J */
} Correction;

/* What the set-up has done. */
typedef struct {
  Accuracy accuracy;
  double   shift;
  int      factorizations, tightenings;
  int      steps;     /* of the last check, if there was one, */
  double   reduction; /* and what they gained */
} Record;

typedef struct {
  Options  options;
  Progress progress;
  double  *coordinates; /* from PCSetCoordinates() */
  PetscInt dim, points;

  Layout      *layout;
  bool         own_layout, stale_layout;
  int          threads, rows;
  double      *scale; /* S */
  Thin         G, M;  /* M picks the rows of a border */
  Distributed  L, Z;  /* Z = -(L L^T)^-1 replaces L under PC_HCHOL_INVERSE */
  Correction   correction;
  bool         singular;
  MatNullSpace null_space; /* unless G has taken care of it */
  double       log_determinant;
  bool         wants_definite; /* the KSP does */
  Record       record;
} HChol;

PetscErrorCode PCGetHChol(PC pc, HChol **hchol);
PetscErrorCode PCSetFromOptions_HChol(PC pc, OptionItems PetscOptionsObject);

/* Sets the PC up if need be; an error if that fails. */
PetscErrorCode PCGetFactoredHChol(PC pc, HChol **hchol);

static inline void PCInvalidate(PC pc)
{
  pc->matstate = -1;
}

/* Reads pc->pmat into the operand, and the layout, the scale, G and M of the PC. */
PetscErrorCode OperandCreate(PC pc, Operand *operand);
PetscErrorCode OperandDestroy(Operand *operand);
PetscErrorCode OperandMultiply(const HChol *hchol, Operand *operand, double x[], double y[]);

enum { MATRIX_ETA = 2 }; /* for matrices that bring no admissibility parameter */

/* The layout for a dense or an AIJ matrix, and its H-matrix copy, of diag(scale)^-1 A diag(scale)^-1 with the scale given by position. */
PetscErrorCode CreateLayoutFromMatrix(PC pc, Mat A, bool dense, Layout **layout);
PetscErrorCode CopyMatrix(Mat A, bool dense, const Layout *layout, const double scale[], int threads, HMatrix **H);

/* These two say whether the matrix has proved definite. */
PetscErrorCode Factor(PC pc, Operand *operand, bool *definite);
PetscErrorCode CorrectionCreate(PC pc, const Operand *operand, bool *definite);
PetscErrorCode CorrectionDestroy(Correction *correction);

/* X = (L L^T)^-1 X */
PetscErrorCode SolveStandIn(HChol *hchol, Matrix X);

/* X = E X, E^T X, E^-1 X or E^-T X */
PetscErrorCode ElementaryApply(const Elementary *E, bool inverse, bool transpose, Matrix X);

/* With F = S B diag(L, I), so that the PC inverts F diag(I, J) F^T: X = F X, F^T X, F^-1 X or F^-T X. */
PetscErrorCode ApplyFactor(PC pc, bool inverse, bool transpose, Matrix X);

void PCSetApplications_HChol(PC pc);
