#include "dense/arena.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, FIRST_CHUNK = 1 << 16, HUGE_PAGE = 1 << 21, LARGEST_STEP = 1 << 26 };

struct Chunk {
  Chunk *next;
  size_t size; /* with this header */
  _Alignas(ALIGNMENT) char data[];
};

double MemoryAvailable(void)
{
  FILE  *file   = fopen("/proc/meminfo", "re");
  double memory = INFINITY, swap = 0;
  char   line[128];

  while (file && fgets(line, sizeof(line), file)) {
    if (!strncmp(line, "MemAvailable:", 13)) memory = 1024 * (double)strtoll(line + 13, NULL, 10);
    if (!strncmp(line, "SwapFree:", 9)) swap = 1024 * (double)strtoll(line + 9, NULL, 10);
  }
  if (file) fclose(file);
  return memory + swap;
}

/* Large chunks ask for huge pages, which saves page faults at first and address translations ever after. */
static Chunk *ChunkCreate(size_t size)
{
  const size_t unit = size < HUGE_PAGE / 2 ? ALIGNMENT : HUGE_PAGE;

  size = (size + unit - 1) / unit * unit;
  if (size >= LARGEST_STEP && (double)size + 4.0 * LARGEST_STEP > MemoryAvailable())
    return NULL; /* Linux would grant it, and kill the process later */
  Chunk *chunk = aligned_alloc(unit, size);

  if (!chunk) return NULL;
#ifdef MADV_HUGEPAGE
  if (unit == HUGE_PAGE) madvise(chunk, size, MADV_HUGEPAGE);
#endif
  chunk->size = size;
  return chunk;
}

void *ArenaAllocate(Arena *arena, size_t bytes)
{
  bytes = (bytes + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
  if (!arena->current || sizeof(Chunk) + arena->used + bytes > arena->current->size) {
    Chunk **next = arena->current ? &arena->current->next : &arena->first;

    if (!*next || (*next)->size < sizeof(Chunk) + bytes) { /* a spare chunk that is too small makes way for a larger one */
      const size_t grown = arena->current ? 4 * arena->current->size : FIRST_CHUNK, step = grown < LARGEST_STEP ? grown : LARGEST_STEP;
      Chunk       *chunk = ChunkCreate(sizeof(Chunk) + bytes > step ? sizeof(Chunk) + bytes + bytes / 4 : step);

      if (!chunk) return NULL;
      chunk->next = *next ? (*next)->next : NULL;
      free(*next);
      *next = chunk;
    }
    arena->current = *next;
    arena->used    = 0;
  }
  arena->used += bytes;
  return arena->current->data + arena->used - bytes;
}

void ArenaDestroy(Arena *arena)
{
  for (Chunk *chunk = arena->first, *next; chunk; chunk = next) {
    next = chunk->next;
    free(chunk);
  }
  *arena = (Arena){0};
}
