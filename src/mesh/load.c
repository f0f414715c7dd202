/* A surface from a file. */
#include "mesh/input.h"
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_FILE_GIB 16

static bool ReadFile(Job *job, const char path[], Bytes *content)
{
  struct stat status;

  if (stat(path, &status)) return Fail(job, PETSC_ERR_FILE_OPEN, "%s", strerror(errno));
  if (S_ISDIR(status.st_mode)) return Fail(job, PETSC_ERR_FILE_OPEN, "it is a directory");
  if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode)) return Fail(job, PETSC_ERR_FILE_OPEN, "it is not a regular file");
  if (status.st_size > (int64_t)MAX_FILE_GIB << 30) return Refuse(job, "it is larger than the limit of %d GiB", MAX_FILE_GIB);
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return Fail(job, PETSC_ERR_FILE_OPEN, "%s", strerror(errno));
  const bool success = ReadToEnd(job, descriptor, content);
  close(descriptor);
  return success;
}

static bool IsDefault(PetscReal value)
{
  return value == PETSC_DECIDE || value == PETSC_DEFAULT;
}

static bool Load(Job *job, const void *input, Draft *d)
{
  const Request *r       = input;
  const Format  *format  = NULL;
  Bytes          content = {0}, reply = {0};

  if (r->dim != 2 && r->dim != 3 && !IsDefault((PetscReal)r->dim)) {
    return Fail(job, PETSC_ERR_ARG_OUTOFRANGE, "the dimension must be 2 or 3, not %" PetscInt_FMT, r->dim);
  }
  if (!(r->mesh_size > 0 && isfinite(r->mesh_size)) && !IsDefault(r->mesh_size)) {
    return Fail(job, PETSC_ERR_ARG_OUTOFRANGE, "the mesh size must be positive, not %g", r->mesh_size);
  }
  bool success =
      ReadFile(job, r->path, &content) && PrepareInput(job, r->path, &content, &format) && AskGmsh(job, r, format, &content, &reply);
  free(content.data);
  success = success && ReadReply(job, &reply, d);
  free(reply.data);
  NEED(success);
  if (r->mesh_size > 0 && format->kind == SOURCE_MESH) Note(d, "Ignored the mesh size, as the file is a mesh already\n");
  d->single_precision = format->prepare == PrepareStl;
  d->dim              = r->dim > 0 ? (int)r->dim : 0;
  return DraftRepair(job, d);
}

/*@C
  HCholSurfaceLoad - Creates a surface from a mesh file, a CAD file or a Gmsh script

  Collective

  Input Parameters:
+ comm      - the communicator
. path      - the file, which only the first rank reads
. dim       - the dimension of the space, 2 or 3; `PETSC_DECIDE` takes 2 for a file of line elements only
. mesh_size - the element size for a .geo, STEP, BREP or IGES file, or `PETSC_DECIDE`
- groups    - the physical groups to use, as names or numbers separated by commas, or `NULL` for the whole file

  Output Parameter:
. surface - the surface, all of which every rank holds

  Notes:
  Elements that fill the space stand for their boundary. Faults that have one meaning are repaired, and `HCholSurfaceGetNotes()` lists them.
  Any other fault is an error on every rank. docs/meshes.md has the formats, the repairs and the limits.

  A .geo file is a program, and runs with the caller's rights. No other file is run.

  Level: beginner

.seealso: `HCholSurfaceCreateFromFile()`, `HCholSurfaceCreateFromArrays()`, `HCholSurfaceGetNotes()`, `HCholSurfaceDestroy()`
@*/
PetscErrorCode HCholSurfaceLoad(MPI_Comm comm, const char path[], PetscInt dim, PetscReal mesh_size, const char groups[],
                                HCholSurface *surface)
{
  const Request request = {path, groups, dim, mesh_size};

  PetscFunctionBegin;
  PetscCheck(path && *path, comm, PETSC_ERR_ARG_NULL, "The name of the mesh file is missing");
  PetscCall(SurfaceCreate(comm, "load", path, Load, &request, surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  HCholSurfaceCreateFromFile - Creates a surface from all of a file, with the defaults of `HCholSurfaceLoad()`

  Collective

  Input Parameters:
+ comm - the communicator
- path - the file

  Output Parameter:
. surface - the surface

  Level: beginner

.seealso: `HCholSurfaceLoad()`, `HCholSurfaceDestroy()`
@*/
PetscErrorCode HCholSurfaceCreateFromFile(MPI_Comm comm, const char path[], HCholSurface *surface)
{
  PetscFunctionBegin;
  PetscCall(HCholSurfaceLoad(comm, path, PETSC_DECIDE, PETSC_DECIDE, NULL, surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}
