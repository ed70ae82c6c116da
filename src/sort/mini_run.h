/* Writes a sorted batch as a run: prefix-truncated, and with the rows that combine as one. */
#ifndef OVCSORT_SORT_MINI_RUN_H
#define OVCSORT_SORT_MINI_RUN_H

#include "run/block_writer.h"
#include "sort/batch.h"

/* Takes the entries from `first` to before `end`, and returns how many rows they made. */
size_t mini_run_write(const struct row_order *order, const struct batch *batch, size_t first, size_t end,
                      struct block_writer *writer);

#endif
