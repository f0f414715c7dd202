/* Where supports are disjoint, W(i, j) = -int int psi_i(x) K(x, y) psi_j(y), with the kernel of two dipoles

     K(x, y) = d/dn_x d/dn_y G(x - y) = (n_x . n_y - dim (n_x . r) (n_y . r) / |r|^2) / |r|^dim,   r = x - y,

   up to the factor 1 / FullAngle(dim). These are the vectorized loops over it. */
#pragma once
#include "bem/assembly.h"

/* Points with moments, which stand for the normals. Their count is a multiple of PADDING. */
typedef struct {
  int     count;
  double *point[3], *moment[3];
} Dipoles;

static inline Point DipolePoint(const Dipoles *dipoles, int i)
{
  return (Point){dipoles->point[0][i], dipoles->point[1][i], dipoles->point[2][i]};
}

static inline Point DipoleMoment(const Dipoles *dipoles, int i)
{
  return (Point){dipoles->moment[0][i], dipoles->moment[1][i], dipoles->moment[2][i]};
}

/* One side of a cross approximation K(i, j) ~ sum_l factor_l(i) factor'_l(j) between two sets of dipoles. */
typedef struct {
  Dipoles dipoles;
  double *factor; /* by cross, then by dipole */
  double *unused; /* by dipole: 0 once it is a pivot, 1 before */
  int    *pivot;  /* by cross */
} CrossSide;

typedef struct {
  /* Stores as factor `rank` of `side` what the earlier crosses leave of its kernel with dipole j of `other`, and returns its squared
     norm. `largest` receives the place of its largest entry among the unused dipoles, or -1 if they are all zero. */
  double (*residual)(int dim, const CrossSide *side, const CrossSide *other, int j, int rank, int *largest);

  /* A(i, l) = int psi_i(x) K(x, source l) for the scaled shape functions of a patch. A is row-major and has a spare
     last row. Declines if a cell is too close to a source. */
  Status (*integrate)(const Assembly *assembly, const Patch *patch, const Dipoles *sources, const Reach *reach, Matrix A);
} DipoleKernels;

SIMD_DECLARE(const DipoleKernels, dipole_kernels);
