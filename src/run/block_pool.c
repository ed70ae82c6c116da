#include "run/block_pool.h"

#include "base/memory.h"
#include "base/text_memory.h"

#include <stdlib.h>

enum { WORD_BITS = 64, MINIMUM_PAGES = 16 };

static bool is_taken(const struct block_pool *pool, size_t page) {
  return pool->taken[page / WORD_BITS] >> page % WORD_BITS & 1;
}

static void flip_pages(struct block_pool *pool, size_t first, size_t count) {
  for (size_t page = first; page < first + count; page++)
    pool->taken[page / WORD_BITS] ^= UINT64_C(1) << page % WORD_BITS;
}

static void free_pages(struct block_pool *pool, size_t first, size_t count) {
  flip_pages(pool, first, count);
  pool->free_pages += count;
  pool->first_free_word = size_min(pool->first_free_word, first / WORD_BITS);
}

/* The first of `count` free pages in a row, or page_count if there are none. */
static size_t find_pages(struct block_pool *pool, size_t count) {
  if (count > pool->free_pages) return pool->page_count;
  while (pool->taken[pool->first_free_word] == UINT64_MAX) pool->first_free_word++;
  size_t found = 0;
  for (size_t page = pool->first_free_word * WORD_BITS; page < pool->page_count; page++) {
    if (found == 0) {
      const uint64_t free_ahead = ~pool->taken[page / WORD_BITS] >> page % WORD_BITS;
      page = free_ahead ? page + (size_t)__builtin_ctzll(free_ahead) : page | (WORD_BITS - 1);
      if (page >= pool->page_count) break;
    }
    found = is_taken(pool, page) ? 0 : found + 1;
    if (found == count) return page + 1 - count;
  }
  return pool->page_count;
}

static size_t pages_for(const struct block_pool *pool, size_t size) {
  return (size + pool->page_size - 1) / pool->page_size;
}

static size_t page_of(const struct block_pool *pool, const struct block *block) {
  return (size_t)((const uint8_t *)block - pool->arena) / pool->page_size;
}

static bool is_in_arena(const struct block_pool *pool, const struct block *block) {
  return (uintptr_t)block - (uintptr_t)pool->arena < pool->page_count * pool->page_size;
}

static struct block *open_block(struct block_supplier *supplier, size_t needed) {
  struct block_pool *const pool = (void *)supplier;
  size_t pages = pages_for(pool, block_size_for(needed, pool->page_size, 16 * pool->page_size));
  size_t first = find_pages(pool, pages);
  if (first == pool->page_count) {
    pages = pages_for(pool, needed);
    first = find_pages(pool, pages);
  }
  struct block *block;
  if (first < pool->page_count) {
    flip_pages(pool, first, pages);
    pool->free_pages -= pages;
    pool->touched_pages = size_max(pool->touched_pages, first + pages);
    block = (void *)(pool->arena + first * pool->page_size);
  } else {
    block = text_memory_allocate(pages * pool->page_size);
    pool->heap_bytes += pages * pool->page_size;
  }
  block->pages = (uint32_t)pages;
  block->size = (uint32_t)(pages * pool->page_size);
  return block;
}

static void close_block(struct block_supplier *supplier, struct block *block) {
  struct block_pool *const pool = (void *)supplier;
  const size_t used = pages_for(pool, block->size);
  if (used < block->pages && is_in_arena(pool, block)) {
    free_pages(pool, page_of(pool, block) + used, block->pages - used);
    block->pages = (uint32_t)used;
  }
  *(pool->last ? &pool->last->next : &pool->run.first) = block;
  pool->last = block;
  pool->run.size += block->size;
  pool->run.weight += block->weight;
}

void block_pool_init(struct block_pool *pool, size_t size, size_t page_size, bool expects_little) {
  *pool = (struct block_pool){.supplier = {open_block, close_block}, .page_size = page_size};
  if (expects_little) {
    pool->heap_allowance = size;
    return;
  }
  pool->page_count = size_max(size / page_size, MINIMUM_PAGES);
  while (!(pool->arena = memory_try_map(block_pool_size(pool), true))) {
    if (pool->page_count <= MINIMUM_PAGES) memory_exhausted();
    pool->page_count /= 2;
  }
  pool->free_pages = pool->page_count;
  pool->taken = memory_allocate_zeroed(pool->page_count / WORD_BITS + 1, sizeof *pool->taken);
}

void block_pool_destroy(struct block_pool *pool) {
  memory_unmap(pool->arena, block_pool_size(pool));
  free(pool->taken);
  *pool = (struct block_pool){0};
}

struct run block_pool_take_run(struct block_pool *pool, struct block_writer *writer) {
  block_writer_flush(writer);
  const struct run run = pool->run;
  pool->run = (struct run){0};
  pool->last = NULL;
  return run;
}

void block_pool_release(struct block_pool *pool, struct block *block) {
  if (is_in_arena(pool, block)) {
    INVARIANT(is_taken(pool, page_of(pool, block)));
    free_pages(pool, page_of(pool, block), block->pages);
  } else {
    pool->heap_bytes -= block->pages * pool->page_size;
    text_memory_free(block);
  }
}

void block_pool_abandon(struct block_pool *pool, struct block *first) {
  while (first && pool->heap_bytes > 0) {
    struct block *const next = first->next;
    block_pool_release(pool, first);
    first = next;
  }
}
