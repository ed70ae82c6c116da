#include "key/type/number.h"

#include "format/dialect.h"

/* Twice an integer of up to this many digits fits a word. Longer ones are stored as a count and pairs of digits. */
enum { WORD_DIGITS = 18, NUMBER_WORD = 0xf0, NUMBER_LONG };

static ALWAYS_INLINE uint8_t *encode_short_number(uint8_t *out, uint64_t doubled, uint64_t inversion) {
  const uint64_t word = number_short_word(doubled, inversion);
  bytes_store_big(out, word);
  return out + (word & 0xff);
}

static uint8_t *encode_long_integer(uint8_t *out, struct span integer, size_t digits, bool has_fraction) {
  *out++ = NUMBER_LONG;
  out = encode_integer(out, digits, 4);
  size_t count = 0;
  for (size_t at = 0; at < integer.size; at++) {
    if (!byte_is_digit(integer.bytes[at])) continue;
    const unsigned digit = integer.bytes[at] - (unsigned)'0';
    out[count / 2] = (uint8_t)(count % 2 ? out[count / 2] + digit : 10 * digit);
    count++;
  }
  out += (count + 1) / 2;
  *out = has_fraction;
  return out + 1;
}

static struct span without_trailing_zeros(struct span digits) {
  while (digits.size > 0 && digits.bytes[digits.size - 1] == '0') digits.size--;
  return digits;
}

/* Each pair is doubled, plus one if more follow. */
static ALWAYS_INLINE uint8_t *encode_fraction(uint8_t *out, struct span digits, uint8_t inversion) {
  for (size_t at = 0; at < digits.size; at += 2) {
    const int pair = 10 * (digits.bytes[at] - '0') + ((digits.bytes[at + 1] - '0') & -(at + 1 < digits.size));
    *out++ = (uint8_t)((2 * pair + (at + 2 < digits.size)) ^ inversion);
  }
  return out;
}

uint8_t *encode_number_parts(uint8_t *out, bool negative, struct span integer, struct span fraction) {
  while (integer.size > 0 && (integer.bytes[0] == '0' || !byte_is_digit(integer.bytes[0])))
    integer = span_after(integer, 1);
  fraction = without_trailing_zeros(fraction);
  size_t digits = 0;
  uint64_t value = 0;
  for (size_t at = 0; at < integer.size; at++) {
    if (!byte_is_digit(integer.bytes[at])) continue;
    value = 10 * value + integer.bytes[at] - '0';
    digits++;
  }
  value = 2 * value + (fraction.size > 0);
  *out = NUMBER_WORD;
  uint8_t *end = digits > WORD_DIGITS           ? encode_long_integer(out, integer, digits, fraction.size > 0)
                 : digits > NUMBER_SHORT_DIGITS ? encode_integer(out + 1, value, sizeof value)
                                                : encode_short_number(out, value, 0);
  end = encode_fraction(end, fraction, 0);
  if (negative && digits + fraction.size > 0) encoding_invert(out, end);
  return end;
}

uint8_t *encode_decimal_text(uint8_t *out, struct span text, uint8_t decimal_mark) {
  const bool minus = (text.size > 0) & (text.bytes[0] == '-');
  text = span_after(text, minus);
  uint64_t value;
  const size_t count = digits_read(text, &value);
  if (count == 0 || count > NUMBER_SHORT_DIGITS) return NULL;
  struct span fraction = span_after(text, count);
  if (fraction.size > 0) {
    fraction = span_after(fraction, 1);
    if (text.bytes[count] != decimal_mark || digits_leading(fraction).size < fraction.size) return NULL;
    fraction = without_trailing_zeros(fraction);
  }
  value = 2 * value + (fraction.size > 0);
  const uint64_t inversion = -(uint64_t)(minus & (value != 0));
  return encode_fraction(encode_short_number(out, value, inversion), fraction, (uint8_t)inversion);
}

/* What encode_fraction writes for a word's first `places` digits, the first byte least significant. */
static ALWAYS_INLINE uint64_t fraction_word(uint64_t text, size_t places, size_t *size) {
  uint64_t pairs = text & 0x0f * BYTES_ONES & ~(UINT64_MAX << 4 * places << 4 * places);
  pairs = (pairs * (10 << 8 | 1) >> 8) & UINT64_C(0x00ff00ff00ff00ff);
  pairs = (pairs | pairs >> 8) & UINT64_C(0x0000ffff0000ffff);
  pairs = (uint32_t)(pairs | pairs >> 16);
  *size = (size_t)(__builtin_clzll(pairs << 8 | 1) ^ 63) / 8;
  return 2 * pairs + (UINT64_C(0x01010101) << 8 * *size >> 40);
}

uint64_t number_decimal_word(struct span text, uint8_t decimal_mark, uint64_t inversion) {
  const bool minus = (text.size > 0) & (text.bytes[0] == '-');
  text = span_after(text, minus);
  const uint64_t first = bytes_load_little(text.bytes);
  size_t count = size_min(digits_in_word(first), text.size);
  uint64_t value = digits_value(first, count);
  if (count == sizeof first) count = digits_read(text, &value);
  const size_t places = size_excess(text.size, count + 1);
  const uint64_t after_mark = bytes_load_little(text.bytes + count + 1);
  if (count - 1 >= NUMBER_SHORT_DIGITS || digits_in_word(after_mark) < places ||
      (count < text.size && text.bytes[count] != decimal_mark))
    return 0;
  size_t size;
  const uint64_t fraction = fraction_word(after_mark, places, &size);
  value = 2 * value + (size > 0);
  const uint64_t word = number_short_word(value, inversion ^ -(uint64_t)(minus & (value != 0)));
  const size_t integer_size = word & 0xff;
  return integer_size + size < sizeof word ? (word ^ __builtin_bswap64(fraction) >> 8 * integer_size) + size : 0;
}

uint8_t *encode_number(uint8_t *out, struct span text, const struct key_locale *locale) {
  text = span_skip_blanks(text);
  uint8_t *const end = encode_decimal_text(out, text, locale->decimal_point);
  if (end) return end;
  const bool negative = text.size > 0 && text.bytes[0] == '-';
  text = span_after(text, negative);
  size_t at = 0;
  while (at < text.size && (byte_is_digit(text.bytes[at]) || text.bytes[at] == locale->thousands_separator)) at++;
  const bool has_point = at < text.size && text.bytes[at] == locale->decimal_point;
  return encode_number_parts(out, negative, span_first(text, at),
                             has_point ? digits_leading(span_after(text, at + 1)) : span_first(text, 0));
}

struct number_extent number_measure(struct span text, const struct key_locale *locale) {
  struct number_extent extent = {.size = text.size > 0 && text.bytes[0] == '-', .is_zero = true};
  for (bool in_fraction = false; extent.size < text.size; extent.size++) {
    const uint8_t byte = text.bytes[extent.size];
    if (byte_is_digit(byte)) {
      extent.has_digit = true;
      extent.is_zero &= byte == '0';
    } else if (!in_fraction && byte == locale->decimal_point) {
      in_fraction = true;
    } else if (in_fraction || byte != locale->thousands_separator || !extent.has_digit ||
               digits_leading(span_after(text, extent.size + 1)).size == 0) {
      break;
    }
  }
  return extent;
}

static void append_pair(struct buffer *digits, unsigned pair) {
  buffer_end_at(digits, number_write(buffer_reserve(digits, 2), pair, 2));
}

/* Appends the digits of the integer part, and returns whether a fraction follows. */
static bool decode_integer(const uint8_t **key, uint8_t inversion, struct buffer *digits) {
  const uint8_t first = *(*key)++ ^ inversion;
  uint64_t value = first & 0xf;
  size_t more = first >> 4 & 7;
  if (first >= NUMBER_WORD) {
    value = 0;
    more = first == NUMBER_WORD ? sizeof(uint64_t) : sizeof(uint32_t);
  }
  for (; more > 0; more--) value = value << 8 | (uint8_t)(*(*key)++ ^ inversion);
  if (first != NUMBER_LONG) {
    (void)buffer_append_number(digits, value / 2);
    return value % 2;
  }
  for (uint64_t pairs = (value + 1) / 2; pairs > 0; pairs--) append_pair(digits, *(*key)++ ^ inversion);
  digits->size -= value % 2;
  return *(*key)++ ^ inversion;
}

struct decoded_number number_decode(const uint8_t *key, struct buffer *scratch) {
  const uint8_t inversion = *key < NUMBER_ZERO ? UINT8_MAX : 0;
  scratch->size = 0;
  bool goes_on = decode_integer(&key, inversion, scratch);
  const size_t integer_size = scratch->size;
  for (; goes_on; key++) {
    append_pair(scratch, (*key ^ inversion) / 2U);
    goes_on = (*key ^ inversion) % 2;
  }
  return (struct decoded_number){inversion != 0, span_first(buffer_span(scratch), integer_size),
                                 span_after(buffer_span(scratch), integer_size)};
}
