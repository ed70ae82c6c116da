#include "base/heap.h"

#include "base/memory.h"

#include <stdlib.h>

static void rise(struct heap *heap, size_t hole, void *item) {
  for (; hole > 0 && heap->before(heap->context, item, heap->items[(hole - 1) / 2]); hole = (hole - 1) / 2)
    heap->items[hole] = heap->items[(hole - 1) / 2];
  heap->items[hole] = item;
}

void heap_push(struct heap *heap, void *item) {
  heap->items = memory_grow(heap->items, &heap->capacity, heap->count + 1, sizeof *heap->items);
  rise(heap, heap->count++, item);
}

/* The new top usually belongs near the bottom, so its hole sinks all the way first: one comparison a level. */
static void sift_top(struct heap *heap) {
  void *const item = heap->items[0];
  size_t hole = 0;
  for (size_t child = 1; child < heap->count; child = 2 * hole + 1) {
    if (child + 1 < heap->count) child += heap->before(heap->context, heap->items[child + 1], heap->items[child]);
    heap->items[hole] = heap->items[child];
    hole = child;
  }
  rise(heap, hole, item);
}

void *heap_pop(struct heap *heap) {
  void *const top = heap->items[0];
  heap->items[0] = heap->items[--heap->count];
  if (heap->count) sift_top(heap);
  return top;
}

void heap_release(struct heap *heap) {
  free(heap->items);
  heap->items = NULL;
  heap->count = heap->capacity = 0;
}
