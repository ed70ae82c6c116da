/* Makes sorted runs of a merge's inputs, so that the engine merges them like its own: by key ranges, on all threads,
 * and in several passes if they cannot all be open at once. A file is open only while it is being read.
 *
 * Where the inputs are fewer than the threads, several load the frames of one input (merge_rows.h). */
#ifndef OVCSORT_SCAN_MERGE_SCAN_H
#define OVCSORT_SCAN_MERGE_SCAN_H

#include "plan/job.h"
#include "scan/range_partition.h"
#include "sort/budget.h"

/* `part` is NULL for all of the inputs. */
struct merge_scan *merge_scan_create(struct job *job, struct range_partition *part, struct run_list *runs);
void merge_scan_destroy(struct merge_scan *scan);

#endif
