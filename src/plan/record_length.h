/* How long the records are, judged by the start of the first input. It sizes a merge's frames and the memory that is
 * kept for reuse, and so bears on speed alone: rows have a limit (io/long_text.h) whatever it says. */
#ifndef OVCSORT_PLAN_RECORD_LENGTH_H
#define OVCSORT_PLAN_RECORD_LENGTH_H

#include "plan/plan.h"

/* The longest that is seen. Does not wait for a pipe, and is 0 for a .ovc file. */
size_t record_length_longest(struct inputs *inputs);

/* The likely size of a merge's row for a record of this size. */
size_t record_length_of_row(const struct plan *plan, size_t record_size);

#endif
