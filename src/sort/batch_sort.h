/* The stable in-cache sort of a batch. It also marks the rows that combine (see BATCH_COMBINED). */
#ifndef OVCSORT_SORT_BATCH_SORT_H
#define OVCSORT_SORT_BATCH_SORT_H

#include "base/vector.h"
#include "sort/batch.h"

/* Entries that agree in their first `depth` bytes and have yet to be put in order. */
struct batch_bucket {
  uint32_t first;
  uint32_t count;
  uint32_t depth;
  uint32_t loaded; /* whether their words are already made; only for a bucket too large to rank */
};

struct batch_sorter {
  struct batch batch;
  const struct row_order *order;
  const struct vector_routines *vector;
  struct batch_entry *scratch;
  struct batch_bucket *buckets; /* a stack */
  size_t bucket_count;
};

/* For batches of up to `capacity` rows. The memory stays the caller's. */
size_t batch_sorter_memory_size(size_t capacity);
struct batch_sorter batch_sorter_make(const struct row_order *order, size_t capacity, void *memory);

/* Sorts sorter->batch. */
void batch_sort(struct batch_sorter *sorter);

#endif
