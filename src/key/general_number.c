#include "key/general_number.h"

#include "key/digits.h"
#include "key/encoding.h"
#include "record/format.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum general_class { NOT_A_NUMBER, NEGATIVE_NAN, POSITIVE_NAN, NEGATIVE, ZERO, POSITIVE };

/* The bytes of a long double that hold its value, and the powers of ten and counts of digits that it holds exactly. */
#if LDBL_MANT_DIG == 64
enum { VALUE_BYTES = 10, EXACT_POWERS = 27, EXACT_DIGITS = 18 };
#elif LDBL_MANT_DIG == 113
enum { VALUE_BYTES = 16, EXACT_POWERS = 27, EXACT_DIGITS = 18 };
#elif LDBL_MANT_DIG == 53
enum { VALUE_BYTES = 8, EXACT_POWERS = 22, EXACT_DIGITS = 15 };
#else
#error "long double is not an IEEE 754 format"
#endif

static bool take_sign(struct span *text) {
  const uint8_t first = text->size > 0 ? text->bytes[0] : 0;
  *text = span_after(*text, (first == '-') | (first == '+'));
  return first == '-';
}

/* Reads a short decimal number, which one correctly rounded operation on two exact operands converts. Returns false
 * for anything else. */
static bool parse_quickly(struct span text, const struct key_locale *locale, long double *magnitude, bool *negative) {
  static const long double powers[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
                                       1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
                                       1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
  text = span_skip_blanks(text);
  *negative = take_sign(&text);
  uint64_t digits;
  const size_t whole = digits_read(text, &digits);
  text = span_after(text, whole);
  size_t decimals = 0;
  if (text.size > 0 && text.bytes[0] == locale->decimal_point) {
    text = span_after(text, 1);
    for (size_t count = DIGITS_AT_ONCE; count == DIGITS_AT_ONCE && decimals <= EXACT_DIGITS; decimals += count) {
      uint64_t more;
      count = digits_read(text, &more);
      digits = digits * digits_power_of_ten(count) + more;
      text = span_after(text, count);
    }
  }
  if (whole + decimals == 0 || whole == DIGITS_AT_ONCE || whole + decimals > EXACT_DIGITS || !locale->point_is_one_byte)
    return false;
  int64_t exponent = -(int64_t)decimals;
  const uint8_t next = text.size > 0 ? text.bytes[0] | 0x20 : 0;
  if (next == 'x') return false;
  if (next == 'e') {
    text = span_after(text, 1);
    const bool is_negative = take_sign(&text);
    uint64_t written;
    if (digits_read(text, &written) == DIGITS_AT_ONCE) return false;
    exponent += is_negative ? -(int64_t)written : (int64_t)written;
  }
  if (exponent < -EXACT_POWERS || exponent > EXACT_POWERS) return false;
  *magnitude =
      exponent < 0 ? (long double)(int64_t)digits / powers[-exponent] : (long double)(int64_t)digits * powers[exponent];
  return true;
}

static size_t parse_slowly(struct span text, struct buffer *scratch, long double *value) {
  buffer_assign(scratch, text);
  const char *const string = buffer_string(scratch);
  char *end;
  *value = strtold(string, &end);
  return (size_t)(end - string);
}

/* The bits of a positive IEEE number rise with its value. */
static uint8_t *encode_magnitude(uint8_t *out, long double magnitude, bool negative) {
  uint8_t bytes[2 * sizeof(uint64_t)] = {0};
  memcpy(bytes, &magnitude, VALUE_BYTES);
  const bool little = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
  const uint64_t inversion = -(uint64_t)negative;
  *out++ = (uint8_t)(POSITIVE - 2 * negative);
  bytes_store_big(out, (little ? bytes_load_little(bytes + VALUE_BYTES - 8) : bytes_load_big(bytes)) ^ inversion);
  bytes_store_big(out + VALUE_BYTES - 8,
                  (little ? bytes_load_little(bytes) : bytes_load_big(bytes + VALUE_BYTES - 8)) ^ inversion);
  return out + VALUE_BYTES;
}

uint8_t *encode_general_number(uint8_t *out, struct span text, const struct key_locale *locale,
                               struct buffer *scratch) {
  long double magnitude;
  bool negative;
  if (!parse_quickly(text, locale, &magnitude, &negative)) {
    const size_t size = parse_slowly(text, scratch, &magnitude);
    negative = signbit(magnitude);
    if (size == 0 || isnan(magnitude)) {
      *out = size == 0 ? NOT_A_NUMBER : (uint8_t)(POSITIVE_NAN - negative);
      return out + 1;
    }
    magnitude = fabsl(magnitude);
  }
  if (magnitude > 0) return encode_magnitude(out, magnitude, negative);
  *out = ZERO;
  return out + 1;
}

size_t general_number_size(struct span text, struct buffer *scratch) {
  long double value;
  return parse_slowly(text, scratch, &value);
}
