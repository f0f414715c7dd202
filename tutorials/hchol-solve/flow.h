/* Potential flow past a body, in a unit stream along each axis. */
#pragma once
#include "../common/common.h"

typedef struct {
  Problem          problem;
  HCholSurfaceInfo surface;
  char            *notes;
  PetscInt         unknowns, multiplier_count;
  Mat              A;
  Solver           solver;
  Vec              potential[3];
  Outcome          outcome[3];
  PetscScalar     *multipliers; /* by direction, then by body */
  PetscReal        added_mass[3][3];
  HCholInfo        matrix, factor;
  PetscBool        has_factor;
  struct {
    PetscLogDouble mesh, assemble, factor, solve;
  } seconds;
  PetscReal resident, max_resident; /* the peak in bytes, summed over the ranks and on the fullest */
} Flow;

PetscErrorCode FlowCompute(const Problem *, Flow *);
PetscErrorCode FlowDestroy(Flow *);
PetscErrorCode FlowPrint(const Flow *);
PetscErrorCode FlowWriteJson(const Flow *, const char path[]);
