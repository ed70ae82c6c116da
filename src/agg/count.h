/* The state of functions that only count their values: a word. */
#ifndef OVCSORT_AGG_COUNT_H
#define OVCSORT_AGG_COUNT_H

#include "agg/function.h"

void count_init(struct buffer *out, const struct aggregate_input *input);
size_t count_combine(struct buffer *states, size_t at, size_t size, struct span later);
void count_accumulate(const struct accumulation *work);
void count_append_state(struct buffer *out, const void *accumulator, const struct aggregate *aggregate);

/* For the initializer of such a function. */
#define COUNTS_VALUES                                                                                                  \
  .init = count_init, .combine = count_combine, .accumulator_size = sizeof(uint64_t), .accumulate = count_accumulate,  \
  .append_state = count_append_state

#endif
