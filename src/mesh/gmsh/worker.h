/* The process of hchol-gmsh in which Gmsh runs. It serves one request and exits, so it frees nothing. */
#pragma once
#include "mesh/elements.h"
#include <gmshc.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
  const char *extension, *original, *groups, *folder;
  bool        is_mesh, is_script;
  int         dim;
  double      mesh_size; /* 0 for the default */
  char        copy[4200];
  size_t      size; /* of the copy */
} Task;

typedef struct {
  int dim, tag;
} Entity;

typedef struct {
  Entity *items;
  size_t  count;
} Entities;

/* main.c */
extern FILE   *reply;
_Noreturn void Quit(const char format[], ...) __attribute__((format(printf, 1, 2)));
void          *Reallocate(void *array, size_t count, size_t size);

/* model.c */
void CheckGmsh(int error);
void OpenModel(const Task *task);
void MeshModel(const Task *task);

/* script.c */
void PrepareScript(const Task *task);

/* select.c */
Entities AllEntities(int dim);
bool     HasElements(int dim, int tag); /* tag -1 stands for all entities */
Entities SelectEntities(const Task *task);

/* export.c */
void Export(Entities selection);

/* Calls a function of Gmsh's, whose last parameter is the error. */
#define GMSH(function, ...)                                                                                                                \
  do {                                                                                                                                     \
    int error_ = 0;                                                                                                                        \
    function(__VA_ARGS__, &error_);                                                                                                        \
    CheckGmsh(error_);                                                                                                                     \
  } while (0)
