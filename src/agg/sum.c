/* sum and mean, both exact. The state is a word that counts the values, and then their sum as a decimal. */
#include "agg/decimal.h"
#include "agg/function.h"
#include "agg/item.h"
#include "format/compose.h"

static void init(struct buffer *out, const struct aggregate_input *input) {
  state_append_word(out, 1);
  decimal_append(out, &input->number);
}

static size_t combine(struct buffer *states, size_t at, size_t size, struct span later) {
  state_add_word(states->bytes + at, later);
  return STATE_WORD_SIZE +
         decimal_add(states, at + STATE_WORD_SIZE, size - STATE_WORD_SIZE, span_after(later, STATE_WORD_SIZE));
}

static void finalize_sum(struct buffer *out, const struct dialect *dialect, const struct aggregate *aggregate,
                         const struct aggregate_result *result) {
  if (result->state.size == 0) {
    compose_count(out, dialect, 0);
    return;
  }
  const size_t start = compose_begin_number(out, dialect);
  decimal_print(out, span_after(result->state, STATE_WORD_SIZE), aggregate->notation.decimal_mark);
  compose_end_number(out, dialect, start);
}

static void finalize_mean(struct buffer *out, const struct dialect *dialect, const struct aggregate *aggregate,
                          const struct aggregate_result *result) {
  if (result->state.size == 0) {
    compose_empty(out, dialect);
    return;
  }
  const size_t start = compose_begin_number(out, dialect);
  decimal_print_mean(out, span_after(result->state, STATE_WORD_SIZE), bytes_load_little(result->state.bytes),
                     aggregate->notation.decimal_mark);
  compose_end_number(out, dialect, start);
}

const struct aggregate_function sum_function = {
    .name = "sum", .reads_numbers = true, .init = init, .combine = combine, .finalize = finalize_sum};
const struct aggregate_function mean_function = {
    .name = "mean", .reads_numbers = true, .init = init, .combine = combine, .finalize = finalize_mean};
