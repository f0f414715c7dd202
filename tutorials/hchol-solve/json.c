/* The results, for programs. docs/solver.md lists the fields. */
#include "flow.h"

/* The bytes of the UTF-8 character at c, or 0 if there is none. */
static int CharacterLength(const unsigned char c[])
{
  const int length = c[0] < 0x80 ? 1 : c[0] < 0xC2 ? 0 : c[0] < 0xE0 ? 2 : c[0] < 0xF0 ? 3 : c[0] < 0xF5 ? 4 : 0;
  const int low = c[0] == 0xE0 ? 0xA0 : c[0] == 0xF0 ? 0x90 : 0x80, high = c[0] == 0xED ? 0x9F : c[0] == 0xF4 ? 0x8F : 0xBF;

  for (int i = 1; i < length; i++)
    if (c[i] < (i == 1 ? low : 0x80) || c[i] > (i == 1 ? high : 0xBF)) return 0;
  return length;
}

/* A file name is any bytes, but JSON is UTF-8. */
static void AddString(Text *json, const char string[], size_t size)
{
  TextAdd(json, "\"");
  for (const char *c = string; c < string + size;) {
    const int length = CharacterLength((const unsigned char *)c);

    if (!length) TextAdd(json, "\\ufffd");
    else if ((unsigned char)*c < ' ') TextAdd(json, "\\u%04x", (unsigned)*c);
    else TextAdd(json, "%s%.*s", *c == '"' || *c == '\\' ? "\\" : "", length, c);
    c += PetscMax(length, 1);
  }
  TextAdd(json, "\"");
}

static void AddNumber(Text *json, PetscReal value)
{
  if (isfinite(value)) TextAdd(json, "%.15g", value);
  else TextAdd(json, "null");
}

static void AddNumbers(Text *json, PetscInt count, const PetscReal values[])
{
  TextAdd(json, "[");
  for (PetscInt i = 0; i < count; i++) {
    if (i) TextAdd(json, ", ");
    AddNumber(json, values[i]);
  }
  TextAdd(json, "]");
}

/* Any key but the first. */
static void AddKey(Text *json, const char key[])
{
  TextAdd(json, ",\n  \"%s\": ", key);
}

static void AddNumberField(Text *json, const char key[], PetscReal value)
{
  AddKey(json, key);
  AddNumber(json, value);
}

static void AddStringField(Text *json, const char key[], const char value[])
{
  AddKey(json, key);
  AddString(json, value, strlen(value));
}

static void AddTableField(Text *json, const char key[], PetscInt rows, PetscInt columns, PetscInt stride, const PetscReal values[])
{
  AddKey(json, key);
  for (PetscInt i = 0; i < rows; i++) {
    TextAdd(json, "%s\n    ", i ? "," : "[");
    AddNumbers(json, columns, values + i * stride);
  }
  TextAdd(json, "\n  ]");
}

static void AddProblem(Text *json, const Flow *flow)
{
  const Problem *problem = &flow->problem;

  TextAdd(json, "  \"mesh\": ");
  AddString(json, problem->mesh, strlen(problem->mesh));
  AddKey(json, "notes");
  TextAdd(json, "[");
  for (const char *note = flow->notes, *end; (end = strchr(note, '\n')); note = end + 1) {
    if (note != flow->notes) TextAdd(json, ", ");
    AddString(json, note, (size_t)(end - note));
  }
  TextAdd(json, "]");
  AddNumberField(json, "dim", (PetscReal)flow->surface.dim);
  AddNumberField(json, "cells", (PetscReal)flow->surface.cells);
  AddNumberField(json, "bodies", (PetscReal)flow->surface.bodies);
  AddNumberField(json, "screens", (PetscReal)flow->surface.screens);
  AddNumberField(json, "area", flow->surface.area);
  AddNumberField(json, "volume", flow->surface.volume);
  AddNumberField(json, "refine", (PetscReal)problem->refine);
  AddNumberField(json, "degree", (PetscReal)problem->degree);
  AddNumberField(json, "unknowns", (PetscReal)flow->unknowns);
  AddStringField(json, "formulation", Formulations[problem->formulation]);
  AddNumberField(json, "alpha", problem->alpha == PETSC_DECIDE ? NAN : problem->alpha);
}

static void AddSolution(Text *json, const Flow *flow)
{
  const PetscInt dim = flow->surface.dim;
  PetscReal      iterations[3], residuals[3];

  for (PetscInt i = 0; i < dim; i++) {
    iterations[i] = (PetscReal)flow->outcome[i].iterations;
    residuals[i]  = flow->outcome[i].residual;
  }
  AddTableField(json, "added_mass", dim, dim, 3, (const PetscReal *)flow->added_mass);
  if (flow->multiplier_count) AddTableField(json, "multipliers", dim, flow->multiplier_count, flow->multiplier_count, flow->multipliers);
  AddKey(json, "iterations");
  AddNumbers(json, dim, iterations);
  AddKey(json, "residuals");
  AddNumbers(json, dim, residuals);
}

static void AddMemory(Text *json, const char key[], PetscReal matrix, PetscReal factor, PetscReal resident)
{
  AddKey(json, key);
  TextAdd(json, "{\"operator\": %.6f, \"factor\": %.6f, \"peak_resident\": %.6f}", matrix / 1e6, factor / 1e6, resident / 1e6);
}

PetscErrorCode FlowWriteJson(const Flow *flow, const char path[])
{
  Text     json;
  KSPType  method;
  PCType   preconditioner;
  PetscInt threads;

  PetscFunctionBeginUser;
  PetscCall(KSPGetType(flow->solver.ksp, &method));
  PetscCall(PCGetType(flow->solver.pc, &preconditioner));
  PetscCall(MatHCholGetThreads(flow->A, &threads));
  PetscCall(TextOpen(&json));
  TextAdd(&json, "{\n");
  AddProblem(&json, flow);
  AddStringField(&json, "ksp_type", method);
  AddStringField(&json, "pc_type", preconditioner);
  AddSolution(&json, flow);
  AddKey(&json, "seconds");
  TextAdd(&json, "{\"mesh\": %.6f, \"assemble\": %.6f, \"factor\": %.6f, \"solve\": %.6f}", flow->seconds.mesh, flow->seconds.assemble,
          flow->seconds.factor, flow->seconds.solve);
  AddMemory(&json, "megabytes", flow->matrix.bytes, flow->factor.bytes, flow->resident);
  AddMemory(&json, "megabytes_fullest_rank", flow->matrix.max_bytes, flow->factor.max_bytes, flow->max_resident);
  AddNumberField(&json, "ranks", PetscGlobalSize);
  AddNumberField(&json, "threads", (PetscReal)threads);
  TextAdd(&json, "\n}\n");
  PetscCall(TextSave(&json, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}
