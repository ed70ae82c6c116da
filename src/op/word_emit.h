/* Writes sorted word rows (key/word_codec.h) to the output as the lines that they were. */
#ifndef OVCSORT_OP_WORD_EMIT_H
#define OVCSORT_OP_WORD_EMIT_H

#include "io/ordered_writer.h"
#include "plan/plan.h"
#include "sort/word_sort.h"

/* These are an operator's consume_words. The first writes all lines, and the second the first of each value. */
uint64_t word_emit_all(const struct plan *plan, struct word_array range, struct lane *output);
uint64_t word_emit_distinct(const struct plan *plan, struct word_array range, struct lane *output);

#endif
