/* A mini-run is a sorted batch as a run in memory: prefix-truncated, and with the rows that combine as one. */
#ifndef OVCSORT_SORT_MINI_RUN_H
#define OVCSORT_SORT_MINI_RUN_H

#include "run/block_pool.h"
#include "run/block_writer.h"
#include "sort/batch.h"
#include "sort/merge.h"

/* Returns how many rows the batch has made. */
size_t mini_run_write(const struct row_order *order, const struct batch *batch, struct block_writer *writer);

/* Takes the rows that are not below the bound out of a mini-run in this pool, and returns their first block, or NULL.
 * `merge` is working memory, without a pool of its own. */
struct block *mini_run_cut(struct run *run, const struct row *bound, struct merge *merge, struct block_pool *pool);

#endif
