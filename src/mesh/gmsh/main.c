/* hchol-gmsh mesh|cad|script EXTENSION PATH DIM MESH_SIZE GROUPS

   Takes the checked content of the file PATH on standard input, and writes the reply of mesh/elements.h, or an error, to standard output.
   Gmsh reads a copy in a private folder, in a child process; this one explains a crash and removes the folder. */
#include "worker.h"
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { EXIT_REPLIED = 64 }; /* no status with which Gmsh exits */

FILE *reply;

static char  folder[4096];
static pid_t worker = -1;

static int RemoveEntry(const char *path, const struct stat *status, int type, struct FTW *place)
{
  (void)status, (void)type, (void)place;
  return remove(path);
}

static _Noreturn void Finish(void)
{
  if (worker != 0 && *folder) nftw(folder, RemoveEntry, 8, FTW_DEPTH | FTW_PHYS);
  (void)fflush(reply);
  _exit(EXIT_REPLIED);
}

void Quit(const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  (void)vfprintf(reply, format, arguments);
  va_end(arguments);
  Finish();
}

void *Reallocate(void *array, size_t count, size_t size)
{
  void *resized = reallocarray(array, count + 1, size);

  if (!resized) Quit("out of memory");
  return resized;
}

static void SaveInput(Task *task)
{
  const char *base = getenv("TMPDIR");
  char        buffer[65536];

  (void)snprintf(buffer, sizeof(buffer), "%s/hchol-XXXXXX", base && !access(base, W_OK) ? base : "/tmp");
  if (!mkdtemp(buffer) || !realpath(buffer, folder)) Quit("no temporary folder %s: %s", buffer, strerror(errno));
  task->folder = folder;
  (void)snprintf(task->copy, sizeof(task->copy), "%s/input.%s", folder, task->extension);
  FILE *file = fopen(task->copy, "wb");
  for (size_t count; file && (count = fread(buffer, 1, sizeof(buffer), stdin)) > 0;) task->size += fwrite(buffer, 1, count, file);
  if (!file || ferror(file) || fclose(file)) Quit("no temporary copy in %s: %s", folder, strerror(errno));
}

/* Gmsh and OpenCASCADE print; the reply goes through a descriptor that they and a script's commands do not have. */
static void Silence(void)
{
  const int null = open("/dev/null", O_RDWR);

  for (int standard = 0; standard < 3; standard++) {
    if (null < 0 || dup2(null, standard) < 0) Quit("/dev/null: %s", strerror(errno));
  }
}

static void SetStopSignals(void (*action)(int))
{
  const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};

  for (size_t i = 0; i < sizeof(signals) / sizeof(*signals); i++) (void)signal(signals[i], action);
}

/* `alive` is a pipe that closes when the worker ends. If the library goes away first, the worker is stopped. */
static void Supervise(int alive)
{
  struct pollfd watched[] = {{.fd = alive}, {.fd = fileno(reply)}};
  int           status    = 0;

  if (poll(watched, 2, -1) > 0 && watched[1].revents) kill(worker, SIGKILL);
  waitpid(worker, &status, 0);
  const int cause = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  if (cause == SIGVTALRM) Quit("Gmsh does not finish reading it; the file is probably damaged");
  if (cause == SIGKILL) Quit("Gmsh was killed, probably for lack of memory");
  if (cause) Quit("Gmsh crashed on it (%s); the file is probably damaged", strsignal(cause));
  if (WEXITSTATUS(status) != EXIT_REPLIED) Quit("Gmsh stopped before it gave a mesh; the file is damaged, or is a script that calls Exit");
}

int main(int argc, char **argv)
{
  sigset_t none;
  int      alive[2];

  reply = fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3), "wb");
  if (!reply) return EXIT_FAILURE;
  if (argc != 7) Quit("hchol-gmsh is started by the hchol library, not by hand\n");
  Task task = {.is_mesh   = !strcmp(argv[1], "mesh"),
               .is_script = !strcmp(argv[1], "script"),
               .extension = argv[2],
               .original  = argv[3],
               .dim       = (int)strtol(argv[4], NULL, 10),
               .mesh_size = strtod(argv[5], NULL),
               .groups    = argv[6]};
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  (void)signal(SIGCHLD, SIG_DFL);
  SetStopSignals(SIG_IGN);
  SaveInput(&task);
  Silence();
  if (pipe2(alive, O_CLOEXEC)) Quit("no pipe for Gmsh: %s", strerror(errno));
  worker = fork();
  if (worker < 0) Quit("no process for Gmsh: %s", strerror(errno));
  if (worker == 0) {
    SetStopSignals(SIG_DFL);
    OpenModel(&task);
    if (!task.is_mesh) MeshModel(&task);
    Export(SelectEntities(&task));
  } else {
    close(alive[1]);
    Supervise(alive[0]);
  }
  Finish();
}
