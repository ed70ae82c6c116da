/* Pre-aggregation: counts identical records in a hash table, so that each is encoded and sorted only once.
 *
 *     records -> [hot records] -> [exchange between threads] -> table -> sort
 *
 * The sort combines duplicates by itself, in every batch and every merge, within bounded memory. But it does so only
 * after it has made and sorted a row for each. Where a few values make up much of the input, as with words or addresses
 * in a log, a hash lookup is several times cheaper. So a table stands in front of the sort, and is emptied into it
 * whenever it is full. It need not be complete or exact about which records it catches, since the sort combines
 * whatever is left. This is early aggregation, as in Do, Graefe and Naughton, "Efficient sorting, duplicate removal,
 * grouping, and aggregation".
 *
 * Where records seldom repeat, the table would be pure overhead. So this module watches its hit rate, and asks to be
 * bypassed for a while when that is low. */
#ifndef OVCSORT_SCAN_PREAGG_H
#define OVCSORT_SCAN_PREAGG_H

#include "format/scanner.h"
#include "scan/exchange.h"

/* With an exchange, which may be NULL, the records' order and sequence numbers are lost. */
struct preagg *preagg_create(size_t memory, struct exchange *exchange);
void preagg_destroy(struct preagg *preagg);

/* Whether the next chunk is worth counting. Ask once for each, and not while the table is being emptied. */
bool preagg_wants_chunk(struct preagg *preagg);

/* Takes the scanner's records, whose text starts at this sequence number, and adds their number to `taken`. Returns
 * false if it has stopped before their end, because it is full or does not pay; it must then be emptied. */
bool preagg_count(struct preagg *preagg, struct scanner *scanner, uint64_t sequence, size_t *taken);

/* Yields the records in the order in which they first came; then NULL, and the table is empty. They have padding, and
 * stay valid until the next chunk. It must be emptied before it is destroyed, since other threads may have added to
 * it. */
const struct preagg_entry *preagg_take(struct preagg *preagg);

/* The start of the memory that holds the records. All from here up to them is readable. */
const uint8_t *preagg_floor(const struct preagg *preagg);

#endif
