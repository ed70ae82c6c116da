#include "base/text_memory.h"

#include "base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

/* From this size on an allocation is a mapping. A lower limit clears less, and takes more system calls. */
#define LEAST_MAPPING (128 * KIB)

/* An idle mapping serves requests down to this part of its size. Smaller ones would hold too much of it resident. */
enum { MOST_EXCESS = 4 };

/* Precedes the caller's bytes. */
struct allocation {
  _Alignas(max_align_t) size_t size; /* this header included */
  struct allocation *next;           /* while it is idle */
};

static struct {
  pthread_mutex_t lock;
  struct allocation *first; /* freed last */
  atomic_size_t limit;
} idle = {.lock = PTHREAD_MUTEX_INITIALIZER};

void text_memory_keep_idle(size_t size) { idle.limit = size; }

/* Of two sizes, the one that holds the request with less to spare; else the one that comes closer. */
static bool fits_better(size_t a, size_t b, size_t request) {
  return (a >= request) == (b >= request) ? (a < b) == (a >= request) : a >= request;
}

/* The idle mapping that fits best, or NULL. One that is too small can grow, which is better than leaving it resident
 * beside a new one. */
static struct allocation *take_idle(size_t size, size_t least) {
  pthread_mutex_lock(&idle.lock);
  struct allocation **best = NULL;
  for (struct allocation **link = &idle.first; *link; link = &(*link)->next)
    if ((*link)->size >= least && (*link)->size / MOST_EXCESS <= size &&
        (!best || fits_better((*link)->size, (*best)->size, size)))
      best = link;
  struct allocation *const taken = best ? *best : NULL;
  if (taken) *best = taken->next;
  pthread_mutex_unlock(&idle.lock);
  return taken;
}

/* Keeps the mapping if it can, and unmaps those that have been idle longest until the rest are within the limit. */
static void free_mapping(struct allocation *mapping) {
  struct allocation *surplus = mapping;
  mapping->next = NULL;
  if (mapping->size <= idle.limit) {
    pthread_mutex_lock(&idle.lock);
    mapping->next = idle.first;
    idle.first = mapping;
    struct allocation **link = &idle.first;
    for (size_t kept = 0; *link && kept + (*link)->size <= idle.limit; link = &(*link)->next) kept += (*link)->size;
    surplus = *link;
    *link = NULL;
    pthread_mutex_unlock(&idle.lock);
  }
  for (struct allocation *next; surplus; surplus = next) {
    next = surplus->next;
    memory_unmap(surplus, surplus->size);
  }
}

static void free_allocation(struct allocation *allocation) {
  if (allocation->size >= LEAST_MAPPING)
    free_mapping(allocation);
  else
    free(allocation);
}

static struct allocation *set_mapping_size(struct allocation *mapping, size_t size) {
  if (size >= 2 * HUGE_PAGE) (void)madvise(mapping, size, MADV_HUGEPAGE); /* Only advice. */
  mapping->size = size;
  return mapping;
}

static struct allocation *extend(struct allocation *mapping, size_t size) {
  if (mapping->size >= size) return mapping;
  if (HAS_THREAD_SANITIZER) { /* It does not see mremap, and would report the next use of the address as a race. */
    struct allocation *const copy = memcpy(memory_map(size, false), mapping, mapping->size);
    memory_unmap(mapping, mapping->size);
    return set_mapping_size(copy, size);
  }
  struct allocation *const grown = mremap(mapping, mapping->size, size, MREMAP_MAYMOVE);
  if (grown == MAP_FAILED) memory_exhausted();
  return set_mapping_size(grown, size);
}

static struct allocation *grow_large(struct allocation *old, size_t size) {
  const bool is_mapped = old && old->size >= LEAST_MAPPING;
  struct allocation *grown = take_idle(size, is_mapped ? size : 0);
  if (!grown && is_mapped) return extend(old, size);
  grown = grown ? extend(grown, size) : set_mapping_size(memory_map(size, false), size);
  if (!old) return grown;
  memcpy(grown + 1, old + 1, old->size - sizeof *old);
  free_allocation(old);
  return grown;
}

void *text_memory_grow(void *memory, size_t size) {
  struct allocation *const old = memory ? (struct allocation *)memory - 1 : NULL;
  const size_t old_size = old ? old->size : 0;
  if (__builtin_add_overflow(size, sizeof *old, &size)) memory_exhausted();
  if (old && size <= old_size) return memory;
  if (size >= LEAST_MAPPING) return grow_large(old, size) + 1;
  struct allocation *const grown = memory_resize(old, size, 1);
  memset((uint8_t *)grown + old_size, 0, size - old_size);
  grown->size = size;
  return grown + 1;
}

void text_memory_free(void *memory) {
  if (memory) free_allocation((struct allocation *)memory - 1);
}
