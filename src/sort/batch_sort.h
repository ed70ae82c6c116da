/* The stable in-cache sort of a batch. It also marks the rows that fold (see BATCH_FOLDED). */
#ifndef OVCSORT_SORT_BATCH_SORT_H
#define OVCSORT_SORT_BATCH_SORT_H

#include "sort/batch.h"
#include "sys/vector.h"

/* Entries that agree in their first `depth` bytes and have yet to be put in order. */
struct batch_group {
  uint32_t first;
  uint32_t count;
  uint32_t depth;
  uint32_t loaded; /* whether their words already hold the bytes at `depth` */
};

/* Bytes of working memory for each row that a batch can hold, its entry included. */
#define BATCH_BYTES_PER_ROW (2 * sizeof(struct batch_entry) + sizeof(struct batch_group) / 2)

struct batch_sorter {
  struct batch batch;
  const struct row_order *order;
  const struct vector_routines *vector;
  struct batch_entry *scratch;
  struct batch_group *groups; /* a stack */
  size_t group_count;
};

void batch_sorter_init(struct batch_sorter *sorter, const struct row_order *order, size_t capacity, bool huge_pages);
void batch_sorter_release(struct batch_sorter *sorter);

/* Sorts sorter->batch. */
void batch_sort(struct batch_sorter *sorter);

#endif
