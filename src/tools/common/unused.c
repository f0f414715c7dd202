/* Options that exist, but have no bearing on the run. Each is named once, and before the long work if that is possible. */
#include "common.h"

PetscErrorCode OptionsDrop(const char option[], const char reason[])
{
  PetscBool given;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, option, &given));
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Warn("the option %s was not used, as %s", option, reason));
  PetscCall(PetscOptionsClearValue(NULL, option));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Warns of the unread options that start with one of the prefixes, or if `listed` is false with none. The list ends with NULL. */
static PetscErrorCode WarnUnread(const char *const prefixes[], PetscBool listed)
{
  PetscInt count;
  char   **names, **values;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count; i++) {
    PetscBool found = PETSC_FALSE;
    char      option[PETSC_MAX_PATH_LEN];

    for (const char *const *prefix = prefixes; *prefix && !found; prefix++) PetscCall(PetscStrbeginswith(names[i], *prefix, &found));
    if (found != listed) continue;
    PetscCall(PetscSNPrintf(option, sizeof(option), "-%s", names[i]));
    PetscCall(Warn("the option %s was not used", option));
    PetscCall(PetscOptionsHasName(NULL, NULL, option, &found)); /* which marks it as read, so that this is the only warning */
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rehearsal has made the same matrix and solver as the work will, and has read all of theirs. But other preconditioners than these may
   make an inner solver in their set-up, which reads -ksp_pc_type or -pc_hchol_tol only then. */
PetscErrorCode OptionsWarnUnrehearsed(void)
{
  const char *type;

  PetscFunctionBeginUser;
  PetscCall(OptionsGetText("-pc_type", &type));
  PetscCall(WarnUnread((const char *const[]){"mat_hchol_", NULL}, PETSC_TRUE));
  if (!type || !strcmp(type, PCHCHOL) || !strcmp(type, PCNONE) || !strcmp(type, PCJACOBI))
    PetscCall(WarnUnread((const char *const[]){"ksp_", "pc_hchol_", NULL}, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OptionsWarnUnused(void)
{
  static const char *const read_at_exit[] = {"options_", "log_", "malloc_", "memory_", "objects_", "citations", "get_total_flops", NULL};

  return WarnUnread(read_at_exit, PETSC_FALSE);
}
