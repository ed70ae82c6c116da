/* The key of --shuffle: bytes that look random, but depend only on a seed and on a number that tells the record from
 * all others, such as its place in the input. So threads need no shared generator, and the order does not depend on
 * which of them reads what.
 *
 * Records with the same key keep their order. Among a billion records, that is the case for about 2,000 pairs. */
#ifndef OVCSORT_KEY_RANDOM_KEY_H
#define OVCSORT_KEY_RANDOM_KEY_H

#include "key/encoder.h"

enum { RANDOM_KEY_SIZE = 6 };

/* The finalizer of SplitMix64 (Steele, Lea and Flood, 2014). Each bit of the result depends on all of the number's. */
static ALWAYS_INLINE uint64_t random_key_mix(uint64_t number) {
  number = (number ^ number >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  number = (number ^ number >> 27) * UINT64_C(0x94d049bb133111eb);
  return number ^ number >> 31;
}

/* The seed has been mixed. Writes with padding, and returns the end. */
static ALWAYS_INLINE uint8_t *random_key_write(uint8_t *out, uint64_t seed, uint64_t number) {
  return encode_integer(out, random_key_mix(random_key_mix(number + seed) ^ seed), RANDOM_KEY_SIZE);
}

static inline void random_key_append(const struct encoder *encoder, uint64_t seed, uint64_t number,
                                     struct encoded out) {
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  buffer_end_at(bytes, random_key_write(buffer_reserve(bytes, RANDOM_KEY_SIZE), seed, number));
  encoded_end_bytes(&encoder->longs, out, bytes, start, false);
}

#endif
