/* Writes sorted word rows (key/type/word_codec.h) to the output as the lines that they were. */
#ifndef OVCSORT_OP_WORD_EMIT_H
#define OVCSORT_OP_WORD_EMIT_H

#include "io/ordered_writer.h"
#include "plan/plan.h"
#include "sort/word_sort.h"

/* Writes all lines of a key range or, if the operator wants one for each group, the first of each value. Returns how
 * many. */
uint64_t word_emit(const struct plan *plan, struct word_array range, struct lane *output);

#endif
