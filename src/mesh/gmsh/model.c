/* Opening the file in Gmsh, and meshing it if it is a geometry. */
#include "worker.h"
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

static const Task *current;

/* Quits with the first error in Gmsh's log, which later ones only follow from. It calls the copy by the original's name. */
static void QuitOnLoggedError(void)
{
  char **lines;
  size_t count = 0;
  int    error;

  gmshLoggerGet(&lines, &count, &error);
  for (size_t i = 0; i < count; i++) {
    if (strncmp(lines[i], "Error: ", 7) != 0) continue;
    const char *message = lines[i] + 7, *copy = strstr(message, current->copy);

    if (!copy) Quit("Gmsh reports: %s", message);
    Quit("Gmsh reports: %.*s%s%s", (int)(copy - message), message, current->original, copy + strlen(current->copy));
  }
}

void CheckGmsh(int error)
{
  if (!error) return;
  QuitOnLoggedError();
  Quit("Gmsh failed on it; the file is damaged, or memory ran out");
}

/* These readers are not in every Gmsh, and one without them would run the file as a script. */
static void CheckReaderExists(const char extension[])
{
  char *options, *version, *end;

  GMSH(gmshOptionGetString, "General.BuildOptions", &options);
  GMSH(gmshOptionGetString, "General.Version", &version);
  const long major = strtol(version, &end, 10), minor = strtol(end + 1, NULL, 10);
  if ((!strcmp(extension, "cgns") && !strstr(options, "Cgns")) || (!strcmp(extension, "med") && !strstr(options, "Med")) ||
      (!strcmp(extension, "off") && major == 4 && minor < 11)) {
    Quit("the installed Gmsh %s does not read .%s files", version, extension);
  }
}

/* On a damaged mesh file Gmsh's readers may loop for ever, or allocate whatever a count says. The bounds are far above a sound file's
 * needs. */
static void LimitReading(size_t size)
{
  const struct itimerval timer = {.it_value = {.tv_sec = (time_t)(5 + size / 250000)}};
  struct rlimit          space;
  char                   pages[32];
  FILE                  *usage = fopen("/proc/self/statm", "r");

  (void)signal(SIGVTALRM, SIG_DFL);
  setitimer(ITIMER_VIRTUAL, &timer, NULL);
  if (usage && fgets(pages, sizeof(pages), usage) && !getrlimit(RLIMIT_AS, &space)) {
    const rlim_t bound = strtoull(pages, NULL, 10) * (rlim_t)getpagesize() + ((rlim_t)1 << 30) + 200 * size;

    if (bound < space.rlim_cur) space.rlim_cur = bound;
    setrlimit(RLIMIT_AS, &space);
  }
  if (usage) (void)fclose(usage);
}

/* As it starts, Gmsh's toolkit saves preferences in the home folder; the private one stands in for it. */
static void StartGmsh(const Task *task)
{
  const char *users = getenv("HOME");
  char       *home  = users ? strdup(users) : NULL;
  int         error;

  setenv("HOME", task->folder, 1);
#if GMSH_API_VERSION_MAJOR > 4 || GMSH_API_VERSION_MINOR >= 9
  GMSH(gmshInitialize, 0, NULL, 0, 0);
#else
  GMSH(gmshInitialize, 0, NULL, 0);
#endif
  if (home) setenv("HOME", home, 1);
  free(home);
  gmshLoggerStart(&error);
}

void OpenModel(const Task *task)
{
  current = task;
  setrlimit(RLIMIT_CORE, &(struct rlimit){0});
  StartGmsh(task);
  GMSH(gmshOptionSetNumber, "General.Terminal", 0);
  GMSH(gmshOptionSetNumber, "General.NoPopup", 1);
  GMSH(gmshOptionSetNumber, "General.AbortOnError", 0);
  CheckReaderExists(task->extension);
  if (task->is_script) PrepareScript(task);
  if (task->is_mesh) {
    GMSH(gmshOptionSetNumber, "Geometry.Tolerance", 1e-14); /* for STL; the library merges what is further apart */
    LimitReading(task->size);
  }
  GMSH(gmshOpen, task->copy);
  setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, NULL);
  QuitOnLoggedError();
}

static void GetExtent(Entity entity, double extent[3])
{
  double low[3];

  GMSH(gmshModelGetBoundingBox, entity.dim, entity.tag, &low[0], &low[1], &low[2], &extent[0], &extent[1], &extent[2]);
  for (int k = 0; k < 3; k++) extent[k] -= low[k];
}

/* Estimates the number of cells from the bounding boxes, before Gmsh spends hours on too many. */
static void CheckSize(Entities entities)
{
  double size, factor, cells = 0, e[3];

  GMSH(gmshOptionGetNumber, "Mesh.MeshSizeMax", &size);
  GMSH(gmshOptionGetNumber, "Mesh.MeshSizeFactor", &factor);
  size *= factor;
  for (size_t i = 0; i < entities.count; i++) {
    GetExtent(entities.items[i], e);
    if (entities.items[i].dim == 1) cells += hypot(hypot(e[0], e[1]), e[2]) / size;
    else cells += hypot(hypot(e[0] * e[1], e[1] * e[2]), e[2] * e[0]) / size / size * 4 / sqrt(3);
  }
  if (cells > MAX_CELLS) Quit("the mesh size %g would give about %.1g cells, more than the limit of %d", size, cells, MAX_CELLS);
}

static void SetSize(const Task *task)
{
  double e[3];

  if (task->mesh_size > 0) {
    GMSH(gmshOptionSetNumber, "Mesh.MeshSizeFactor", 1);
    GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMin", task->mesh_size);
    GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMax", task->mesh_size);
  } else if (!task->is_script) {
    GetExtent((Entity){-1, -1}, e);
    const double diagonal = hypot(hypot(e[0], e[1]), e[2]);
    GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMin", diagonal / 500);
    GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMax", diagonal / 20);
    GMSH(gmshOptionSetNumber, "Mesh.MeshSizeFromCurvature", 20);
  }
}

/* A mesh that a script has made itself is kept, unless a size is asked for. */
void MeshModel(const Task *task)
{
  Entities entities = AllEntities(2);
  bool     meshed   = task->mesh_size == 0;

  if (!entities.count) entities = AllEntities(1);
  if (!entities.count) return;
  for (size_t i = 0; i < entities.count; i++) meshed = meshed && HasElements(entities.items[i].dim, entities.items[i].tag);
  if (meshed) return;
  SetSize(task);
  CheckSize(entities);
  for (int dim = 1; dim <= 2; dim++) GMSH(gmshModelMeshGenerate, dim);
  QuitOnLoggedError();
}
