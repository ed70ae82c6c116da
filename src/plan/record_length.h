/* How long the records of a merge are, judged by the start of its first input. It sizes the frames, and so bears on
 * speed alone: rows have a limit (io/long_text.h) whatever it says. */
#ifndef OVCSORT_PLAN_RECORD_LENGTH_H
#define OVCSORT_PLAN_RECORD_LENGTH_H

#include "plan/plan.h"

/* The likely size of a merge's longest row. Does not wait for a pipe, and is 0 for a .ovc file. */
size_t record_length_of_merge_rows(const struct plan *plan, struct inputs *inputs);

#endif
