/* Keys for -n and -h, exact at any length.
 *
 * A number is a header, its integer part doubled, plus one if a fraction follows, and that fraction in pairs of
 * digits. The header is NUMBER_ZERO plus the integer's size in bytes; a negative number is all inverted. */
#ifndef OVCSORT_KEY_NUMBER_H
#define OVCSORT_KEY_NUMBER_H

#include "key/digits.h"
#include "key/encoding.h"
#include "key/key_locale.h"

enum { NUMBER_ZERO = 0x80 };

uint8_t *encode_number_slowly(uint8_t *out, struct span text, const struct key_locale *locale);

/* Integers are done here, without a branch on their sign or length. */
static ALWAYS_INLINE uint8_t *encode_number(uint8_t *out, struct span text, const struct key_locale *locale) {
  struct span rest = text;
  if (rest.size > 0) rest = span_after(rest, rest.bytes[0] == ' ' || rest.bytes[0] == '\t');
  const bool minus = (rest.size > 0) & (rest.bytes[0] == '-');
  rest = span_after(rest, minus);
  uint64_t value;
  const size_t count = digits_read(rest, &value);
  if (UNLIKELY(count == 0 || count > 15) || (count < rest.size && (rest.bytes[count] == locale->decimal_point ||
                                                                   rest.bytes[count] == locale->thousands_separator)))
    return encode_number_slowly(out, text, locale);
  const size_t size = encoding_integer_size(2 * value);
  const uint64_t negative = -(uint64_t)(minus & (value != 0));
  return encode_integer(out, ((uint64_t)(NUMBER_ZERO + size) << 8 * size | 2 * value) ^ negative, size + 1);
}

uint8_t *encode_human_number(uint8_t *out, struct span text, const struct key_locale *locale);

/* How much of the text, which starts with no blank, is read as a number; with its unit, if `human`. */
size_t number_size(struct span text, const struct key_locale *locale, bool human);

#endif
