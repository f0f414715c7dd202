/* Checks an STL file, of which Gmsh would silently take whatever part it can read, and rewrites it in the layout that Gmsh expects. */
#include "mesh/cursor.h"

enum { HEADER = 80, START = 84, FACET = 50, NORMAL = 12 }; /* bytes in a binary file */

static uint32_t LittleEndian(const char *bytes)
{
  uint32_t value = 0;

  for (int i = 3; i >= 0; i--) value = value << 8 | (unsigned char)bytes[i];
  return value;
}

static bool PrepareBinary(Job *job, Bytes *content, size_t facets)
{
  const uint32_t exponent = 0x7F800000;

  for (size_t f = 0; f < facets; f++) {
    for (size_t k = 0; k < 9; k++) {
      if ((LittleEndian(content->data + START + FACET * f + NORMAL + 4 * k) & exponent) == exponent) {
        return Refuse(job, "a coordinate of facet %zu is not a finite number", f + 1);
      }
    }
  }
  content->size = START + FACET * facets;
  memset(content->data, '-', HEADER); /* it may say "solid", as a text file does */
  return true;
}

static bool CopyVertex(Cursor *c, FILE *out)
{
  double x;

  NEED(Expect(c, "vertex"));
  const char *start = c->at;
  for (int k = 0; k < 3; k++) {
    NEED(ReadReal(c, &x));
    if (!isfinite(x)) return RefuseHere(c, "a coordinate is not a finite number");
  }
  (void)fputs("vertex", out);
  for (const char *p = start; p < c->at; p++) (void)putc_unlocked(*p == '\n' ? ' ' : *p, out);
  (void)fputc('\n', out);
  return true;
}

/* All solids become one. Normals are not read. */
static bool CopySolids(Cursor *c, FILE *out)
{
  (void)fputs("solid s\n", out);
  do {
    NEED(Expect(c, "solid"));
    SkipLine(c);
    while (Accept(c, "facet")) {
      while (!Accept(c, "outer") && !AtEnd(c) && !strchr("vV", *c->at)) c->at += strcspn(c->at + 1, " \t\n") + 1;
      NEED(Expect(c, "loop"));
      (void)fputs("facet normal 0 0 0\nouter loop\n", out);
      for (int k = 0; k < 3; k++) NEED(CopyVertex(c, out));
      NEED(Expect(c, "endloop") && Expect(c, "endfacet"));
      (void)fputs("endloop\nendfacet\n", out);
    }
    NEED((Accept(c, "end") && Accept(c, "solid")) || Expect(c, "endsolid"));
    SkipLine(c);
  } while (!AtEnd(c));
  (void)fputs("endsolid s\n", out);
  return true;
}

static bool PrepareText(Job *job, Bytes *content)
{
  Bytes copy = {0};

  NEED(DecodeText(job, content));
  Cursor cursor = {job, content, content->data, false};
  FILE  *out    = open_memstream(&copy.data, &copy.size);
  if (!out) return Fail(job, PETSC_ERR_MEM, "out of memory");
  const bool valid = CopySolids(&cursor, out), complete = !ferror(out), closed = !fclose(out);
  free(content->data);
  *content = copy;
  return valid && ((complete && closed) || Fail(job, PETSC_ERR_MEM, "out of memory"));
}

bool PrepareStl(Job *job, Bytes *content)
{
  const bool   wide   = (unsigned char)content->data[0] >= 0xFE; /* UTF-16 */
  const size_t facets = content->size >= START ? LittleEndian(content->data + HEADER) : 0, size = START + FACET * facets;

  if (content->size == size) return PrepareBinary(job, content, facets);
  if (wide || content->size < START || !memchr(content->data, '\0', content->size)) return PrepareText(job, content);
  if (content->size > size && content->size < size + FACET) return PrepareBinary(job, content, facets);
  return Refuse(job, "it is truncated or not binary STL: %zu facets take %zu bytes, but it has %zu", facets, size, content->size);
}
