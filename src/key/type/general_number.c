#include "key/type/general_number.h"

#include "format/dialect.h"
#include "key/encoding.h"
#include "key/type/cell_number.h"
#include "key/type/decimal_mark.h"
#include "key/type/digits.h"
#include "key/type/key_type.h"
#include "key/type/magnitude.h"

#include <math.h>
#include <stdlib.h>

enum general_class { NOT_A_NUMBER, NEGATIVE_NAN, POSITIVE_NAN, NEGATIVE, ZERO, POSITIVE };

/* That a word holds as a value. */
enum { MOST_DIGITS = 19 };

/* The value is digits times ten to the exponent. */
struct decimal {
  uint64_t digits;
  int64_t exponent;
  bool negative;
};

static ALWAYS_INLINE uint64_t lowest_bit(uint64_t bits) { return bits & -bits; }
static ALWAYS_INLINE size_t lowest_place(uint64_t bits) { return (unsigned)__builtin_ctzll(bits); }

/* The value of the digits when `count` more follow. Up to `usual` of them cost no branch: one word's or two. */
static ALWAYS_INLINE uint64_t append_digits(uint64_t value, const uint8_t *more, size_t count, size_t usual) {
  for (; count > usual; count -= DIGITS_IN_WORD, more += DIGITS_IN_WORD)
    value = value * digits_power_of_ten(DIGITS_IN_WORD) + digits_value(bytes_load_little(more), DIGITS_IN_WORD);
  const size_t first = size_min(count, DIGITS_IN_WORD);
  value = value * digits_power_of_ten(first) + digits_value(bytes_load_little(more), first);
  if (usual == DIGITS_IN_WORD) return value;
  return value * digits_power_of_ten(count - first) + digits_value(bytes_load_little(more + first), count - first);
}

/* Reads a decimal number that lies within one window, and returns false for anything else. Which parts the numbers of
 * a column have is hard to predict, so they are found by masks with a bit a byte, and missing ones are read as empty.
 */
static bool parse_quickly(struct span text, const struct key_locale *locale, struct decimal *number) {
  text = span_first(span_skip_blanks(text), BYTES_WINDOW);
  const bytes_vector low = bytes_load_vector(text.bytes);
  const bytes_vector high = bytes_load_vector(text.bytes + sizeof low);
  const uint64_t within = (UINT64_C(1) << text.size) - 1;
  const uint64_t signs = (bytes_match(text.bytes, '-') | bytes_match(text.bytes, '+')) & within;
  const uint64_t letters =
      bytes_mask((bytes_vector)((low | 0x20) == 'e'), (bytes_vector)((high | 0x20) == 'e')) & within;
  const uint64_t others = ~((digits_match(text.bytes) & within) | (signs & 1));
  const uint64_t point = lowest_bit(others) & bytes_match(text.bytes, locale->decimal_point) & within;
  const uint64_t stop = lowest_bit(others ^ point);
  const uint64_t exponent = stop + (stop & letters) + (2 * (stop & letters) & signs);

  const size_t start = signs & 1;
  const size_t whole = lowest_place(others) - start;
  size_t fraction = start + whole + (point != 0);
  size_t decimals = lowest_place(stop) - fraction;
  const size_t exponent_start = lowest_place(exponent);
  const size_t end = lowest_place(others & -exponent);
  if (UNLIKELY(whole + decimals == 0 || end >= BYTES_WINDOW || end - exponent_start > DIGITS_IN_WORD ||
               (end < text.size && (text.bytes[end] | 0x20) == 'x') || !locale->point_is_one_byte))
    return false;
  const int64_t written = (int64_t)digits_value(bytes_load_little(text.bytes + exponent_start), end - exponent_start);
  number->exponent = (1 - 2 * (int64_t)(text.bytes[exponent_start - 1] == '-')) * written - (int64_t)decimals;
  number->negative = text.bytes[0] == '-';
  const uint64_t value = append_digits(0, text.bytes + start, whole, DIGITS_IN_WORD);
  if (UNLIKELY(whole + decimals > MOST_DIGITS)) {
    if (whole > MOST_DIGITS || value > 0) return false;
    for (; decimals > MOST_DIGITS && text.bytes[fraction] == '0'; decimals--) fraction++;
    if (decimals > MOST_DIGITS) return false;
  }
  number->digits = append_digits(value, text.bytes + fraction, decimals, 2 * (size_t)DIGITS_IN_WORD);
  return true;
}

static size_t parse_slowly(struct span text, struct buffer *scratch, long double *value) {
  buffer_assign(scratch, text);
  const char *const string = buffer_string(scratch);
  char *end;
  *value = strtold(string, &end);
  return (size_t)(end - string);
}

static uint8_t *encode_class(uint8_t *out, enum general_class class) {
  *out = (uint8_t) class;
  return out + 1;
}

static uint8_t *encode_magnitude(uint8_t *out, struct magnitude magnitude, bool negative) {
  const uint64_t inversion = -(uint64_t)negative;
  *out++ = (uint8_t)(POSITIVE - 2 * negative);
  bytes_store_big(out, magnitude.high ^ inversion);
  bytes_store_big(out + MAGNITUDE_BYTES - sizeof(uint64_t), magnitude.low ^ inversion);
  return out + MAGNITUDE_BYTES;
}

static NEVER_INLINE uint8_t *encode_slowly(uint8_t *out, struct span text, struct buffer *scratch) {
  long double value;
  if (parse_slowly(text, scratch, &value) == 0) return encode_class(out, NOT_A_NUMBER);
  if (isnan(value)) return encode_class(out, signbit(value) ? NEGATIVE_NAN : POSITIVE_NAN);
  return value == 0 ? encode_class(out, ZERO) : encode_magnitude(out, magnitude_of(fabsl(value)), value < 0);
}

uint8_t *encode_general_number(uint8_t *out, struct span text, const struct key_locale *locale,
                               struct buffer *scratch) {
  struct decimal number;
  struct magnitude magnitude;
  if (!parse_quickly(text, locale, &number)) return encode_slowly(out, text, scratch);
  if (number.digits == 0) return encode_class(out, ZERO);
  if (!magnitude_of_decimal(number.digits, number.exponent, &magnitude)) return encode_slowly(out, text, scratch);
  return encode_magnitude(out, magnitude, number.negative);
}

static uint8_t *encode(uint8_t *out, struct span text, struct key_context *context) {
  return encode_general_number(out, text, context->environment->locale, &context->scratch[0]);
}

static size_t used_size(struct span text, struct key_context *context) {
  long double value;
  return parse_slowly(text, &context->scratch[0], &value);
}

/* Spells the number in a way that strtold reads in every locale: digits and an exponent. */
static struct span spell_plainly(const struct cell_number *number, struct buffer *text) {
  text->size = 0;
  buffer_append_byte(text, number->negative ? '-' : '+');
  if (number->is_infinite) {
    buffer_append(text, span_of_string("inf"));
    return buffer_span(text);
  }
  for (size_t at = 0; at < number->integer.size; at++)
    if (byte_is_digit(number->integer.bytes[at])) buffer_append_byte(text, number->integer.bytes[at]);
  buffer_append(text, number->fraction);
  const int64_t exponent = number->exponent - (int64_t)number->fraction.size;
  buffer_append(text, span_of_string(exponent < 0 ? "e-" : "e+"));
  (void)buffer_append_number(text, (uint64_t)llabs(exponent));
  return buffer_span(text);
}

/* A cell is read as for n. One that cannot be is left to strtold, and so goes first if it is no number at all. */
static enum cell_result append_cell(struct buffer *out, struct span text, const struct key *key,
                                    struct key_context *context) {
  struct cell_number number;
  enum cell_result result = cell_number_read(cell_narrow(text, &context->scratch[0]), &key->notation, &number);
  if (result == CELL_EMPTY || result == CELL_CONTRADICTS) return result;
  if (result == CELL_OTHER || result == CELL_OUT_OF_RANGE) {
    long double value;
    const bool is_whole = parse_slowly(text, &context->scratch[0], &value) == text.size && !isnan(value);
    result = is_whole ? CELL_VALUE : CELL_LENIENT;
  } else {
    text = spell_plainly(&number, &context->scratch[1]);
  }
  buffer_append_byte(out, INT8_MAX); /* The classes alone would be among the cell tags. */
  buffer_end_at(out, encode(buffer_reserve(out, encoding_bound(0)), text, context));
  return result;
}

static const struct key_type cell_type = {.traits = TRAIT_SKIPS_BLANKS | TRAIT_DECIMAL_POINT | TRAIT_NEEDS_VERSION_2,
                                          .revision = REVISED_IN_1_1,
                                          .notation = &number_notation,
                                          .append = append_cell};

/* Where a long double is only a double, different integers may count as equal. */
static const struct word_codec *const word_codecs[] = {
#if LDBL_MANT_DIG >= 64
    &integer_words,
#endif
    &scientific_words, NULL};

const struct key_type general_number_type = {.letter = 'g',
                                             .sort_word = "general-numeric",
                                             .flag = 1 << 7,
                                             .traits = TRAIT_SKIPS_BLANKS | TRAIT_DECIMAL_POINT | TRAIT_PLUS_SIGN,
                                             .for_cells = &cell_type,
                                             .encode = encode,
                                             .word_codecs = word_codecs,
                                             .used_size = used_size};
