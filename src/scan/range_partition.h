/* --part: one of N key ranges of .ovc files.
 *
 * The bounds are quantiles of the records in the files' indexes, so every process derives the same ones. They are
 * keys, so records with equal keys are all in one part. */
#ifndef OVCSORT_SCAN_RANGE_PARTITION_H
#define OVCSORT_SCAN_RANGE_PARTITION_H

#include "key/sort_key.h"
#include "plan/job.h"

struct range_partition *range_partition_create(struct job *job);
void range_partition_destroy(struct range_partition *part);

bool range_partition_has_started(const struct range_partition *part, const struct sort_key *key);
bool range_partition_has_ended(const struct range_partition *part, const struct sort_key *key);

/* Like inputs_open, but the source yields only the blocks that may hold records of the part, which is the context. */
struct record_source range_partition_open(void *context, size_t number);

#endif
