/* A parcel of up to POST_PIECE bytes is one message. A longer one is a header with its number of lines, and then its pieces, which MPI
   keeps in order. So a rank that has run out of memory can receive any message into one spare buffer, and no sender waits for ever. */
#include "distributed/post.h"
#include "distributed/tuning.h"

/* A header is told from a parcel by its size. Without lines it says that the sender has run out of memory. */
enum { HEADER = sizeof(size_t) };
static const size_t no_lines = 0;

static void Note(Post *post, int error)
{
  post->broken |= error != MPI_SUCCESS;
}

static size_t PieceCount(size_t lines)
{
  return (lines * CACHE_LINE + POST_PIECE - 1) / POST_PIECE;
}

static int PieceBytes(size_t lines, size_t piece)
{
  return (int)PetscMin(POST_PIECE, lines * CACHE_LINE - piece * POST_PIECE);
}

static char *PieceStart(Parcel *parcel, size_t piece)
{
  return (char *)parcel + offsetof(Parcel, label) + piece * POST_PIECE;
}

/* With requests for the pieces of a long parcel. False if there is no memory for them. */
static bool ShipmentCreate(Parcel *parcel, Shipment *shipment)
{
  const size_t count  = parcel && PieceCount(parcel->lines) > 1 ? PieceCount(parcel->lines) : 0;
  MPI_Request *pieces = count ? aligned_alloc(sizeof(MPI_Request), count * sizeof(MPI_Request)) : NULL;

  *shipment = (Shipment){.parcel = parcel, .pieces = pieces, .left = pieces ? count : 0};
  return pieces || !count;
}

Status PostReserve(Post *post, int parcels)
{
  if (parcels < post->room) return STATUS_OK;
  MPI_Request *request  = malloc(((size_t)parcels + 1) * sizeof(MPI_Request));
  Shipment    *shipment = malloc(((size_t)parcels + 1) * sizeof(Shipment));
  const bool   enough   = request && shipment;

  free(enough ? post->request : request);
  free(enough ? post->shipment : shipment);
  if (!enough) return STATUS_NO_MEMORY;
  post->request  = request;
  post->shipment = shipment;
  post->room     = parcels + 1;
  return STATUS_OK;
}

void PostDestroy(Post *post)
{
  free(post->request);
  free(post->shipment);
}

void PostOpen(Post *post)
{
  post->broken |= PetscCommGetNewTag(post->comm, &post->tag) != PETSC_SUCCESS;
}

static void Send(Post *post, int rank, const void *data, int bytes, MPI_Request *request)
{
  *request = MPI_REQUEST_NULL;
  Note(post, MPI_Isend(data, bytes, MPI_BYTE, rank, post->tag, post->comm, request));
}

void PostSend(Post *post, int rank, Parcel *parcel)
{
  Shipment    *shipment = &post->shipment[post->sending];
  MPI_Request *request  = &post->request[post->sending++];

  if (parcel) parcel->references++;
  if (!ShipmentCreate(parcel, shipment)) Send(post, rank, &no_lines, HEADER, request);
  else if (!parcel) Send(post, rank, NULL, 0, request);
  else if (!shipment->pieces) Send(post, rank, PieceStart(parcel, 0), PieceBytes(parcel->lines, 0), request);
  else {
    Send(post, rank, &parcel->lines, HEADER, request);
    for (size_t k = 0; k < shipment->left; k++) Send(post, rank, PieceStart(parcel, k), PieceBytes(parcel->lines, k), &shipment->pieces[k]);
  }
}

/* Removes one that has ended from `*count` shipments, which run from `first` in the direction `step`. */
static bool TakeEnded(Post *post, int first, int step, int *count, Parcel **parcel)
{
  const int last = first + step * (*count - 1), lowest = MinInt(first, last);

  while (*count) {
    int index = MPI_UNDEFINED, ended = 0;

    Note(post, MPI_Testany(*count, post->request + lowest, &index, &ended, MPI_STATUS_IGNORE));
    if (!ended || index == MPI_UNDEFINED) break;
    Shipment    *shipment = &post->shipment[lowest + index];
    MPI_Request *request  = &post->request[lowest + index];

    if (shipment->left) {
      *request = shipment->pieces[--shipment->left];
      continue;
    }
    free(shipment->pieces);
    *parcel   = shipment->parcel;
    *shipment = post->shipment[last];
    *request  = post->request[last];
    --*count;
    return true;
  }
  return false;
}

static void Receive(Post *post, int rank, void *data, int bytes)
{
  Note(post, MPI_Recv(data, bytes, MPI_BYTE, rank, post->tag, post->comm, MPI_STATUS_IGNORE));
}

/* Starts to receive a parcel. False if there is no memory for it. */
static bool Expect(Post *post, int rank, size_t lines)
{
  Parcel  *parcel = ParcelCreate(0, (lines - 1) * CACHE_LINE);
  Shipment shipment;

  if (!parcel || !ShipmentCreate(parcel, &shipment)) {
    ParcelRelease(parcel);
    return false;
  }
  const int at = post->room - ++post->receiving;

  shipment.left = PieceCount(lines) - 1;
  for (size_t k = 0; k <= shipment.left; k++)
    Note(post, MPI_Irecv(PieceStart(parcel, k), PieceBytes(lines, k), MPI_BYTE, rank, post->tag, post->comm,
                         k < shipment.left ? &shipment.pieces[k] : &post->request[at]));
  post->shipment[at] = shipment;
  return true;
}

/* Takes a message that has been probed. True if that ends its delivery, which is then a failure. */
static bool Accept(Post *post, const MPI_Status *message, Delivery *delivery)
{
  static char spare[POST_PIECE];
  const int   rank  = message->MPI_SOURCE;
  int         bytes = 0;

  Note(post, MPI_Get_count(message, MPI_BYTE, &bytes));
  size_t lines = (size_t)bytes / CACHE_LINE;

  if (bytes <= HEADER) Receive(post, rank, &lines, bytes);
  if (lines && Expect(post, rank, lines)) return false;
  for (size_t k = 0; k < PieceCount(lines) && !post->broken; k++) Receive(post, rank, spare, POST_PIECE);
  *delivery = (Delivery){.status = bytes ? STATUS_NO_MEMORY : STATUS_DECLINED};
  return true;
}

bool PostReceive(Post *post, Delivery *delivery)
{
  MPI_Status message;
  Parcel    *sent;

  *delivery = (Delivery){.status = post->broken ? STATUS_NO_CONTACT : STATUS_OK};
  if (post->broken) return true;
  while (TakeEnded(post, 0, 1, &post->sending, &sent)) ParcelRelease(sent);
  for (int waiting = 1; waiting && !post->broken;) {
    if (TakeEnded(post, post->room - 1, -1, &post->receiving, &delivery->parcel)) return true;
    Note(post, MPI_Iprobe(MPI_ANY_SOURCE, post->tag, post->comm, &waiting, &message));
    if (waiting && !post->broken && Accept(post, &message, delivery)) return true;
  }
  return false;
}

/* After a failure of MPI the parcels are left to it. */
void PostClose(Post *post)
{
  for (int k = 0; k < post->sending && !post->broken; k++) {
    const Shipment shipment = post->shipment[k];

    Note(post, MPI_Wait(&post->request[k], MPI_STATUS_IGNORE));
    for (size_t i = 0; i < shipment.left; i++) Note(post, MPI_Wait(&shipment.pieces[i], MPI_STATUS_IGNORE));
    free(shipment.pieces);
    ParcelRelease(shipment.parcel);
  }
  post->sending = post->receiving = 0;
}
