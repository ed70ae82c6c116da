/* An integer's word is its value plus 2^63. It has one spelling, and so no style. */
#include "key/type/digits.h"
#include "key/type/word_codec.h"

#define WORD_OF_ZERO (UINT64_C(1) << 63)

enum { MOST_DIGITS = 19 };

_Static_assert((size_t)DIGITS_AT_ONCE <= WORD_LINE_LOOKBACK, "digits are read backward from a line's end");

/* For no digits, or more than can be read at once. */
static bool read_long(const uint8_t *end, size_t count, uint64_t *value) {
  uint64_t high;
  if (count == 0 || count > MOST_DIGITS || !digits_read_backward(end, DIGITS_AT_ONCE, value) ||
      !digits_read_backward(end - DIGITS_AT_ONCE, count - DIGITS_AT_ONCE, &high))
    return false;
  *value += high * digits_power_of_ten(DIGITS_AT_ONCE);
  return *value < WORD_OF_ZERO;
}

static bool read_lines(const struct word_format *format, struct word_lines lines, uint64_t *words) {
  const uint64_t flipped = WORD_OF_ZERO ^ format->inversion;
  const uint8_t *line = lines.text + lines.start;
  bool are_regular = true;
  for (size_t i = 0; i < lines.count; i++) {
    const uint8_t *const end = lines.text + lines.ends[i];
    const uint64_t negative = line[0] == '-';
    const size_t count = (size_t)(end - line) - negative;
    uint64_t value;
    if (LIKELY(count - 1 < DIGITS_AT_ONCE))
      are_regular &= digits_read_backward(end, count, &value);
    else if (!read_long(end, count, &value))
      return false;
    are_regular &= (line[negative] != '0') | (end == line + 1);
    words[i] = ((value ^ -negative) + negative) ^ flipped;
    line = end + 1;
  }
  return are_regular;
}

/* Of a value of up to eight digits. */
static ALWAYS_INLINE uint8_t *write_without_zeros(uint8_t *out, uint64_t value) {
  const uint64_t digits = digits_of(value);
  const size_t zeros = (size_t)__builtin_ctzll(digits | UINT64_C(1) << 56) / 8;
  bytes_store_little(out, (digits >> 8 * zeros) + '0' * BYTES_ONES);
  return out + DIGITS_IN_WORD - zeros;
}

/* The digits of a value before its last eight. */
struct leading_digits {
  uint64_t value;
  size_t size;
  uint8_t text[2 * DIGITS_IN_WORD];
};

static void spell_leading(struct leading_digits *leading, uint64_t value) {
  const uint64_t unit = digits_power_of_ten(DIGITS_IN_WORD);
  const uint8_t *const end = value < unit
                                 ? write_without_zeros(leading->text, value)
                                 : digits_write_eight(write_without_zeros(leading->text, value / unit), value % unit);
  leading->value = value;
  leading->size = (size_t)(end - leading->text);
}

/* The words are mostly in order, so the branches on their size are predictable, and the leading digits seldom change.
 */
static uint8_t *write_lines(const struct word_format *format, const uint64_t *words, size_t count, uint8_t *out) {
  const uint64_t unit = digits_power_of_ten(DIGITS_IN_WORD);
  const uint64_t flipped = WORD_OF_ZERO ^ format->inversion;
  const uint8_t terminator = format->terminator;
  struct leading_digits leading = {0};
  for (size_t i = 0; i < count; i++) {
    const uint64_t negative = (words[i] ^ flipped) >> 63;
    const uint64_t value = (words[i] ^ flipped ^ -negative) + negative;
    *out = '-';
    out += negative;
    if (value < unit) {
      out = write_without_zeros(out, value);
    } else {
      if (value - leading.value * unit >= unit) spell_leading(&leading, value / unit);
      memcpy(out, leading.text, sizeof leading.text);
      out = digits_write_eight(out + leading.size, value - leading.value * unit);
    }
    *out++ = terminator;
  }
  return out;
}

const struct word_codec integer_words = {.read = read_lines, .write = write_lines};
