/* Running hchol-gmsh, which keeps Gmsh's crashes, scripts and global settings out of this process. */
#include "mesh/input.h"
#include <dlfcn.h>
#include <errno.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static char helper_path[PATH_MAX + 32];

/* At load time, since the name by which the library was loaded may be relative to a working directory that changes. */
__attribute__((constructor)) static void LocateHelper(void)
{
  char    library[PATH_MAX];
  Dl_info info;

  if (!dladdr(helper_path, &info) || !realpath(info.dli_fname, library)) return;
  (void)snprintf(helper_path, sizeof(helper_path), "%.*s/../libexec/hchol/hchol-gmsh", (int)(strrchr(library, '/') - library), library);
}

/* The socket becomes the helper's standard input, output and error. Returns an errno. */
static int Spawn(const Request *request, const Format *format, int socket, pid_t *child)
{
  static const char *const   kinds[] = {[SOURCE_MESH] = "mesh", [SOURCE_CAD] = "cad", [SOURCE_SCRIPT] = "script"};
  char                       size[32];
  const char                *dim = request->dim == 2 ? "2" : "3", *groups = request->groups ? request->groups : "";
  const char                *arguments[] = {helper_path, kinds[format->kind], format->extension, request->path, dim, size, groups, NULL};
  posix_spawn_file_actions_t actions;
  int                        error = posix_spawn_file_actions_init(&actions);

  if (error) return error;
  (void)snprintf(size, sizeof(size), "%.17g", fmax(request->mesh_size, 0));
  for (int standard = 0; standard < 3 && !error; standard++) error = posix_spawn_file_actions_adddup2(&actions, socket, standard);
  if (!error) error = posix_spawn(child, helper_path, &actions, NULL, (char *const *)arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

/* If the helper stops listening, its reply says why. */
static void Send(int socket, const Bytes *content)
{
  for (size_t sent = 0; sent < content->size;) {
    const ssize_t count = send(socket, content->data + sent, content->size - sent, MSG_NOSIGNAL);

    if (count >= 0) sent += (size_t)count;
    else if (errno != EINTR) break;
  }
  shutdown(socket, SHUT_WR);
}

bool AskGmsh(Job *job, const Request *request, const Format *format, const Bytes *content, Bytes *reply)
{
  int   ends[2];
  pid_t child;

  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends)) return Fail(job, PETSC_ERR_SYS, "no socket for Gmsh: %s", strerror(errno));
  const int error = Spawn(request, format, ends[1], &child);
  close(ends[1]);
  if (!error) Send(ends[0], content);
  const bool success =
      error ? Fail(job, PETSC_ERR_SYS, "%s does not start: %s", helper_path, strerror(error)) : ReadToEnd(job, ends[0], reply);
  close(ends[0]);
  /* The exit status is not used: a host that ignores or handles SIGCHLD takes it away. */
  while (!error && waitpid(child, NULL, 0) < 0 && errno == EINTR) continue;
  return success;
}

bool ReadReply(Job *job, const Bytes *reply, Draft *d)
{
  ReplyHeader header;

  if (reply->size < sizeof(header) || memcmp(reply->data, REPLY_MAGIC, sizeof(header.magic)) != 0) {
    return Fail(job, PETSC_ERR_FILE_UNEXPECTED, "%s", reply->size ? reply->data : "hchol-gmsh ended without a reply");
  }
  memcpy(&header, reply->data, sizeof(header));
  const size_t node_bytes = sizeof(Node) * (uint32_t)header.node_count, element_bytes = sizeof(Element) * (uint32_t)header.element_count;
  if (reply->size != sizeof(header) + node_bytes + element_bytes) return Fail(job, PETSC_ERR_LIB, "the reply of hchol-gmsh is incomplete");
  NEED(DraftReserve(job, d, header.node_count, header.element_count));
  memcpy(d->nodes, reply->data + sizeof(header), node_bytes);
  memcpy(d->elements, reply->data + sizeof(header) + node_bytes, element_bytes);
  for (const Element *e = d->elements; e < d->elements + d->element_count; e++) {
    if (e->shape < 0 || e->shape >= SHAPE_COUNT) return Refuse(job, "element %" PRId64 " has a shape that is not supported", e->tag);
    for (int k = 0; k < ShapeCorners(e->shape); k++) {
      if (e->corner[k] < 0 || e->corner[k] >= d->node_count) return Refuse(job, "element %" PRId64 " names a node that is missing", e->tag);
    }
  }
  return true;
}
