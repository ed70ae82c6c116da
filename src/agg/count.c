/* count: the values that are not empty or, without a field, the records. The state is a word. */
#include "agg/function.h"
#include "agg/item.h"
#include "format/compose.h"

static void init(struct buffer *out, const struct aggregate_input *input) {
  (void)input;
  state_append_word(out, 1);
}

static size_t combine(struct buffer *states, size_t at, size_t size, struct span later) {
  state_add_word(states->bytes + at, later);
  return size;
}

static void finalize(struct buffer *out, const struct dialect *dialect, const struct aggregate *aggregate,
                     const struct aggregate_result *result) {
  const uint64_t values = result->state.size > 0 ? bytes_load_little(result->state.bytes) : 0;
  compose_count(out, dialect, aggregate->field == NO_FIELD ? result->records : values);
}

const struct aggregate_function count_function = {
    .name = "count", .may_omit_field = true, .init = init, .combine = combine, .finalize = finalize};
