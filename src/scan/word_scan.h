/* Keeps chunks as word rows (key/type/word_codec.h), for as long as every line has a word and memory lasts.
 *
 * If that holds to the end of the input, the words are sorted in place of rows. Otherwise the scan is abandoned: it
 * takes no more chunks, and gives those that it has back as the very text that they were. So a single odd line anywhere
 * costs some time, and changes nothing else.
 *
 * Call order: create; take and give_back on any threads; then slabs; destroy. A thread whose chunk was not taken must
 * later call give_back until that returns false. */
#ifndef OVCSORT_SCAN_WORD_SCAN_H
#define OVCSORT_SCAN_WORD_SCAN_H

#include "plan/job.h"
#include "sort/word_ranges.h"

/* Returns NULL if the memory cannot be had. */
struct word_scan *word_scan_create(const struct job *job, size_t memory);
void word_scan_destroy(struct word_scan *scan);

bool word_scan_is_abandoned(const struct word_scan *scan);

/* Returns false, with the scan abandoned, if the chunk is not taken. */
bool word_scan_take(struct word_scan *scan, const struct chunk *chunk);

/* Fills the chunk with the next of those taken, in the order of the input. Returns false if none is left, or if the
 * scan has not been abandoned. */
bool word_scan_give_back(struct word_scan *scan, struct chunk *chunk);

/* Returns the slabs that are to be sorted, and counts their records as read. There may be none. */
const struct word_slab *word_scan_slabs(struct word_scan *scan, size_t *count);

#endif
