/* Quantities that the tests compute from a hypersingular matrix. */
#pragma once
#include "bem/surfaces.h"

/* The matrix takes over the caller's reference to the surface. */
static inline Mat Assemble(HCholSurface surface, int degree, double alpha, double tolerance)
{
  Mat A;

  CHECK_OK(MatCreateHypersingular(surface, degree, alpha, &A));
  CHECK_OK(HCholSurfaceDestroy(&surface));
  CHECK_OK(MatHCholSetTolerance(A, tolerance));
  CHECK_OK(MatSetFromOptions(A));
  CHECK_OK(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  CHECK_OK(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  return A;
}

/* x^power[0] y^power[1] z^power[2] */
static inline PetscScalar Monomial(const PetscReal x[], const PetscReal normal[], void *context)
{
  const int *power = context;
  double     value = 1;

  (void)normal;
  for (int k = 0; k < 3; k++) value *= power[k] ? pow(x[k], power[k]) : 1;
  return value;
}

static inline PetscScalar NormalComponent(const PetscReal x[], const PetscReal normal[], void *axis)
{
  (void)x;
  return normal[*(int *)axis];
}

/* <A u, u> for the interpolant of f. */
static inline double EnergyOf(Mat A, HCholFieldFn *f, void *context)
{
  Vec    u, Au;
  double energy;

  CHECK_OK(MatCreateVecs(A, &u, &Au));
  CHECK_OK(MatHypersingularInterpolate(A, f, context, u));
  CHECK_OK(MatMult(A, u, Au));
  CHECK_OK(VecDot(Au, u, &energy));
  CHECK_OK(VecDestroy(&u));
  CHECK_OK(VecDestroy(&Au));
  return energy;
}

static inline double Energy(Mat W, int a, int b, int c)
{
  return EnergyOf(W, Monomial, (int[]){a, b, c});
}

/* The volume, by sum_i <W x_i, x_i> = (dim - 1) volume. */
static inline double Volume(Mat W, int dim)
{
  return (Energy(W, 1, 0, 0) + Energy(W, 0, 1, 0) + (dim == 3 ? Energy(W, 0, 0, 1) : 0)) / (dim - 1);
}

/* Solves A phi = f, and returns <phi, f>. */
static inline double Solve(Mat A, HCholFieldFn *f, void *context, Vec phi)
{
  KSP                ksp;
  PC                 pc;
  Vec                b;
  KSPConvergedReason reason;
  double             work;

  CHECK_OK(VecDuplicate(phi, &b));
  CHECK_OK(MatHypersingularAssembleLoad(A, f, context, b));
  CHECK_OK(KSPCreate(PETSC_COMM_WORLD, &ksp));
  CHECK_OK(KSPSetOperators(ksp, A, A));
  CHECK_OK(KSPSetType(ksp, KSPGMRES));
  CHECK_OK(KSPGMRESSetRestart(ksp, 200));
  CHECK_OK(KSPGetPC(ksp, &pc));
  CHECK_OK(PCSetType(pc, PCNONE));
  CHECK_OK(KSPSetTolerances(ksp, 1e-10, 0, PETSC_DEFAULT, 2000));
  CHECK_OK(KSPSolve(ksp, b, phi));
  CHECK_OK(KSPGetConvergedReason(ksp, &reason));
  CHECK(reason > 0, "GMRES ended with %s", KSPConvergedReasons[reason]);
  CHECK_OK(VecDot(phi, b, &work));
  CHECK_OK(KSPDestroy(&ksp));
  CHECK_OK(VecDestroy(&b));
  return work;
}

/* The added mass along an axis, plus the volume. */
static inline double VirtualMass(Mat A, int axis)
{
  Vec phi;

  CHECK_OK(MatCreateVecs(A, &phi, NULL));
  const double mass = Solve(A, NormalComponent, &axis, phi);

  CHECK_OK(VecDestroy(&phi));
  return mass;
}

/* The spectral norm of a symmetric A - B, from below, by the power method. B may be NULL. */
static inline double NormOfDifference(Mat A, Mat B)
{
  Vec    x, y, z;
  double norm = 0;

  CHECK_OK(MatCreateVecs(A, &x, &y));
  CHECK_OK(VecDuplicate(x, &z));
  CHECK_OK(VecSetRandom(x, NULL));
  CHECK_OK(VecShift(x, -0.5));
  for (int step = 0; step < 15; step++) {
    CHECK_OK(MatMult(A, x, y));
    if (B) CHECK_OK(MatMult(B, x, z));
    CHECK_OK(VecWAXPY(x, -1, z, y));
    CHECK_OK(VecNormalize(x, &norm));
  }
  CHECK_OK(VecDestroy(&x));
  CHECK_OK(VecDestroy(&y));
  CHECK_OK(VecDestroy(&z));
  return norm;
}
