#include "key/type/number_grain.h"

#include "key/type/cell_number.h"
#include "key/type/cell_text.h"
#include "key/type/decimal_mark.h"
#include "key/type/digits.h"
#include "key/type/number.h"

/* So that ten times a remainder fits a word. */
enum { MOST_STEP_DIGITS = 18 };

static bool read_grain(struct span text, struct grain *grain) {
  const struct span integer = digits_leading(text);
  const struct span rest = span_after(text, integer.size);
  struct span fraction = digits_leading(span_after(rest, rest.size > 0));
  if (rest.size > 0 && (rest.bytes[0] != '.' || fraction.size == 0 || fraction.size + 1 < rest.size)) return false;
  while (fraction.size > 0 && span_end(fraction)[-1] == '0') fraction.size--;
  if (integer.size + fraction.size > MOST_STEP_DIGITS) return false;
  *grain = (struct grain){true, digits_push(digits_push(0, integer), fraction), (uint32_t)fraction.size};
  return grain->count > 0;
}

static void spell_grain(struct buffer *out, struct grain grain) {
  const size_t digits = size_max(number_digit_count(grain.count), grain.unit + 1);
  buffer_end_at(out, number_write(buffer_reserve(out, digits), grain.count, digits));
  if (grain.unit > 0) buffer_splice(out, out->size - grain.unit, 0, span_of_string("."));
}

/* Adds to the digits, or with a `sign` of -1 subtracts. They have zeros enough in front. */
static void add_to_digits(struct buffer *digits, uint64_t amount, int sign) {
  for (uint8_t *at = digits->bytes + digits->size; amount > 0;) {
    const int sum = *--at - '0' + sign * (int)(amount % 10);
    amount = amount / 10 + (sum < 0 || sum > 9);
    *at = (uint8_t)('0' + (sum + 10) % 10);
  }
}

static void append_start(struct buffer *out, struct decoded_number number, struct grain grain, struct buffer *digits) {
  const size_t size = MOST_STEP_DIGITS + 1 + number.integer.size + grain.unit;
  const struct span kept = span_first(number.fraction, grain.unit);
  digits->size = 0;
  uint8_t *const start = memset(buffer_reserve(digits, size), '0', size);
  digits->size = size;
  memcpy(mempcpy(start + MOST_STEP_DIGITS + 1, number.integer.bytes, number.integer.size), kept.bytes, kept.size);
  uint64_t rest = 0;
  for (size_t at = MOST_STEP_DIGITS + 1; at < size; at++)
    rest = (10 * rest + (uint64_t)(start[at] - '0')) % grain.count;
  bool has_more = rest > 0;
  for (size_t at = kept.size; at < number.fraction.size; at++) has_more |= number.fraction.bytes[at] != '0';
  if (!number.negative)
    add_to_digits(digits, rest, -1);
  else if (has_more)
    add_to_digits(digits, grain.count - rest, 1);
  buffer_end_at(out, encode_number_parts(buffer_reserve(out, encoding_bound(size)), number.negative,
                                         (struct span){start, size - grain.unit},
                                         (struct span){start + size - grain.unit, grain.unit}));
}

static enum cell_result append(struct buffer *out, struct span text, const struct key *key,
                               struct key_context *context) {
  struct cell_number number;
  const enum cell_result result = cell_number_read(cell_narrow(text, &context->scratch[1]), &key->notation, &number);
  if (!cell_result_has_key(result)) return result;
  const size_t start = out->size;
  cell_number_append_key(out, &number, &context->scratch[0]);
  if (number.is_infinite) return result;
  /* The key has the digits without separators or an exponent. */
  const struct decoded_number plain = number_decode(out->bytes + start, &context->scratch[0]);
  out->size = start;
  append_start(out, plain, key->grain, &context->scratch[1]);
  return result;
}

static bool spell_start(struct buffer *out, const uint8_t *bytes, const struct key *key) {
  if (bytes[0] == NUMBER_INFINITY || bytes[0] == (uint8_t)~NUMBER_INFINITY) return false;
  struct buffer digits = {0};
  struct decoded_number number = number_decode(bytes, &digits);
  while (number.fraction.size > 0 && span_end(number.fraction)[-1] == '0') number.fraction.size--;
  if (number.negative) buffer_append_byte(out, '-');
  buffer_append(out, number.integer.size > 0 ? number.integer : span_of_string("0"));
  if (number.fraction.size > 0) buffer_append_byte(out, key->notation.decimal_mark);
  buffer_append(out, number.fraction);
  buffer_release(&digits);
  return true;
}

static const struct key_type coarse_type = {
    .traits = TRAIT_SKIPS_BLANKS, .notation = &number_notation, .append = append};

const struct coarsening number_coarsening = {&coarse_type, "n/10", read_grain, spell_grain, spell_start, true};
