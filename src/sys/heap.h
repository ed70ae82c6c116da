/* A binary heap of pointers, for the bookkeeping that happens once a block or a run. Rows use the loser tree. */
#ifndef OVCSORT_SYS_HEAP_H
#define OVCSORT_SYS_HEAP_H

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

static inline void *heap_top(const struct heap *heap) { return heap->count ? heap->items[0] : NULL; }

void heap_push(struct heap *heap, void *item);
void *heap_pop(struct heap *heap);

/* Restores the order after the top item has changed. */
void heap_settle_top(struct heap *heap);
void heap_release(struct heap *heap);

#endif
