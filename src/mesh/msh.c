/* Checks an MSH file for what Gmsh would run as a script, crash on, or silently misread. */
#include "mesh/cursor.h"

enum { INT = 4, SIZE = 8 }; /* bytes in a binary file */

typedef struct {
  Cursor   cursor;
  int      version; /* 2 or 4 for the layouts that are checked; 0 leaves the rest to Gmsh */
  int64_t *tags, tag_count;
} Checker;

static int CompareTags(const void *first, const void *second)
{
  const int64_t a = *(const int64_t *)first, b = *(const int64_t *)second;

  return (a > b) - (a < b);
}

/* Of things that each take at least a byte. */
static bool ReadCount(Cursor *c, size_t binary_size, int64_t *count)
{
  NEED(ReadInteger(c, binary_size, count));
  if (*count > MAX_ELEMENTS) return RefuseHere(c, "the count %" PRId64 " is more than the limit of %d", *count, MAX_ELEMENTS);
  if (*count < 0 || (size_t)*count > BytesLeft(c)) return RefuseHere(c, "the file is truncated, or the count %" PRId64 " is wrong", *count);
  return true;
}

static bool SkipIntegers(Cursor *c, size_t binary_size, int64_t count)
{
  for (int64_t i = 0, ignored; i < count; i++) NEED(ReadInteger(c, binary_size, &ignored));
  return true;
}

/* Version 2 has a count, which is text in a binary file too. Version 4 has blocks, a count and the range of the tags. */
static bool ReadSectionHead(Checker *k, int64_t *blocks, int64_t *count)
{
  Cursor *c = &k->cursor;

  SkipLine(c);
  if (k->version == 4) return ReadCount(c, SIZE, blocks) && ReadCount(c, SIZE, count) && SkipIntegers(c, SIZE, 2);
  Cursor text = *c;
  text.binary = false;
  NEED(ReadCount(&text, INT, count));
  SkipLine(&text);
  c->at   = text.at;
  *blocks = 0;
  return true;
}

static bool CheckCoordinates(Cursor *c, int64_t tag, int64_t count)
{
  for (int64_t i = 0; i < count; i++) {
    double x;

    NEED(ReadReal(c, &x));
    if (!isfinite(x)) return RefuseHere(c, "a coordinate of node %" PRId64 " is not a finite number", tag);
  }
  return true;
}

static bool CheckNodes(Checker *k)
{
  Cursor *c = &k->cursor;
  int64_t blocks, count, n = 0;

  NEED(ReadSectionHead(k, &blocks, &count));
  SCRATCH(c->job, k->tags, count);
  for (; k->version == 2 && n < count; n++) NEED(ReadInteger(c, INT, &k->tags[n]) && CheckCoordinates(c, k->tags[n], 3));
  for (int64_t b = 0, dim, parametric, size; b < blocks; b++) {
    NEED(ReadCount(c, INT, &dim) && SkipIntegers(c, INT, 1) && ReadInteger(c, INT, &parametric) && ReadCount(c, SIZE, &size));
    if (n + size > count) return RefuseHere(c, "there are more nodes than the %" PRId64 " announced", count);
    for (int64_t i = 0; i < size; i++) NEED(ReadInteger(c, SIZE, &k->tags[n + i]));
    for (int64_t i = 0; i < size; i++) NEED(CheckCoordinates(c, k->tags[n++], parametric ? 3 + dim : 3));
  }
  k->tag_count = n;
  qsort(k->tags, (size_t)n, sizeof(*k->tags), CompareTags);
  for (int64_t i = 1; i < n; i++) {
    if (k->tags[i] == k->tags[i - 1]) return Refuse(c->job, "node %" PRId64 " is defined twice", k->tags[i]);
  }
  return Expect(c, "$EndNodes");
}

/* By Gmsh's type number, up to order 5; 0 for the rare others. */
static int NodesOfType(int64_t type)
{
  static const int nodes[] = {0, 2,  3,  4,  4, 8,  6,  5,  3,  6,  9, 10, 27, 18, 14, 1,
                              8, 20, 15, 13, 9, 10, 12, 15, 15, 21, 4, 5,  6,  20, 35, 56};

  return type > 0 && type < (int64_t)PETSC_STATIC_ARRAY_LENGTH(nodes) ? nodes[type] : 0;
}

static bool CheckCorners(Checker *k, int64_t element, int64_t type)
{
  for (int i = 0; i < NodesOfType(type); i++) {
    int64_t node;

    NEED(ReadInteger(&k->cursor, k->version == 2 ? INT : SIZE, &node));
    if (!k->tag_count || !bsearch(&node, k->tags, (size_t)k->tag_count, sizeof(node), CompareTags)) {
      return RefuseHere(&k->cursor, "element %" PRId64 " names node %" PRId64 ", which is missing", element, node);
    }
  }
  return true;
}

/* Elements come in runs of one type. In a text file of version 2 each is its own run, and its tag comes first. */
static bool CheckElements(Checker *k)
{
  Cursor *c = &k->cursor;
  int64_t blocks, count;

  NEED(ReadSectionHead(k, &blocks, &count));
  const bool single = k->version == 2 && !c->binary;
  while (k->version == 2 ? count > 0 : blocks-- > 0) {
    int64_t tag = 0, type, size = 1, labels = 0;

    if (single) NEED(ReadInteger(c, INT, &tag) && ReadInteger(c, INT, &type) && ReadCount(c, INT, &labels));
    else if (k->version == 2) NEED(ReadInteger(c, INT, &type) && ReadCount(c, INT, &size) && ReadCount(c, INT, &labels));
    else NEED(SkipIntegers(c, INT, 2) && ReadInteger(c, INT, &type) && ReadCount(c, SIZE, &size));
    if (!NodesOfType(type)) {
      k->version = 0;
      return true;
    }
    for (int64_t i = 0; i < size; i++, count--) {
      if (!single) NEED(ReadInteger(c, k->version == 2 ? INT : SIZE, &tag));
      NEED(SkipIntegers(c, INT, labels) && CheckCorners(k, tag, type));
    }
  }
  return Expect(c, "$EndElements");
}

/* Reads what follows $MeshFormat. */
static bool CheckHeader(Checker *k)
{
  Cursor *c = &k->cursor;
  double  version;
  int64_t binary, width, one = 1;

  NEED(ReadReal(c, &version) && ReadInteger(c, INT, &binary) && ReadInteger(c, INT, &width));
  SkipLine(c);
  c->binary = binary;
  if (binary) NEED(ReadInteger(c, INT, &one));
  if (version >= 2 && version < 3) k->version = 2;
  if (version > 4.05 && version < 5) k->version = 4;
  if (one != 1 || (binary && width != SIZE)) k->version = 0;
  return true;
}

static bool IsBinary(const Bytes *content)
{
  int binary = 0;

  return sscanf(content->data, "$MeshFormat %*f %1d", &binary) == 1 && binary;
}

bool PrepareMsh(Job *job, Bytes *content)
{
  const bool binary = IsBinary(content);

  if (!binary) NEED(DecodeText(job, content));
  Checker k = {.cursor = {job, content, content->data, false}};
  Cursor *c = &k.cursor;
  if (AtEnd(c)) return Refuse(job, "the file is empty");
  if (strncmp(c->at, "$MeshFormat", 11) != 0 && strncmp(c->at, "$Comments", 9) != 0 && strncmp(c->at, "$NOD", 4) != 0) {
    return RefuseHere(c, "it is not a Gmsh mesh, which starts with $MeshFormat. Only a file named .geo is run as a script");
  }
  while (!AtEnd(c)) {
    if (Accept(c, "$MeshFormat")) NEED(CheckHeader(&k));
    else if (Accept(c, "$ParametricNodes")) k.version = 0;
    else if (k.version && Accept(c, "$Nodes")) NEED(CheckNodes(&k));
    else if (k.version && Accept(c, "$Elements")) NEED(CheckElements(&k));
    else SkipLine(c);
  }
  if (!memmem(content->data, content->size, "$EndElements", 12) && !strstr(content->data, "$ENDELM")) {
    return RefuseHere(c, "the file is truncated, or has no section of elements");
  }
  if (!binary) TrimLines(content);
  return true;
}
