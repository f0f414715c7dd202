/* Turning the status of each rank into one PETSc error on all of them. */
#pragma once
#include "compat.h"
#include "dense/status.h"

/* Collective: the worst status of any rank. */
PetscErrorCode StatusAgree(MPI_Comm comm, Status *status);

/* Collective: an error on every rank if any has failed. `doing` completes the message: "Out of memory while <doing>". */
PetscErrorCode StatusCheck(MPI_Comm comm, Status status, const char doing[]);
