/* Decimal numbers of a few digits, as most values in a table are. Their sums are exact in a machine integer. */
#ifndef OVCSORT_AGG_SHORT_DECIMAL_H
#define OVCSORT_AGG_SHORT_DECIMAL_H

#include "base/buffer.h"
#include "key/type/cell_number.h"
#include "key/type/digits.h"

/* A wide integer holds the sum of SHORT_DECIMAL_MOST_TERMS numbers, each scaled to SHORT_DECIMAL_PLACES. */
#if defined __SIZEOF_INT128__ && !defined OVCSORT_PORTABLE
__extension__ typedef __int128 wide_integer;
enum { SHORT_DECIMAL_DIGITS = 16, SHORT_DECIMAL_PLACES = 12, SHORT_DECIMAL_MOST_TERMS = 1 << 30 };
#else
typedef int64_t wide_integer;
enum { SHORT_DECIMAL_DIGITS = 7, SHORT_DECIMAL_PLACES = 4, SHORT_DECIMAL_MOST_TERMS = 1 << 26 };
#endif

/* The value is `digits` with the decimal mark `places` from the right. */
struct short_decimal {
  int64_t digits;
  size_t places;
};

/* The integer of its digits if it had this many places, which are no fewer than it has. */
static ALWAYS_INLINE wide_integer short_decimal_scale(struct short_decimal number, size_t places) {
  return (wide_integer)number.digits * (int64_t)digits_power_of_ten(places - number.places);
}

/* short_decimal_read for any text, more slowly. */
bool short_decimal_read_long(struct span text, uint8_t decimal_mark, struct short_decimal *number);

/* Reads digits, with a minus before them and a decimal mark between them if need be. Returns false for any other text,
 * and for too many digits. The text has padding.
 *
 * Signs and places vary at random, so up to eight bytes are read as one word, without a branch. */
static ALWAYS_INLINE bool short_decimal_read(struct span text, uint8_t decimal_mark, struct short_decimal *number) {
  const size_t minus = text.bytes[0] == '-';
  const size_t size = text.size - minus;
  if (UNLIKELY(size - 1 >= size_min(sizeof(uint64_t), SHORT_DECIMAL_DIGITS)))
    return short_decimal_read_long(text, decimal_mark, number);
  const size_t shift = 8 * (sizeof(uint64_t) - size);
  const uint64_t word = (bytes_load_little(text.bytes + minus) ^ '0' * BYTES_ONES) << shift;
  /* The lowest bit of each byte that is no digit. There may be one: a mark that is neither first nor last. */
  const uint64_t mark = ((word | (word + 0x76 * BYTES_ONES)) >> 7) & BYTES_ONES;
  const uint64_t misplaced = mark & ((mark - 1) | UINT64_C(1) << shift | UINT64_C(1) << 56);
  const uint64_t before_mark = word & (mark - (mark != 0));
  const uint64_t digits = digits_value((word & ~(mark * 0xff)) + before_mark * 0xff, sizeof word);
  *number = (struct short_decimal){(int64_t)((digits ^ -(uint64_t)minus) + minus),
                                   (size_t)__builtin_clzll(mark | (uint64_t)(mark == 0) << 63) / 8};
  return !misplaced && (word & mark * 0xff) == mark * (decimal_mark ^ (uint64_t)'0') &&
         number->places <= SHORT_DECIMAL_PLACES;
}

/* Returns false if the number is not short. */
bool short_decimal_of(const struct cell_number *cell, struct short_decimal *number);

/* The most that short_decimal_write_key writes, apart from padding. */
enum { SHORT_DECIMAL_KEY_ROOM = 32 };

/* Writes the key that cell_number_append_key would, with padding, and returns its end. */
uint8_t *short_decimal_write_key(uint8_t *out, struct short_decimal number);

#endif
