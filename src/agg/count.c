/* count: the values that are not empty or, without a field, the records. */
#include "agg/count.h"

#include "agg/item.h"

void count_init(struct buffer *out, const struct aggregate_input *input) {
  (void)input;
  state_append_word(out, 1);
}

size_t count_combine(struct buffer *states, size_t at, size_t size, struct span later) {
  state_add_word(states->bytes + at, later);
  return size;
}

void count_accumulate(const struct accumulation *work) {
  for (uint32_t left = work->chosen; left; left &= left - 1)
    ++*(uint64_t *)accumulation_target(work, (size_t)__builtin_ctz(left));
}

void count_append_state(struct buffer *out, const void *accumulator, const struct aggregate *aggregate) {
  (void)aggregate;
  const uint64_t *const count = accumulator;
  if (*count > 0) state_append_word(out, *count);
}

static void finalize(struct buffer *out, const struct aggregate *aggregate, const struct aggregate_result *result) {
  const uint64_t values = result->state.size > 0 ? bytes_load_little(result->state.bytes) : 0;
  (void)buffer_append_number(out, aggregate_field(aggregate) == NO_FIELD ? result->records : values);
}

const struct aggregate_function count_function = {
    .name = "count", .may_omit_field = true, COUNTS_VALUES, .finalize = finalize};
