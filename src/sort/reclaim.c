#include "sort/reclaim.h"

#include <stdlib.h>

/* Searches of the pools in one merge. More free memory sooner; fewer free it in larger stretches, each of which
 * interrupts every core. */
enum { SEARCHES = 2 * BLOCK_POOL_ZONES };

/* Blocks in the heap would be freed at once. */
struct block_pool *reclaimer_pool_of(const struct run *run) {
  return run->pool && run->pool->arena && run->pool->heap_bytes == 0 ? run->pool : NULL;
}

void reclaimer_init(struct reclaimer *reclaimer, const struct run *runs, size_t count) {
  *reclaimer = (struct reclaimer){0};
  size_t capacity = 0;
  uint64_t weight = 0;
  for (size_t i = 0; i < count; i++) {
    struct block_pool *const pool = reclaimer_pool_of(&runs[i]);
    weight += runs[i].weight;
    if (!pool || (reclaimer->pool_count > 0 && reclaimer->pools[reclaimer->pool_count - 1] == pool)) continue;
    reclaimer->pools = memory_grow(reclaimer->pools, &capacity, reclaimer->pool_count + 1, sizeof(struct block_pool *));
    reclaimer->pools[reclaimer->pool_count++] = pool;
  }
  reclaimer->next_weight = reclaimer->weight_step = weight / SEARCHES;
}

void reclaimer_release(struct reclaimer *reclaimer) {
  free(reclaimer->pools);
  free(reclaimer->idle.stretches);
}

static void note_idle(struct idle_memory *idle, struct block_pool *pool) {
  size_t cursor = 0;
  for (struct mapped_stretch stretch; (stretch = block_pool_take_idle(pool, &cursor)).size > 0;) {
    idle->stretches = memory_grow(idle->stretches, &idle->capacity, idle->count + 1, sizeof *idle->stretches);
    idle->stretches[idle->count++] = stretch;
  }
}

struct idle_memory reclaimer_advance(struct reclaimer *reclaimer, uint64_t weight, uint64_t last_range,
                                     uint64_t first_unfinished) {
  struct idle_memory unread = {0};
  if (first_unfinished > reclaimer->last_range) {
    unread = reclaimer->idle;
    reclaimer->idle = (struct idle_memory){0};
  }
  if (reclaimer->idle.count == 0 && weight >= reclaimer->next_weight) {
    for (size_t i = 0; i < reclaimer->pool_count; i++) note_idle(&reclaimer->idle, reclaimer->pools[i]);
    reclaimer->next_weight = weight + reclaimer->weight_step;
    reclaimer->last_range = last_range;
  }
  return unread;
}

void idle_memory_discard(struct idle_memory idle) {
  for (size_t i = 0; i < idle.count; i++) memory_discard(idle.stretches[i]);
  free(idle.stretches);
}
