/* The potentials of the monomials on a triangle, in closed form. For *.simd.c files only. */
#pragma once
#include "bem/element.h"
#include "bem/lanes.h"
#include "dense/simd.h"

/* mean[a] is the mean over the triangle of monomial a divided by the distance from x. */
void SIMD_NAME(TrianglePotentials)(const Cell *triangle, const Monomials *monomials, const Points *x, Real mean[]);

/* How far from the center x may lie before rounding, which the recurrences amplify, exceeds the relative error exp(-decay). */
double SIMD_NAME(TrianglePotentialsRange)(const Cell *triangle, int degree, double decay);
