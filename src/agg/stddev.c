/* stddev: the standard deviation of a sample.
 *
 * The state is a word that counts the values, an item with their sum, and the sum of their squares. Both sums are
 * exact, so nothing cancels, however large the values are and however close together. */
#include "agg/decimal.h"
#include "agg/function.h"
#include "agg/item.h"

static bool parse(struct span word, struct aggregate *aggregate) {
  return aggregate_take_name(word, "stddev", strlen("st"), aggregate);
}

static void init(struct buffer *out, const struct aggregate_input *input) {
  state_append_word(out, 1);
  const size_t start = item_begin(out);
  decimal_append(out, &input->number);
  item_end(out, start);
  decimal_append_square(out, start);
}

static size_t combine(struct buffer *states, size_t at, size_t size, struct span later) {
  state_add_word(states->bytes + at, later);
  later = span_after(later, STATE_WORD_SIZE);
  const size_t start = at + STATE_WORD_SIZE + ITEM_HEADER_SIZE;
  const size_t old_size = bytes_load32(states->bytes + start - ITEM_HEADER_SIZE);
  const size_t sum_size = decimal_add(states, start, old_size, item_take(&later));
  bytes_store32(states->bytes + start - ITEM_HEADER_SIZE, (uint32_t)sum_size);
  return start - at + sum_size + decimal_add(states, start + sum_size, at + size - start - old_size, later);
}

/* A term, scaled to SHORT_DECIMAL_PLACES, has up to three limbs. */
enum { TERM_LIMBS = 3, SQUARES_LIMBS = 2 * TERM_LIMBS + 1 };

struct __attribute__((packed, aligned(8))) running_squares {
  wide_integer sum;
  uint32_t count;
  uint32_t squares[SQUARES_LIMBS]; /* the least significant first */
};

static void add_square(struct running_squares *running, wide_integer magnitude) {
  const uint32_t limbs[TERM_LIMBS] = {(uint32_t)magnitude, (uint32_t)(magnitude >> 32),
                                      (uint32_t)(magnitude >> 32 >> 32)};
  for (size_t i = 0; i < TERM_LIMBS; i++) {
    uint64_t carry = 0;
    for (size_t j = 0; j < TERM_LIMBS || carry > 0; j++, carry >>= 32) {
      carry += running->squares[i + j] + (j < TERM_LIMBS ? (uint64_t)limbs[i] * limbs[j] : 0);
      running->squares[i + j] = (uint32_t)carry;
    }
  }
}

static void accumulate(const struct accumulation *work) {
  for (uint32_t left = work->chosen; left; left &= left - 1) {
    const size_t record = (size_t)__builtin_ctz(left);
    const wide_integer term = short_decimal_scale(work->values[record].number, SHORT_DECIMAL_PLACES);
    struct running_squares *const running = accumulation_target(work, record);
    running->sum += term;
    running->count++;
    add_square(running, term < 0 ? -term : term);
  }
}

static void append_state(struct buffer *out, const void *accumulator, const struct aggregate *aggregate) {
  (void)aggregate;
  const struct running_squares *const running = accumulator;
  if (running->count == 0) return;
  uint32_t squares[SQUARES_LIMBS];
  for (size_t i = 0; i < SQUARES_LIMBS; i++) squares[i] = running->squares[i];
  state_append_word(out, running->count);
  const size_t start = item_begin(out);
  decimal_append_scaled(out, running->sum, SHORT_DECIMAL_PLACES);
  item_end(out, start);
  decimal_append_limbs(out, squares, SQUARES_LIMBS, 2 * (size_t)SHORT_DECIMAL_PLACES);
}

static void finalize(struct buffer *out, const struct aggregate *aggregate, const struct aggregate_result *result) {
  const uint64_t count = result->state.size > 0 ? bytes_load_little(result->state.bytes) : 0;
  if (count < 2) return;
  struct span rest = span_after(result->state, STATE_WORD_SIZE);
  const struct span sum = item_take(&rest);
  decimal_print_deviation(out, sum, rest, count, aggregate->key.notation.decimal_mark);
}

const struct aggregate_function stddev_function = {.name = "stddev",
                                                   .parse = parse,
                                                   .reads_numbers = true,
                                                   .init = init,
                                                   .combine = combine,
                                                   .accumulator_size = sizeof(struct running_squares),
                                                   .accumulate = accumulate,
                                                   .append_state = append_state,
                                                   .finalize = finalize};
