/* The end of the batch sort for rows with sequence numbers: orders and combines those whose group keys are equal. */
#ifndef OVCSORT_SORT_BATCH_TIES_H
#define OVCSORT_SORT_BATCH_TIES_H

#include "sort/batch.h"

/* The entries, which are part of the batch, come in input order. */
void batch_resolve_ties(const struct batch *batch, const struct row_order *order, struct batch_entry *entries,
                        size_t count);

#endif
