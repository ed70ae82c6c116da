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

/* The last item takes the place. It usually belongs near the bottom, so the hole sinks all the way first: one
 * comparison a level. */
static void remove_at(struct heap *heap, size_t hole) {
  void *const last = heap->items[--heap->count];
  for (size_t child = 2 * hole + 1; child < heap->count; child = 2 * hole + 1) {
    if (child + 1 < heap->count) child += heap->before(heap->context, heap->items[child + 1], heap->items[child]);
    heap->items[hole] = heap->items[child];
    hole = child;
  }
  if (hole < heap->count) rise(heap, hole, last);
}

void heap_remove(struct heap *heap, const void *item) {
  size_t place = 0;
  while (heap->items[place] != item) place++;
  remove_at(heap, place);
}

void heap_release(struct heap *heap) {
  free(heap->items);
  heap->items = NULL;
  heap->count = heap->capacity = 0;
}
