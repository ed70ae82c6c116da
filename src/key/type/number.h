/* The keys of decimal numbers, exact at any length.
 *
 * A number is its integer part doubled, plus one if a fraction follows, and that fraction in pairs of digits. The
 * integer's first byte has the top bit, then three bits for how many bytes follow, and four bits of the value.
 * Longer integers have first bytes of their own. A negative number is all inverted. No first byte reaches
 * CELL_TAG_TEXT. */
#ifndef OVCSORT_KEY_TYPE_NUMBER_H
#define OVCSORT_KEY_TYPE_NUMBER_H

#include "base/buffer.h"
#include "key/encoding.h"
#include "key/spec/key_locale.h"
#include "key/type/digits.h"

enum {
  NUMBER_ZERO = 0x80,
  NUMBER_INFINITY = 0xf7,       /* a whole key, above that of every finite number */
  NUMBER_SHORT_DIGITS = 15,     /* twice such an integer takes no more than 52 bits */
  NUMBER_HUNDREDTHS_DIGITS = 12 /* the key of such an integer leaves a byte of a word for a fraction */
};

/* The key in the top bytes, and its size in the lowest. `doubled` takes at most 52 bits, and `inversion` is all ones
 * or zero. */
static ALWAYS_INLINE uint64_t number_short_word(uint64_t doubled, uint64_t inversion) {
  const uint64_t more = (uint64_t)((__builtin_clzll(doubled | 1) ^ 63) + 4) / 8;
  return ((more << 60 | doubled << (56 - 8 * more)) ^ ((inversion << 8) ^ (uint64_t)NUMBER_ZERO << 56)) + more + 1;
}

/* The same for an amount such as a price, with at most NUMBER_HUNDREDTHS_DIGITS before its mark. */
static ALWAYS_INLINE uint64_t number_word_of_hundredths(uint64_t hundredths, uint64_t inversion) {
  const uint64_t pair = hundredths % 100;
  const uint64_t word = number_short_word(hundredths / 100 * 2 + (pair > 0), inversion);
  return (word ^ 2 * pair << (56 - 8 * (word & 0xff))) + (pair > 0);
}

/* The same for a text that encode_decimal_text takes, without leaving the registers. Returns 0 for any other text,
 * for more than eight decimal places, and if the key does not fit. */
uint64_t number_decimal_word(struct span text, uint8_t decimal_mark, uint64_t inversion);

/* Encodes a text that is a sign, digits, a decimal mark and more digits, or some of that. Else returns NULL. */
uint8_t *encode_decimal_text(uint8_t *out, struct span text, uint8_t decimal_mark);

/* Takes the number that the text starts with after any blanks; zero if there is none. */
uint8_t *encode_number(uint8_t *out, struct span text, const struct key_locale *locale);

/* The integer may hold separators, which are not digits. */
uint8_t *encode_number_parts(uint8_t *out, bool negative, struct span integer, struct span fraction);

struct decoded_number {
  bool negative;
  struct span integer;
  struct span fraction;
};

/* The digits of the finite number that an ascending key stands for. They are put in `scratch`. */
struct decoded_number number_decode(const uint8_t *key, struct buffer *scratch);

struct number_extent {
  size_t size;
  bool has_digit;
  bool is_zero;
};

/* Finds the end of the number that a text starts with. Here a thousands separator counts only between two digits. */
struct number_extent number_measure(struct span text, const struct key_locale *locale);

#endif
