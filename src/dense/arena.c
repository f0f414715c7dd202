#include "dense/arena.h"
#include <stdlib.h>

enum { ALIGNMENT = 64, SMALLEST_CHUNK = 1 << 21 };

struct Chunk {
  Chunk *next;
  size_t size;
  _Alignas(ALIGNMENT) char data[];
};

void *ArenaAllocate(Arena *arena, size_t bytes)
{
  bytes = (bytes + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
  if (!arena->current || bytes > arena->current->size - arena->used) {
    Chunk **next = arena->current ? &arena->current->next : &arena->first;

    if (!*next || (*next)->size < bytes) { /* a spare chunk that is too small makes way for a larger one */
      const size_t size  = bytes > SMALLEST_CHUNK / 2 ? 2 * bytes : SMALLEST_CHUNK;
      Chunk       *chunk = aligned_alloc(ALIGNMENT, sizeof(Chunk) + size);

      if (!chunk) return NULL;
      chunk->next = *next ? (*next)->next : NULL;
      chunk->size = size;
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
