/* The memory that holds one thread's mini-runs: an arena of equal pages, of which a block takes one or, for long
 * rows, several in a row. The lowest free pages are used first, so the arena is touched only as far as needed.
 *
 * Allocation does not fail. What finds no place in the arena goes to the heap, and counts against the pool until
 * it is released; the owner asks block_pool_has_room before it writes. Not thread-safe. */
#ifndef OVCSORT_RUN_BLOCK_POOL_H
#define OVCSORT_RUN_BLOCK_POOL_H

#include "run/block_writer.h"
#include "run/run.h"

struct block_pool {
  struct block_supplier supplier; /* first, so that the two convert */
  uint8_t *arena;
  uint64_t *taken; /* a bit a page */
  size_t page_size;
  size_t page_count;
  size_t free_pages;
  size_t first_free_word; /* of `taken`: all before it are full */
  size_t touched_pages;   /* the pages before this one are resident */
  size_t heap_bytes;
  size_t heap_allowance; /* of a pool without an arena */
  struct run run;        /* the blocks closed since block_pool_take_run */
  struct block *last;
};

/* Takes less than `size` if that much address space cannot be had. A pool that `expects_little` has no arena, since
 * mapping one would take longer than the sort. */
void block_pool_init(struct block_pool *pool, size_t size, size_t page_size, bool expects_little);

/* Blocks that are still in the heap must be released first. */
void block_pool_destroy(struct block_pool *pool);

/* Flushes a writer that this pool supplies and returns what it wrote. The run has no blocks if it has no rows. */
struct run block_pool_take_run(struct block_pool *pool, struct block_writer *writer);

void block_pool_release(struct block_pool *pool, struct block *block);

/* Releases those blocks of a chain that destroying the pool would not. */
void block_pool_abandon(struct block_pool *pool, struct block *first);

static inline size_t block_pool_size(const struct block_pool *pool) {
  return pool->page_count * pool->page_size + pool->heap_allowance;
}
static inline size_t block_pool_free_bytes(const struct block_pool *pool) {
  return pool->free_pages * pool->page_size + size_excess(pool->heap_allowance, pool->heap_bytes);
}
static inline size_t block_pool_resident_bytes(const struct block_pool *pool) {
  return size_min(size_round_up(pool->touched_pages * pool->page_size, HUGE_PAGE), pool->page_count * pool->page_size) +
         pool->heap_bytes;
}

/* Free pages stay resident, so the heap may hold little, however many of them there are. */
static inline bool block_pool_has_room(const struct block_pool *pool, size_t size) {
  return block_pool_free_bytes(pool) >= size && size_excess(pool->heap_bytes, pool->heap_allowance) <= size;
}

#endif
