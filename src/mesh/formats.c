/* The formats that are passed to Gmsh. It picks a reader by the extension, and runs as a script whatever it has no reader for. */
#include "mesh/input.h"
#include <strings.h>

/* For formats that may be text or binary. */
static bool DecodeIfText(Job *job, Bytes *content)
{
  const bool wide = (unsigned char)content->data[0] >= 0xFE; /* UTF-16 */

  return (!wide && memchr(content->data, '\0', content->size)) || DecodeText(job, content);
}

static const Format formats[] = {
    {"msh", SOURCE_MESH, PrepareMsh},       {"stl", SOURCE_MESH, PrepareStl},    {"geo", SOURCE_SCRIPT, DecodeText},
    {"step", SOURCE_CAD, DecodeText},       {"stp", SOURCE_CAD, DecodeText},     {"brep", SOURCE_CAD, DecodeText},
    {"iges", SOURCE_CAD, DecodeText},       {"igs", SOURCE_CAD, DecodeText},     {"vtk", SOURCE_MESH, DecodeIfText},
    {"unv", SOURCE_MESH, PrepareUniversal}, {"mesh", SOURCE_MESH, PrepareMedit}, {"bdf", SOURCE_MESH, PrepareNastran},
    {"nas", SOURCE_MESH, PrepareNastran},   {"ply", SOURCE_MESH, PreparePly},    {"ply2", SOURCE_MESH, PreparePly2},
    {"wrl", SOURCE_MESH, PrepareVrml},      {"vrml", SOURCE_MESH, PrepareVrml},  {"iv", SOURCE_MESH, PrepareVrml},
    {"dat", SOURCE_MESH, DecodeText},       {"diff", SOURCE_MESH, DecodeText},   {"p3d", SOURCE_MESH, DecodeText},
    {"geom", SOURCE_MESH, DecodeText},      {"off", SOURCE_MESH, DecodeText},    {"med", SOURCE_MESH, DecodeIfText},
    {"cgns", SOURCE_MESH, DecodeIfText},
};

bool PrepareInput(Job *job, const char path[], Bytes *content, const Format **format)
{
  const char *dot        = strrchr(path, '.');
  char        known[256] = "";

  if (!content->size) return Refuse(job, "the file is empty");
  *format = strncmp(content->data, "$MeshFormat", 11) ? NULL : &formats[0];
  for (const Format *f = formats; f < formats + PETSC_STATIC_ARRAY_LENGTH(formats); f++) {
    if (!*format && dot && !strcasecmp(dot + 1, f->extension)) *format = f;
    (void)snprintf(known + strlen(known), sizeof(known) - strlen(known), " .%s", f->extension);
  }
  if (!*format) return Refuse(job, "its extension is not one of%s", known);
  return (*format)->prepare(job, content);
}
