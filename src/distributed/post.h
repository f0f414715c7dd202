/* Parcels between the ranks of a layout, for its team. */
#pragma once
#include "compat.h"
#include "hmatrix/team.h"

/* A parcel on its way. */
typedef struct {
  Parcel      *parcel;
  MPI_Request *pieces; /* of a long parcel */
  size_t       left;   /* those that are still to be waited for */
} Shipment;

typedef struct {
  MPI_Comm     comm;
  bool         broken;                   /* an MPI call has failed */
  PetscMPIInt  tag;                      /* of this round */
  int          room, sending, receiving; /* the sends are first in the arrays, and the receptions last */
  MPI_Request *request;                  /* the one that each shipment waits for next */
  Shipment    *shipment;
} Post;

/* As in Team. A post starts with only its communicator. */
Status PostReserve(Post *post, int parcels);
void   PostOpen(Post *post);
void   PostSend(Post *post, int rank, Parcel *parcel);
bool   PostReceive(Post *post, Delivery *delivery);
void   PostClose(Post *post);
void   PostDestroy(Post *post);
