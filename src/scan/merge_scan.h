/* Makes sorted runs of a merge's inputs, so that the engine merges them like its own: by key ranges, on all threads,
 * and in several passes if they cannot all be open at once. A file is open only while it is being read. */
#ifndef OVCSORT_SCAN_MERGE_SCAN_H
#define OVCSORT_SCAN_MERGE_SCAN_H

#include "plan/plan.h"
#include "scan/range_partition.h"

/* `part` is NULL for all of the inputs. */
struct merge_inputs *merge_inputs_create(struct task *task, const struct budget *budget, struct part *part,
                                         struct run_list *runs);
void merge_inputs_destroy(struct merge_inputs *inputs);

#endif
