/* Checks that files of the simpler formats are whole. Gmsh takes the part that is there, which would pass for an open surface. */
#include "mesh/cursor.h"

static bool NeedLine(Job *job, Bytes *content, const char word[], bool last)
{
  bool found = false;

  NEED(DecodeText(job, content));
  Cursor c = {job, content, content->data, false};
  for (; !AtEnd(&c); SkipLine(&c)) found = Accept(&c, word) || (found && !last);
  return found || RefuseHere(&c, "the file is truncated or of another format: the closing line '%s' is missing", word);
}

bool PrepareNastran(Job *job, Bytes *content)
{
  return NeedLine(job, content, "ENDDATA", false);
}

bool PrepareMedit(Job *job, Bytes *content)
{
  return NeedLine(job, content, "End", false);
}

bool PrepareUniversal(Job *job, Bytes *content)
{
  return NeedLine(job, content, "-1", true);
}

bool PrepareVrml(Job *job, Bytes *content)
{
  int64_t depth = 0;

  NEED(DecodeText(job, content));
  Cursor c = {job, content, content->data, false};
  while (!AtEnd(&c)) {
    depth += (*c.at == '{') - (*c.at == '}');
    if (*c.at++ == '#') SkipLine(&c);
  }
  return depth <= 0 || RefuseHere(&c, "the file is truncated: a closing brace is missing");
}

/* Gmsh takes the first three corners of any face. Further numbers on a line are properties. */
static bool CheckPolygons(Cursor *c, int64_t vertices, int64_t faces)
{
  double  x;
  int64_t corners, vertex;

  for (int64_t i = 0; i < vertices; i++, SkipLine(c)) NEED(ReadReal(c, &x) && ReadReal(c, &x) && ReadReal(c, &x));
  for (int64_t i = 0; i < faces; i++, SkipLine(c)) {
    NEED(ReadInteger(c, 0, &corners));
    if (corners != 3) return RefuseHere(c, "a face has %" PRId64 " corners, but Gmsh reads only triangles from this format", corners);
    for (int k = 0; k < 3; k++) {
      NEED(ReadInteger(c, 0, &vertex));
      if (vertex < 0 || vertex >= vertices) return RefuseHere(c, "a face names vertex %" PRId64 ", which is missing", vertex);
    }
  }
  return true;
}

bool PreparePly(Job *job, Bytes *content)
{
  int64_t vertices = 0, faces = 0;

  NEED(DecodeText(job, content));
  Cursor c = {job, content, content->data, false};
  NEED(Expect(&c, "ply"));
  for (; !Accept(&c, "end_header"); SkipLine(&c)) {
    if (AtEnd(&c)) return Expect(&c, "end_header");
    if (Accept(&c, "format") && !Accept(&c, "ascii")) return RefuseHere(&c, "Gmsh reads only ASCII PLY; save it so, or as STL");
    if (!Accept(&c, "element")) continue;
    if (Accept(&c, "vertex")) NEED(ReadInteger(&c, 0, &vertices));
    else if (Accept(&c, "face")) NEED(ReadInteger(&c, 0, &faces));
  }
  NEED(CheckPolygons(&c, vertices, faces));
  TrimLines(content);
  return true;
}

bool PreparePly2(Job *job, Bytes *content)
{
  int64_t vertices, faces;

  NEED(DecodeText(job, content));
  Cursor c = {job, content, content->data, false};
  NEED(ReadInteger(&c, 0, &vertices) && ReadInteger(&c, 0, &faces) && CheckPolygons(&c, vertices, faces));
  TrimLines(content);
  return true;
}
