/* Checks for test programs that use PETSc. */
#pragma once
#include "check.h"
#include <petscsys.h>
#include <string.h>

typedef struct {
  char text[2048];
} ErrorMessage;

static inline PetscErrorCode KeepMessage(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                         PetscErrorType type, const char *text, void *message)
{
  (void)comm, (void)line, (void)function, (void)file;
  if (type == PETSC_ERROR_INITIAL) snprintf(((ErrorMessage *)message)->text, sizeof(ErrorMessage), "%s", text);
  return code;
}

/* The call must fail, with a message that contains `expected`. */
#define CHECK_ERROR(call, expected)                                                                                                        \
  do {                                                                                                                                     \
    ErrorMessage message_ = {""};                                                                                                          \
    CHECK_OK(PetscPushErrorHandler(KeepMessage, &message_));                                                                               \
    const PetscErrorCode code_ = (call);                                                                                                   \
    CHECK_OK(PetscPopErrorHandler());                                                                                                      \
    CHECK(code_ &&strstr(message_.text, expected), "%s gave \"%s\", not \"%s\"", #call, message_.text, expected);                          \
  } while (0)
