/* The words of decimal numbers. A number other than zero has a magnitude:
 *
 *     | exponent of its first significant digit, plus EXPONENT_BIAS | its digits, filled up with zeros to MOST_DIGITS |
 *
 * The value is 2^57 plus or minus that. The style says whether there is a minus, as a zero may have one; whether there
 * is an exponent; and how many digits are written from the first significant one on, or in all for a zero.
 *
 * Two different numbers of so few digits never round to the same double, so -g orders them as -n does.
 *
 * Which parts the numbers of a column have is hard to predict, so nothing here branches on that. */
#include "key/type/digits.h"
#include "key/type/word_codec.h"

enum { MOST_DIGITS = 15, DIGIT_BITS = 50, EXPONENT_BIAS = 64, MOST_EXPONENT = EXPONENT_BIAS - 1 };
enum { STYLE_DIGITS = 15, STYLE_EXPONENT = 16, STYLE_MINUS = 32, STYLE_BITS = WORD_MOST_STYLE_BITS };

#define VALUE_OF_ZERO (UINT64_C(1) << (63 - STYLE_BITS))

/* As in e+05. */
enum { EXPONENT_SIZE = 4 };

/* %g writes up to four zeros before the first significant digit, one of them before the mark. */
enum { MOST_PLACES = MOST_DIGITS + 3 };

/* One for zero. */
static ALWAYS_INLINE size_t count_digits(uint64_t value) {
  enum { LOG10_OF_2 = 1233, LOG_SHIFT = 12 };
  const size_t estimate = word_bit_length(value | 1) * LOG10_OF_2 >> LOG_SHIFT;
  return estimate + ((value | 1) >= digits_power_of_ten(estimate));
}

static ALWAYS_INLINE bool read_exponent(const uint8_t *text, int64_t *exponent) {
  const bool negative = text[1] == '-';
  const int64_t value = 10 * (text[2] - '0') + (text[3] - '0');
  *exponent = (value ^ -(int64_t)negative) + negative;
  const bool has_tens = byte_is_digit(text[2]);
  const bool has_ones = byte_is_digit(text[3]);
  return has_tens & has_ones & ((text[1] == '+') | (negative & (value != 0)));
}

/* Reads the digits after the mark, which end at `end`. */
static ALWAYS_INLINE bool read_places(const uint8_t *end, size_t places, uint64_t *value) {
  if (UNLIKELY(places > DIGITS_AT_ONCE)) {
    for (; places > DIGITS_AT_ONCE; places--)
      if (*(end - places) != '0') return false;
  }
  return digits_read_backward(end, places, value);
}

static ALWAYS_INLINE bool read_line(struct span line, uint8_t decimal_mark, bool allows_exponent, uint64_t *word) {
  const uint64_t negative = line.bytes[0] == '-';
  const struct span text = span_after(line, negative);
  const bool has_exponent = allows_exponent & (text.size > EXPONENT_SIZE) & (span_end(text)[-EXPONENT_SIZE] == 'e');
  const size_t size = text.size - (size_t)has_exponent * EXPONENT_SIZE;
  const size_t whole_size = size_min((size_t)__builtin_ctzll(~(uint64_t)digits_match(text.bytes)), size);
  const bool has_mark = whole_size < size;
  const size_t places = size - whole_size - has_mark;
  uint64_t whole;
  uint64_t fraction;
  if (UNLIKELY(whole_size - 1 >= MOST_DIGITS || places > MOST_PLACES ||
               !read_places(text.bytes + size, places, &fraction)))
    return false;
  (void)digits_read_backward(text.bytes + whole_size, whole_size, &whole);
  const uint64_t digits = whole * digits_power_of_ten(places) + fraction;
  const size_t is_below_one = (whole == 0) & (fraction != 0);
  const size_t zeros = (1 + places - count_digits(fraction)) & -is_below_one;
  const size_t written = whole_size + places - zeros;
  int64_t exponent;
  const bool exponent_fits = read_exponent(span_end(text) - EXPONENT_SIZE, &exponent) & (whole_size == 1) &
                             ((whole != 0) | ((fraction == 0) & (exponent == 0)));
  exponent = (exponent & -(int64_t)has_exponent) + (int64_t)(whole_size - 1 - zeros);
  const bool is_regular = ((!has_mark) | ((text.bytes[whole_size] == decimal_mark) & (places > 0))) &
                          ((text.bytes[0] != '0') | (whole_size == 1)) & ((!has_exponent) | exponent_fits) &
                          (written <= MOST_DIGITS) & (exponent >= -MOST_EXPONENT) & (exponent <= MOST_EXPONENT);
  if (UNLIKELY(!is_regular)) return false;
  const uint64_t magnitude =
      ((uint64_t)(exponent + EXPONENT_BIAS) << DIGIT_BITS | digits * digits_power_of_ten(MOST_DIGITS - written)) &
      -(uint64_t)(digits != 0);
  *word = (VALUE_OF_ZERO + (magnitude ^ -negative) + negative) << STYLE_BITS | negative * STYLE_MINUS |
          (uint64_t)has_exponent * STYLE_EXPONENT | written;
  return true;
}

static ALWAYS_INLINE bool read_lines(struct word_format format, struct word_lines lines, bool allows_exponent,
                                     uint64_t *words) {
  const uint8_t *start = lines.text + lines.start;
  for (size_t i = 0; i < lines.count; i++) {
    const uint8_t *const end = lines.text + lines.ends[i];
    uint64_t word;
    if (!read_line(span_between(start, end), format.decimal_mark, allows_exponent, &word)) return false;
    words[i] = word ^ format.inversion;
    start = end + 1;
  }
  return true;
}

static bool read_decimals(const struct word_format *format, struct word_lines lines, uint64_t *words) {
  return read_lines(*format, lines, false, words);
}

static bool read_scientific(const struct word_format *format, struct word_lines lines, uint64_t *words) {
  return read_lines(*format, lines, true, words);
}

static ALWAYS_INLINE uint64_t magnitude_in(uint64_t word) {
  const uint64_t negative = (word & STYLE_MINUS) != 0;
  return (((word >> STYLE_BITS) - VALUE_OF_ZERO) ^ -negative) + negative;
}

/* `digits` are the significant ones. There are zeros before them, and padding after. */
static ALWAYS_INLINE uint8_t *write_number(uint8_t *out, uint64_t word, const uint8_t *digits, uint8_t decimal_mark) {
  const uint64_t magnitude = magnitude_in(word);
  const int64_t exponent = ((int64_t)(magnitude >> DIGIT_BITS) - EXPONENT_BIAS) & -(int64_t)(magnitude != 0);
  const bool has_exponent = word & STYLE_EXPONENT;
  const int64_t shift = exponent & -(int64_t)!has_exponent;
  const size_t zeros = (size_t)(shift < 0 ? -shift : 0);
  const size_t whole_size = (size_t)(shift + 1) + zeros;
  const size_t size = zeros + (word & STYLE_DIGITS);
  *out = '-';
  out += (word & STYLE_MINUS) != 0;
  memcpy(out, digits - zeros, DIGITS_AT_ONCE);
  out[whole_size] = decimal_mark;
  memcpy(out + whole_size + 1, digits - zeros + whole_size, WORD_LONGEST_LINE);
  out += size + (size > whole_size);
  out[0] = 'e';
  out[1] = exponent < 0 ? '-' : '+';
  const unsigned written = (unsigned)(exponent < 0 ? -exponent : exponent);
  out[2] = (uint8_t)('0' + written / 10);
  out[3] = (uint8_t)('0' + written % 10);
  return out + (size_t)has_exponent * EXPONENT_SIZE;
}

/* The digits of many words are made before any are copied, since a load from two recent stores has to wait for them. */
static uint8_t *write_lines(const struct word_format *shared, const uint64_t *words, size_t count, uint8_t *out) {
  enum { AT_ONCE = 32, ZEROS = 24, STRIDE = ZEROS + DIGITS_AT_ONCE };
  _Static_assert((int)ZEROS >= MOST_PLACES, "all the zeros before a first significant digit are there");
  const struct word_format format = *shared;
  const uint64_t unit = digits_power_of_ten(DIGITS_IN_WORD);
  uint8_t texts[(AT_ONCE + 1) * STRIDE];
  memset(texts, '0', sizeof texts);
  for (size_t first = 0; first < count; first += AT_ONCE) {
    const size_t taken = size_min(count - first, AT_ONCE);
    for (size_t i = 0; i < taken; i++) {
      const uint64_t digits = magnitude_in(words[first + i] ^ format.inversion) & ((UINT64_C(1) << DIGIT_BITS) - 1);
      (void)digits_write_eight(digits_write_eight(texts + i * STRIDE + ZEROS, digits / unit), digits % unit);
    }
    for (size_t i = 0; i < taken; i++) {
      out = write_number(out, words[first + i] ^ format.inversion, texts + (i + 1) * STRIDE - MOST_DIGITS,
                         format.decimal_mark);
      *out++ = format.terminator;
    }
  }
  return out;
}

const struct word_codec decimal_words = {.style_bits = STYLE_BITS, .read = read_decimals, .write = write_lines};
const struct word_codec scientific_words = {.style_bits = STYLE_BITS, .read = read_scientific, .write = write_lines};
