/* The start of a tool, and the checks on its command line that PETSc leaves to the program. */
#include "common.h"
#include <errno.h>
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

/* Without mpiexec, Open MPI starts a daemon in case the program spawns ranks, and fails if it finds no ssh. The tools spawn none. */
PetscErrorCode ToolInitialize(int *argc, char ***argv, const char help[])
{
  (void)setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  PetscCall(PetscInitialize(argc, argv, NULL, help));
  PetscCall(HCholInitializePackage());
  return PETSC_SUCCESS;
}

/* The value at its full length, or NULL if the option is absent. It belongs to the options database. */
PetscErrorCode OptionsGetText(const char option[], const char *text[])
{
  PetscBool given;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsFindPair(NULL, NULL, option, text, &given));
  PetscCheck(!given || (*text && **text), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s needs a value", option);
  if (!given) *text = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc takes a number that is left out for the default. The list ends with NULL. */
PetscErrorCode OptionsRequireValues(const char *const options[])
{
  const char *text;

  PetscFunctionBeginUser;
  for (; *options; options++) PetscCall(OptionsGetText(*options, &text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The errno that writing the file would meet, as far as that can be told beforehand; EEXIST if it is the input. */
static int ForeseeWrite(const char path[], const char input[])
{
  char        copy[PATH_MAX];
  struct stat target, source;

  if (snprintf(copy, sizeof(copy), "%s", path) >= (int)sizeof(copy)) return ENAMETOOLONG;
  if (!stat(path, &target)) {
    if (input && !stat(input, &source) && source.st_dev == target.st_dev && source.st_ino == target.st_ino) return EEXIST;
    if (S_ISDIR(target.st_mode)) return EISDIR;
    return access(path, W_OK) ? errno : 0;
  }
  if (errno != ENOENT || path[strlen(path) - 1] == '/') return errno;
  return access(dirname(copy), W_OK | X_OK) ? errno : 0;
}

/* The path of a file to be written, or NULL. A path that cannot serve is an error now, rather than after the work. */
PetscErrorCode OptionsGetOutput(const char option[], const char input[], const char *path[])
{
  PetscFunctionBeginUser;
  PetscCall(OptionsGetText(option, path));
  int error = *path && PetscGlobalRank == 0 ? ForeseeWrite(*path, input) : 0;

  PetscCallMPI(MPI_Bcast(&error, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  PetscCheck(!error, PETSC_COMM_WORLD, PETSC_ERR_FILE_OPEN, "Cannot write the file of %s (%s): %s", option,
             error == EEXIST ? "it would replace the mesh" : strerror(error), *path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A misspelt option changes the result without a word, unless PETSc is a debugging build. */
PetscErrorCode OptionsWarnUnused(void)
{
  static const char *const read_at_exit[] = {"options_", "log_", "malloc_", "memory_", "objects_", "citations", "get_total_flops"};
  PetscInt                 count;
  char                   **names, **values;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count; i++) {
    PetscBool later = PETSC_FALSE;

    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(read_at_exit) && !later; k++)
      PetscCall(PetscStrbeginswith(names[i], read_at_exit[k], &later));
    if (!later) PetscCall(PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "Warning: the option -%s was not used\n", names[i]));
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
