/* From a file to a draft's nodes and elements. Gmsh does the reading, in another process, on a copy that has been checked here. */
#pragma once
#include "mesh/draft.h"

/* A null follows the last byte. The owner frees the data. */
typedef struct {
  char  *data;
  size_t size;
} Bytes;

typedef enum { SOURCE_MESH, SOURCE_CAD, SOURCE_SCRIPT } SourceKind;

typedef struct {
  const char *extension;
  SourceKind  kind;
  bool (*prepare)(Job *job, Bytes *content); /* checks the content and puts it in the form that Gmsh reads */
} Format;

typedef struct {
  const char *path, *groups;
  PetscInt    dim;
  PetscReal   mesh_size;
} Request;

/* text.c */
bool ReadToEnd(Job *job, int descriptor, Bytes *bytes);
bool DecodeText(Job *job, Bytes *text); /* to UTF-8 with Unix line ends, the last line included */
void TrimLines(Bytes *text);            /* drops blank lines, and the blanks around the others */

/* msh.c, stl.c and endings.c */
bool PrepareMsh(Job *job, Bytes *content);
bool PrepareStl(Job *job, Bytes *content);
bool PrepareNastran(Job *job, Bytes *content);
bool PrepareMedit(Job *job, Bytes *content);
bool PrepareUniversal(Job *job, Bytes *content);
bool PrepareVrml(Job *job, Bytes *content);
bool PreparePly(Job *job, Bytes *content);
bool PreparePly2(Job *job, Bytes *content);

/* formats.c */
bool PrepareInput(Job *job, const char path[], Bytes *content, const Format **format);

/* helper.c */
bool AskGmsh(Job *job, const Request *request, const Format *format, const Bytes *content, Bytes *reply);
bool ReadReply(Job *job, const Bytes *reply, Draft *d);
