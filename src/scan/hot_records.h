/* Counts the commonest short records in a direct-mapped cache that fits the level 2 cache, at a fraction of the cost of
 * a lookup in the table.
 *
 * A record can be in only one place there, and no branch depends on whether it is. It gets that place only after it has
 * been reported as a miss, so its first copy, with its sequence number, always reaches the table. */
#ifndef OVCSORT_SCAN_HOT_RECORDS_H
#define OVCSORT_SCAN_HOT_RECORDS_H

#include "scan/short_record.h"

/* More places catch more, until they crowd the text out of the cache. */
enum { HOT_RECORD_BITS = 14, HOT_RECORD_PLACES = 1 << HOT_RECORD_BITS };

struct hot_records {
  struct short_record records[HOT_RECORD_PLACES];
  uint32_t copies[HOT_RECORD_PLACES]; /* since they were collected. A record without any may lose its place */
};

void hot_records_clear(struct hot_records *hot);

/* Of at most GROUP_TABLE_MOST_COUNTED records, counts those that it holds. Moves the others to the front, lists where
 * they were in `numbers`, and returns how many they are. */
size_t hot_records_sift(struct hot_records *hot, struct short_record *records, size_t count, uint16_t *numbers);

/* Moves the counts to the table. */
void hot_records_collect(struct hot_records *hot, struct group_table *table);

#endif
