/* Counts identical records, so that each is encoded and sorted once.
 *
 *     records -> [hot records] -> [exchange between threads] -> table
 *
 * The batch sort folds duplicates too, but only within a batch, and only after sorting them. Counting pays where a few
 * values make up much of the input. This module watches its own hits, and asks to be passed by where they are rare. */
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

/* Where the memory of the records starts. */
const uint8_t *preagg_floor(const struct preagg *preagg);

#endif
