#include "run/block_pool.h"

#include "sys/memory.h"
#include "sys/text_memory.h"

#include <stdlib.h>

enum { WORD_BITS = 64, MINIMUM_PAGES = 16, LEAST_ZONED_MEGABYTES = 40 };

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

/* The first of `count` free pages in a row from `*first_word` on, or page_count. That moves past full words. */
static size_t find_pages_from(const struct block_pool *pool, size_t *first_word, size_t count) {
  if (count > pool->free_pages) return pool->page_count;
  while (pool->taken[*first_word] == UINT64_MAX) ++*first_word;
  size_t found = 0;
  for (size_t page = *first_word * WORD_BITS; page < pool->page_count; page++) {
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

/* Each zone in use leaves half a huge page unfilled, and the merge frees nothing until it is through the first. The
 * two losses are least when the zones are as many as the square root of the megabytes held. A small pool is not worth
 * giving back early. */
static size_t choose_zone(const struct block_pool *pool) {
  const size_t megabytes = (pool->page_count - pool->free_pages) * pool->page_size / MIB;
  if (megabytes < LEAST_ZONED_MEGABYTES) return 0;
  size_t zones = 1;
  while (zones < BLOCK_POOL_ZONES && 4 * zones * zones <= megabytes) zones *= 2;
  const size_t zone =
      pool->run.weight < pool->expected_weight ? (size_t)(pool->run.weight * zones / pool->expected_weight) : zones - 1;
  return zone * (BLOCK_POOL_ZONES / zones);
}

static size_t find_pages(struct block_pool *pool, size_t count) {
  if (pool->uses_zones) {
    const size_t first = find_pages_from(pool, &pool->zone_words[choose_zone(pool)], count);
    if (first < pool->page_count) return first;
    pool->uses_zones = false;
  }
  return find_pages_from(pool, &pool->first_free_word, count);
}

static size_t words_per_huge_page(const struct block_pool *pool) { return HUGE_PAGE / pool->page_size / WORD_BITS; }
static size_t whole_huge_pages(const struct block_pool *pool) { return pool->page_count * pool->page_size / HUGE_PAGE; }

static void note_resident(struct block_pool *pool, size_t first, size_t count) {
  const size_t end = (first + count) * pool->page_size;
  for (size_t huge_page = first * pool->page_size / HUGE_PAGE; huge_page * HUGE_PAGE < end; huge_page++) {
    if (pool->resident[huge_page]) continue;
    pool->resident_count++;
    pool->resident[huge_page] = true;
  }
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
    note_resident(pool, first, pages);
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
  pool->resident = memory_allocate_zeroed(whole_huge_pages(pool) + 1, sizeof *pool->resident);
  pool->uses_zones = whole_huge_pages(pool) >= BLOCK_POOL_ZONES;
  for (size_t zone = 0; zone < BLOCK_POOL_ZONES; zone++)
    pool->zone_words[zone] = zone * whole_huge_pages(pool) / BLOCK_POOL_ZONES * words_per_huge_page(pool);
}

void block_pool_destroy(struct block_pool *pool) {
  memory_unmap(pool->arena, block_pool_size(pool));
  free(pool->taken);
  free(pool->resident);
  *pool = (struct block_pool){0};
}

struct run block_pool_take_run(struct block_pool *pool, struct block_writer *writer) {
  block_writer_flush(writer);
  struct run run = pool->run;
  run.pool = pool;
  pool->run = (struct run){0};
  pool->expected_weight = 0;
  pool->last = NULL;
  return run;
}

void block_pool_release(struct block_pool *pool, struct block *block) {
  pool->uses_zones = false;
  if (is_in_arena(pool, block)) {
    free_pages(pool, page_of(pool, block), block->pages);
  } else {
    pool->heap_bytes -= block->pages * pool->page_size;
    text_memory_free(block);
  }
}

static bool is_idle(const struct block_pool *pool, size_t huge_page) {
  if (huge_page >= whole_huge_pages(pool) || !pool->resident[huge_page]) return false;
  const size_t words = words_per_huge_page(pool);
  for (size_t word = huge_page * words; word < (huge_page + 1) * words; word++)
    if (pool->taken[word]) return false;
  return true;
}

struct mapped_stretch block_pool_take_idle(struct block_pool *pool, size_t *cursor) {
  while (*cursor < whole_huge_pages(pool) && !is_idle(pool, *cursor)) ++*cursor;
  const size_t first = *cursor;
  for (; is_idle(pool, *cursor); ++*cursor) pool->resident[*cursor] = false;
  pool->resident_count -= *cursor - first;
  return (struct mapped_stretch){pool->arena + first * HUGE_PAGE, (*cursor - first) * HUGE_PAGE};
}

void block_pool_abandon(struct block_pool *pool, struct block *first) {
  while (first && pool->heap_bytes > 0) {
    struct block *const next = first->next;
    block_pool_release(pool, first);
    first = next;
  }
}
