/* What the functions on a hypersingular matrix share. */
#pragma once
#include "bem/space.h"

/* An error unless A is a hypersingular matrix and v has the size of its rows. */
PetscErrorCode HypersingularGetSpace(Mat A, Vec v, const Space **space);

/* Collective. A new sequential vector with all of v: on every rank, or on the first only. */
PetscErrorCode GatherCoefficients(Vec v, PetscBool everywhere, Vec *whole);
