/* Chords that are inscribed in a finer rim. Beside a corner a rim shows too little of its curve, and a triangle that stands for a circle
   shows nothing, so here the finer side alone tells where the seam runs. */
#include "mesh/repair/opposites.h"

/* A chord of a curve, and the end at which a walk along the curve leaves it. */
typedef struct {
  const Chord *chord;
  int          exit;
} Stride;

/* The part of a finer curve from one end of a chord to the other. */
typedef struct {
  Stride   first;
  Opposite ends[2];
  double   length;  /* of its chords, or 0 if there is no such part */
  double   sagitta; /* its greatest distance from the chord */
  bool     hole;    /* the room between the two is like a missing facet */
} RimStretch;

static Stride NextStride(Stride stride)
{
  const Chord *next = stride.chord->next[stride.exit];

  return (Stride){next, next->node[0] == stride.chord->node[stride.exit]};
}

/* Whether an end of a chord lies on the arc of another, inside it or at its end `same`. */
static bool RestsOn(const Rims *r, const Chord *chord, int end, const Chord *other, int same, Opposite *opposite)
{
  *opposite = (Opposite){other, Locate(r, chord, end, other, same), PlaceAlong(chord->at[end], other->at[0], other->at[1]), true, false};
  return (opposite->place == same || opposite->place == INSIDE) && Fits(chord, end, other);
}

static bool IsTaken(const Rims *r, Stride stride, int end, const Chord *chord)
{
  const Chord *holder = OppositesOf(r, stride.chord)[end].chord;

  return holder && holder != chord;
}

static RimStretch Walk(const Rims *r, const Chord *chord, Stride stride)
{
  RimStretch stretch = {.first = stride};

  if (!RestsOn(r, chord, 0, stride.chord, !stride.exit, &stretch.ends[0])) return stretch;
  for (double length = 0; length < LONGEST_ARC * chord->length;) {
    if (stride.chord->ends[stride.exit] || IsTaken(r, stride, stride.exit, chord)) break;
    stretch.sagitta = fmax(stretch.sagitta, DistanceToSegment(stride.chord->at[stride.exit], chord->at[0], chord->at[1]));
    stretch.hole    = stretch.hole || LeavesHole(stride.chord, stride.exit, chord);
    length += stride.chord->length;
    stride = NextStride(stride);
    if (stride.chord == stretch.first.chord || stride.chord == chord) break;
    if (!RestsOn(r, chord, 1, stride.chord, stride.exit, &stretch.ends[1])) continue;
    stretch.length = stretch.sagitta > chord->crack ? length + stride.chord->length : 0;
    break;
  }
  return stretch;
}

static RimStretch FindStretch(const Rims *r, const Chord *chord)
{
  RimStretch best = {0};
  BoxSearch  search;

  BoxSearchStart(&r->tree, BoxAt(chord->at[0]), 0, &search);
  for (int i; BoxSearchNext(&search, &i);) {
    const Chord *other = &r->chords.items[i];

    for (int exit = 0; exit < 2 && other != chord && (other != chord->next[0] || !chord->tip[0]); exit++) {
      const RimStretch stretch = Walk(r, chord, (Stride){other, exit});

      if (stretch.length > 0 && (best.length == 0 || stretch.sagitta < best.sagitta)) best = stretch;
    }
  }
  return best;
}

/* Whether the chord's neighbour beyond an end follows the same curve. A lone chord may be the straight side of a hole. */
static bool NeighbourFollows(const Rims *r, const RimStretch stretches[], const Chord *chord, int end)
{
  const Chord *next  = chord->next[end];
  const int    curve = stretches[chord - r->chords.items].first.chord->curve;

  if (!next || curve == chord->curve) return false;
  const RimStretch *stretch = &stretches[next - r->chords.items];
  const Chord      *other   = stretch->length > 0 ? stretch->first.chord : OppositesOf(r, next)[next->node[1] == chord->node[end]].chord;

  return other && other->curve == curve;
}

static void PairWithStretch(const Rims *r, const Chord *chord, const RimStretch *stretch)
{
  double length = 0;

  memcpy(OppositesOf(r, chord), stretch->ends, sizeof(stretch->ends));
  for (Stride stride = stretch->first; stride.chord != stretch->ends[1].chord; stride = NextStride(stride)) {
    length += stride.chord->length;
    OppositesOf(r, stride.chord)[stride.exit] = OppositesOf(r, NextStride(stride).chord)[!NextStride(stride).exit] =
        (Opposite){chord, INSIDE, length / stretch->length, true, false};
  }
}

Status PairInscribedChords(Job *job, const Rims *r)
{
  const Chord *chords = r->chords.items;
  RimStretch  *stretches;
  bool        *inscribed;

  SCRATCH(job, stretches, r->chords.count);
  SCRATCH(job, inscribed, r->chords.count);
  for (int i = 0; i < r->chords.count; i++) {
    const Opposite *opposite = OppositesOf(r, &chords[i]);

    if (!opposite[0].straight || !opposite[1].straight) stretches[i] = FindStretch(r, &chords[i]);
  }
  for (int i = 0; i < r->chords.count; i++) {
    const RimStretch *stretch = &stretches[i];

    if (stretch->length == 0) continue;
    inscribed[i] = (!stretch->hole && stretch->sagitta <= LONE_SAGITTA * chords[i].length) ||
                   NeighbourFollows(r, stretches, &chords[i], 0) || NeighbourFollows(r, stretches, &chords[i], 1);
  }
  for (int e = 0; e < 2 * r->chords.count; e++) {
    if (r->opposite[e].chord && inscribed[r->opposite[e].chord - chords]) r->opposite[e].chord = NULL;
  }
  for (int i = 0; i < r->chords.count; i++) {
    if (inscribed[i]) PairWithStretch(r, &chords[i], &stretches[i]);
  }
  return STATUS_OK;
}
