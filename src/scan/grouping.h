/*
 * Pre-aggregation by keys: gathers the records of each group in a hash table, so that it is encoded and sorted once.
 *
 *     records -> group_vector -> group_table -> rows with copies -> sort
 *                             -> refused records, and parts ------> sort
 *     lines ---> line_counter -> group_table -> rows with copies -> sort
 *
 * The sort combines equal keys by itself, in every batch and every merge, but only after it has made and sorted a row
 * for each record. A hash lookup is several times cheaper. This is early aggregation, as in Do, Graefe and Naughton,
 * "Efficient sorting, duplicate removal, grouping, and aggregation": the table is emptied into the sort whenever it is
 * full, and need not be exact. Two spellings of one key are two entries, and a record that the table refuses becomes a
 * row of its own. The sort combines all those by their codes, so no result depends on the table.
 *
 * Where keys seldom repeat, an aggregation empties the table while it is still in cache, since that is the quickest way
 * to a state even so. Other jobs bypass it for a while.
 */
#ifndef OVCSORT_SCAN_GROUPING_H
#define OVCSORT_SCAN_GROUPING_H

#include "format/scanner.h"
#include "scan/exchange.h"
#include "scan/row_encoder.h"

/* Only a table of whole lines uses the exchange, which may be NULL. */
struct grouping *grouping_create(struct row_encoder *rows, struct exchange *exchange);
void grouping_destroy(struct grouping *grouping);

/* Whether the next chunk is worth gathering. Ask once for each, and not while the table is being emptied. */
bool grouping_wants_chunk(struct grouping *grouping);

/* Takes some of the scanner's records, whose text starts at this sequence number, and returns how many. The batch gets
 * the rows of those that the table does not hold, of which it must have room for `room`. */
size_t grouping_add(struct grouping *grouping, struct scanner *scanner, uint64_t sequence, size_t room,
                    struct batch *batch);

/* Whether the table must now be emptied. That is also due at the end, before sequence numbers fall, and before another
 * input if rows have input bits. */
bool grouping_is_due(struct grouping *grouping);

/* Adds the rows of up to `room` groups, in the order in which they came, to a batch with copies. Returns false once the
 * table is empty. */
bool grouping_take(struct grouping *grouping, size_t room, struct batch *batch);

#endif
