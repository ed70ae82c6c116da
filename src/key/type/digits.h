/* Reads and writes decimal digits eight at a time. The text has padding. */
#ifndef OVCSORT_KEY_TYPE_DIGITS_H
#define OVCSORT_KEY_TYPE_DIGITS_H

#include "base/bytes.h"

enum { DIGITS_IN_WORD = 8, DIGITS_AT_ONCE = 16 };

static ALWAYS_INLINE uint64_t digits_power_of_ten(size_t exponent) {
  static const uint64_t powers[] = {1,
                                    10,
                                    100,
                                    1000,
                                    10000,
                                    100000,
                                    1000000,
                                    10000000,
                                    100000000,
                                    1000000000,
                                    10000000000,
                                    100000000000,
                                    1000000000000,
                                    10000000000000,
                                    100000000000000,
                                    1000000000000000,
                                    10000000000000000,
                                    100000000000000000,
                                    1000000000000000000};
  return powers[exponent];
}

/* Bit i is set where byte i of the window is a digit. */
static ALWAYS_INLINE uint32_t digits_match(const uint8_t *window) {
  return bytes_mask(bytes_within(bytes_load_vector(window), '0', '9'),
                    bytes_within(bytes_load_vector(window + sizeof(bytes_vector)), '0', '9'));
}

/* How many digits a word of text starts with. */
static ALWAYS_INLINE size_t digits_in_word(uint64_t word) {
  word ^= '0' * BYTES_ONES;
  const uint64_t others = (word | ((word & 0x7f * BYTES_ONES) + 0x76 * BYTES_ONES)) & 0x80 * BYTES_ONES;
  /* The extra bit answers 8 for a word without other bytes, which spares a branch. */
  return (size_t)(__builtin_ctzll(others >> 7 | UINT64_C(1) << 63) + 1) / 8;
}

/* The value of a word's first `count` digits. Neighbours are joined into pairs, those into fours, and those again. */
static ALWAYS_INLINE uint64_t digits_value(uint64_t word, size_t count) {
  word = (word & 0x0f * BYTES_ONES) << 4 * (8 - count) << 4 * (8 - count);
  word = (word * (10 << 8 | 1) >> 8) & UINT64_C(0x00ff00ff00ff00ff);
  word = (word * (100 << 16 | 1) >> 16) & UINT64_C(0x0000ffff0000ffff);
  return word * (UINT64_C(10000) << 32 | 1) >> 32;
}

/* The reverse, for a value of up to eight digits: one in each byte, the first least significant. The factors and shifts
 * divide by 100 and by 10. */
static ALWAYS_INLINE uint64_t digits_of(uint64_t value) {
  const uint64_t fours = (uint32_t)value / 10000 | (uint64_t)((uint32_t)value % 10000) << 32;
  const uint64_t hundreds = fours * 10486 >> 20 & UINT64_C(0x0000007f0000007f);
  const uint64_t pairs = hundreds | (fours - 100 * hundreds) << 16;
  const uint64_t tens = pairs * 103 >> 10 & UINT64_C(0x000f000f000f000f);
  return tens | (pairs - 10 * tens) << 8;
}

static ALWAYS_INLINE uint8_t *digits_write_eight(uint8_t *out, uint64_t value) {
  bytes_store_little(out, digits_of(value) + '0' * BYTES_ONES);
  return out + DIGITS_IN_WORD;
}

/* Reads the digits that the text starts with, at most DIGITS_AT_ONCE, and returns how many there were. */
static ALWAYS_INLINE size_t digits_read(struct span text, uint64_t *value) {
  const uint64_t first = bytes_load_little(text.bytes);
  const size_t count = size_min(digits_in_word(first), text.size);
  if (count < 5) {
    *value = digits_value(first, count);
    return count;
  }
  /* Longer numbers often have about eight digits, so a branch on the second word would be mispredicted. */
  const uint64_t second = bytes_load_little(text.bytes + 8);
  const size_t more = size_min(digits_in_word(second), text.size - count) & -(count / 8);
  *value = digits_value(first, count) * digits_power_of_ten(more) + digits_value(second, more);
  return count + more;
}

/* A mask for the last `count` of 16 bytes. */
static ALWAYS_INLINE const uint8_t *digits_tail_mask(size_t count) {
  static const uint8_t masks[2 * DIGITS_AT_ONCE] = {[DIGITS_AT_ONCE] = 0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff,
                                                    0xff};
  return masks + count;
}

/* Reads the `count` bytes before `end`, at most DIGITS_AT_ONCE, and returns whether they are all digits. That many
 * bytes before `end` must be readable, whatever the count. */
static inline bool digits_read_backward_portable(const uint8_t *end, size_t count, uint64_t *value) {
  const uint64_t zeros = '0' * BYTES_ONES;
  const uint64_t high = ((bytes_load_little(end - 16) ^ zeros) & bytes_load_little(digits_tail_mask(count))) ^ zeros;
  const uint64_t low = ((bytes_load_little(end - 8) ^ zeros) & bytes_load_little(digits_tail_mask(count) + 8)) ^ zeros;
  *value = digits_value(high, 8) * digits_power_of_ten(8) + digits_value(low, 8);
  return digits_in_word(high) + digits_in_word(low) == DIGITS_AT_ONCE;
}

static ALWAYS_INLINE bool digits_read_backward(const uint8_t *end, size_t count, uint64_t *value) {
#ifdef BYTES_SSE2
  const bytes_vector digits = (bytes_load_vector(end - 16) - '0') & bytes_load_vector(digits_tail_mask(count));
  const __m128i pairs = _mm_srli_epi16(_mm_mullo_epi16((__m128i)digits, _mm_set1_epi16(10 << 8 | 1)), 8);
  const __m128i fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
  const uint64_t eights =
      (uint64_t)_mm_cvtsi128_si64(_mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10000)));
  *value = (uint32_t)eights * digits_power_of_ten(8) + (eights >> 32);
  return _mm_movemask_epi8(_mm_adds_epu8((__m128i)digits, _mm_set1_epi8(0x7f - 9))) == 0;
#else
  return digits_read_backward_portable(end, count, value);
#endif
}

/* The value with the text's digits after its own. Other bytes are passed over. */
static inline uint64_t digits_push(uint64_t value, struct span text) {
  for (size_t at = 0; at < text.size; at++)
    if (byte_is_digit(text.bytes[at])) value = 10 * value + (text.bytes[at] - (uint64_t)'0');
  return value;
}

/* The digits that the text starts with, however many. */
static inline struct span digits_leading(struct span text) {
  size_t size = 0;
  while (size < text.size && byte_is_digit(text.bytes[size])) size++;
  return span_first(text, size);
}

#endif
