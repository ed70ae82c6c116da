/* Judges by the start of the input whether to try word rows (key/type/word_codec.h). Only speed depends on it. */
#ifndef OVCSORT_PLAN_WORD_CHOICE_H
#define OVCSORT_PLAN_WORD_CHOICE_H

#include "plan/plan.h"

/* Returns a format without a codec if the job or the input does not suit, or is unlikely to fit this much memory. An
 * input with no more than `most_counted` different lines does not suit, since a pre-aggregation does better. */
struct word_format word_choice_make(const struct plan *plan, struct inputs *inputs, size_t memory,
                                    uint64_t most_counted);

#endif
