/* How long the records of a plan are, judged by the start of its first input. */
#ifndef OVCSORT_PLAN_RECORD_LENGTH_H
#define OVCSORT_PLAN_RECORD_LENGTH_H

#include "plan/plan.h"

/* The likely size of a merge's longest row. Does not wait for a pipe, and is 0 for a .ovc file. */
size_t record_length_of_merge_rows(const struct plan *plan, struct inputs *inputs);

/* The same for a sort whose records are typically of 64 KiB or more; else 0. Reads at most about `sample_limit`. */
size_t record_length_of_long_rows(const struct plan *plan, struct inputs *inputs, size_t sample_limit);

#endif
