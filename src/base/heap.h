/* A binary heap of pointers, for the bookkeeping that happens once a frame. Rows use the loser tree. */
#ifndef OVCSORT_BASE_HEAP_H
#define OVCSORT_BASE_HEAP_H

#include <stdbool.h>
#include <stddef.h>

/* Set `before` and `context`; the rest starts as zero. */
struct heap {
  bool (*before)(const void *context, const void *a, const void *b);
  const void *context;
  void **items;
  size_t count;
  size_t capacity;
};

void heap_push(struct heap *heap, void *item);

/* The item must be there. The first in order is items[0], and is found at once. */
void heap_remove(struct heap *heap, const void *item);
void heap_release(struct heap *heap);

#endif
