/*
 * Pre-aggregation by keys: gathers the records of each group in a hash table, so that it is encoded and sorted once.
 *
 *     records -> group_vector -> group_table -> rows with copies -> sort
 *                             -> refused records, and parts ------> sort
 *
 * Like preagg.h, which does the same for whole lines, this is early aggregation: the table is emptied into the sort
 * whenever it is full, and need not be exact. Two spellings of one key are two entries, and a record that the table
 * refuses becomes a row of its own. The sort combines all those by their codes, so no result depends on the table.
 *
 * Where keys seldom repeat, an aggregation empties the table while it is still in cache, since that is the quickest way
 * to a state even so. Other jobs bypass it for a while.
 */
#ifndef OVCSORT_SCAN_GROUPING_H
#define OVCSORT_SCAN_GROUPING_H

#include "scan/row_encoder.h"

struct grouping *grouping_create(struct row_encoder *rows, size_t memory);
void grouping_destroy(struct grouping *grouping);

/* Takes the records, and adds the rows of those that the table does not hold to the batch. Returns false if the table
 * must now be emptied. That is also due before sequence numbers fall, and before another input if rows have input bits.
 */
bool grouping_add(struct grouping *grouping, struct record_vector *vector, struct batch *batch);

/* Adds the row of the next group, in the order in which they came, to a batch with copies. Returns false if there is
 * none, and the table is empty. */
bool grouping_take(struct grouping *grouping, struct batch *batch);

#endif
