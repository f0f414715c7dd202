/* hchol: the Laplace hypersingular operator on polygons and triangulated surfaces. Each function has its manual page beside its code. */
#ifndef HCHOLBEM_H
#define HCHOLBEM_H
#include <hchol.h>
#include <petscdm.h>

typedef struct _n_HCholSurface *HCholSurface;

typedef struct {
  PetscInt  dim; /* of the space */
  PetscInt  vertices, cells;
  PetscInt  bodies, screens; /* closed and open components */
  PetscReal area, volume;    /* length and area, in the plane */
} HCholSurfaceInfo;

PETSC_EXTERN PetscErrorCode HCholSurfaceCreateFromFile(MPI_Comm, const char[], HCholSurface *);
PETSC_EXTERN PetscErrorCode HCholSurfaceLoad(MPI_Comm, const char path[], PetscInt dim, PetscReal mesh_size, const char groups[],
                                             HCholSurface *);
PETSC_EXTERN PetscErrorCode HCholSurfaceCreateFromArrays(MPI_Comm, PetscInt dim, PetscInt vertex_count, const PetscReal coordinates[],
                                                         PetscInt cell_count, const PetscInt cells[], HCholSurface *);
PETSC_EXTERN PetscErrorCode HCholSurfaceCreateFromDMPlex(DM, HCholSurface *);
PETSC_EXTERN PetscErrorCode HCholSurfaceRefine(HCholSurface, PetscInt times, HCholSurface *refined);
PETSC_EXTERN PetscErrorCode HCholSurfaceGetInfo(HCholSurface, HCholSurfaceInfo *);
PETSC_EXTERN PetscErrorCode HCholSurfaceGetNotes(HCholSurface, const char *[]);
PETSC_EXTERN PetscErrorCode HCholSurfaceDestroy(HCholSurface *);

/* Collective. Replaces a file by the first rank's text; after a failure an earlier file of that name is as it was. */
PETSC_EXTERN PetscErrorCode HCholWriteTextFile(MPI_Comm, const char path[], const char text[]);

typedef PetscScalar HCholFieldFn(const PetscReal x[], const PetscReal normal[], void *ctx);

PETSC_EXTERN PetscErrorCode MatCreateHypersingular(HCholSurface, PetscInt degree, PetscReal alpha, Mat *);
PETSC_EXTERN PetscErrorCode MatCreateHypersingularSaddle(HCholSurface, PetscInt degree, PetscReal alpha, Mat *);
PETSC_EXTERN PetscErrorCode MatHypersingularInterpolate(Mat, HCholFieldFn *, void *ctx, Vec);
PETSC_EXTERN PetscErrorCode MatHypersingularAssembleLoad(Mat, HCholFieldFn *, void *ctx, Vec);
PETSC_EXTERN PetscErrorCode MatHypersingularEvaluatePotential(Mat, Vec density, PetscInt count, const PetscReal points[],
                                                              PetscScalar values[], PetscScalar gradients[]);
PETSC_EXTERN PetscErrorCode MatHypersingularWrite(Mat, PetscInt count, const Vec potentials[], const char *const names[],
                                                  const char path[]);

#endif
