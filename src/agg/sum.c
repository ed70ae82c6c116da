/* sum and mean, both exact. The state is a word that counts the values, and then their sum as a decimal. */
#include "agg/decimal.h"
#include "agg/function.h"
#include "agg/item.h"

static void init(struct buffer *out, const struct aggregate_input *input) {
  state_append_word(out, 1);
  decimal_append(out, &input->number);
}

static size_t combine(struct buffer *states, size_t at, size_t size, struct span later) {
  state_add_word(states->bytes + at, later);
  return STATE_WORD_SIZE +
         decimal_add(states, at + STATE_WORD_SIZE, size - STATE_WORD_SIZE, span_after(later, STATE_WORD_SIZE));
}

struct __attribute__((packed, aligned(8))) running_sum {
  wide_integer digits;
  uint32_t count;
  uint32_t places;
};

static void accumulate(const struct accumulation *work) {
  for (uint32_t left = work->chosen; left; left &= left - 1) {
    const size_t record = (size_t)__builtin_ctz(left);
    const struct short_decimal term = work->values[record].number;
    struct running_sum *const sum = accumulation_target(work, record);
    const size_t places = size_max(sum->places, term.places);
    sum->digits = sum->digits * (int64_t)digits_power_of_ten(places - sum->places) + short_decimal_scale(term, places);
    sum->places = (uint32_t)places;
    sum->count++;
  }
}

static void append_state(struct buffer *out, const void *accumulator, const struct aggregate *aggregate) {
  (void)aggregate;
  const struct running_sum *const sum = accumulator;
  if (sum->count == 0) return;
  state_append_word(out, sum->count);
  decimal_append_scaled(out, sum->digits, sum->places);
}

static void finalize_sum(struct buffer *out, const struct aggregate *aggregate, const struct aggregate_result *result) {
  if (result->state.size == 0)
    buffer_append_byte(out, '0');
  else
    decimal_print(out, span_after(result->state, STATE_WORD_SIZE), aggregate->key.notation.decimal_mark);
}

static void finalize_mean(struct buffer *out, const struct aggregate *aggregate,
                          const struct aggregate_result *result) {
  if (result->state.size > 0)
    decimal_print_mean(out, span_after(result->state, STATE_WORD_SIZE), bytes_load_little(result->state.bytes),
                       aggregate->key.notation.decimal_mark);
}

#define SUMS_VALUES                                                                                                    \
  .reads_numbers = true, .init = init, .combine = combine, .accumulator_size = sizeof(struct running_sum),             \
  .accumulate = accumulate, .append_state = append_state

const struct aggregate_function sum_function = {.name = "sum", SUMS_VALUES, .finalize = finalize_sum};
const struct aggregate_function mean_function = {.name = "mean", SUMS_VALUES, .finalize = finalize_mean};
