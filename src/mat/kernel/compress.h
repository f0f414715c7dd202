/* From a kernel function to an H-matrix that has been checked against it. */
#pragma once
#include "mat/kernel/kernel.h"
#include "mat/shell.h"

/* ShellKind.compress() for a KernelFunction. */
PetscErrorCode KernelCompress(void *function, const Demand *demand, double scale[], double diagonal[], HMatrix **H,
                              Verification *verification);
