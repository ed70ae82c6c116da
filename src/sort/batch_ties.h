/* The end of the batch sort for rows with sequence numbers: orders and folds those whose group keys are equal. */
#ifndef OVCSORT_SORT_BATCH_TIES_H
#define OVCSORT_SORT_BATCH_TIES_H

#include "sort/batch_sort.h"

/* The entries, which are part of the sorter's batch, come in input order. */
void batch_resolve_ties(const struct batch_sorter *sorter, struct batch_entry *entries, size_t count);

#endif
