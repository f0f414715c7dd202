/* The potential flows that rigid motions of a body cause, and its added mass. */
#pragma once
#include "../common/common.h"

typedef struct {
  BemProblem problem;
  PetscBool  rigid, per_body;
  PetscInt   centre_count; /* of the coordinates given, or 0 */
  PetscReal  centre[3], density;
} FlowRequest;

/* The solution on one surface, at one degree. It must stay at its address. */
typedef struct {
  FlowRequest      request; /* with that degree */
  HCholSurfaceInfo surface; /* without its images */
  PetscInt         copies;  /* of it, itself included */
  char            *notes, *units;
  PetscInt         unknowns, multiplier_count;
  Mat              A;
  Solver           solver;

  /* A group of motions is the translations along the axes, then any rotations about them. The first moves all bodies, and any others one
     each. */
  PetscInt       freedoms, groups, motion_count;
  HCholBodyInfo *bodies; /* by group */
  HCholMotion   *motions;
  Vec           *density; /* the solution for each motion */
  Outcome       *outcome;
  PetscScalar   *multipliers; /* by motion, then by closed component */
  PetscReal     *mass;        /* by pairs of motions, in a fluid of unit density */

  PetscReal tolerance, compression_error; /* of the operator; the most that it may have changed a diagonal entry by, relatively */
  HCholInfo matrix, factor;
  PetscBool has_factor;
  struct {
    PetscLogDouble mesh, assemble, factor, solve;
  } seconds;
  PetscReal resident, max_resident; /* the peak in bytes, summed over the ranks and on the fullest */
} Flow;

static inline PetscReal FlowMass(const Flow *flow, PetscInt i, PetscInt j)
{
  return flow->mass[(size_t)i * (size_t)flow->motion_count + (size_t)j];
}

/* motions.c */
PetscErrorCode FlowRequestSetFromOptions(const BemProblem *, FlowRequest *);
PetscErrorCode FlowListMotions(Flow *);

typedef struct {
  char text[64];
} MotionName;

MotionName FlowNameMotion(const Flow *, PetscInt motion); /* as in "the rotation about x for body 2" */

/* flow.c. `goal` is that of -accuracy, or 0. Nothing is printed. The flow must be destroyed after a failure too. */
PetscErrorCode FlowSolve(const FlowRequest *, HCholSurface, PetscInt degree, PetscReal goal, Flow *);
PetscErrorCode FlowDestroy(Flow *);
