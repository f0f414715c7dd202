/* The estimated error of an added mass, and the steps that reduce it. */
#pragma once
#include "common.h"
#include "tools/common/tuning.h"

/* Errors are relative. Starts as {0}. */
typedef struct {
  PetscReal  error;        /* the largest on the diagonal: the sum of the next two */
  PetscReal  space, shape; /* by the polynomials on the cells; by flat cells on a curved body */
  PetscReal  lasting;      /* the part of `shape` that only a new mesh of the file removes */
  PetscReal *indicators;   /* by cell; those of the real body add up to error - lasting */
} Estimate;

/* Motions that have been solved for, with their diagonal entries. An entry below its floor is measured against that. */
typedef struct {
  Mat                A;
  PetscInt           count;
  const HCholMotion *motions;
  const Vec         *densities;
  const PetscReal   *entries, *floors;
} SolvedMotions;

/* estimate.c. The estimate must be destroyed after a failure too. */
PetscErrorCode EstimateCompute(HCholSurface, const SolvedMotions *, Estimate *);
PetscErrorCode EstimateDestroy(Estimate *);

typedef struct {
  HCholSurface surface;
  PetscInt     degree;
} Discretization;

/* adapt.c. The next one on the way to an error of `goal`, which may be 0. The caller destroys its surface. */
PetscErrorCode DiscretizationImprove(Discretization, const Estimate *, PetscReal goal, PetscInt highest_degree, Discretization *next);
PetscErrorCode DiscretizationRemesh(const BemProblem *, PetscReal goal, HCholSurface *);

/* Scales the tolerance that the library has chosen for a new matrix to a goal, which may be 0. MatSetFromOptions() comes after it. */
PetscErrorCode AccuracyTightenOperator(Mat, PetscReal goal);
PetscErrorCode AccuracySetFromOptions(const char help[], PetscReal *goal);
