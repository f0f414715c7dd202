/* Trying a factor against its matrix. All is collective. */
#pragma once
#include "precond/factor.h"
#include "precond/operand.h"
#include "precond/policy.h"

/* CG on a random right-hand side. */
Status TrialByIteration(const Operand *A, const Factor *factor, Arena *arena, Hurdle hurdle, ZeroBand zero, Trial *trial);

/* |A z| / |z| for the solution z of a random system: the size of the eigenvalues that solutions feel, and never less than the smallest. */
Status TrialForEigenvalue(const Operand *A, const Factor *factor, Arena *arena, double *eigenvalue);

/* For a direct factor: inverse iteration for the eigenvectors whose eigenvalues are zero. `found` gets them as its columns, or none
   if the verdict is good or they are more than `most`. */
Status TrialForNullVectors(const Operand *A, const Factor *factor, Arena *arena, ZeroBand zero, int most, Trial *trial, Thin *found);
