/* Inline primitives on byte strings.
 *
 * They work in whole words and vectors, so they read, and bytes_copy writes, up to BYTES_PADDING bytes past a
 * string's end. Every buffer that holds records or rows has that much to spare, initialized (see text_memory.h). */
#ifndef OVCSORT_BASE_BYTES_H
#define OVCSORT_BASE_BYTES_H

#include "base/compiler.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if defined __x86_64__ && !defined OVCSORT_PORTABLE
#define BYTES_SSE2
#include <emmintrin.h>
#elif defined __aarch64__ && !defined __AARCH64EB__ && !defined OVCSORT_PORTABLE
#define BYTES_NEON
#include <arm_neon.h>
#endif

enum { BYTES_PADDING = 64, BYTES_WINDOW = 32 };

#define BYTES_ONES UINT64_C(0x0101010101010101)

/* In a checked build: how many bytes this thread has compared, with the functions here. */
extern _Thread_local uint64_t bytes_compared;

static inline size_t bytes_note_compared(size_t from, size_t end) {
  if (OVCSORT_CHECKED) bytes_compared += size_excess(end + 1, from);
  return end;
}

/* Bytes that belong to someone else. */
struct span {
  const uint8_t *bytes;
  size_t size;
};

static inline struct span span_of_string(const char *text) {
  return (struct span){(const uint8_t *)text, strlen(text)};
}
static inline struct span span_after(struct span text, size_t skipped) {
  return (struct span){text.bytes + skipped, text.size - skipped};
}
static inline struct span span_between(const uint8_t *start, const uint8_t *end) {
  return (struct span){start, (size_t)(end - start)};
}
static inline struct span span_first(struct span text, size_t size) {
  return (struct span){text.bytes, size_min(text.size, size)};
}
static inline const uint8_t *span_end(struct span text) { return text.bytes + text.size; }
/* For libraries that only read through a pointer, and yet want one that is not const. */
static inline void *span_for_library(struct span text) {
  void *bytes;
  memcpy(&bytes, &text.bytes, sizeof bytes);
  return bytes;
}

static inline bool span_equal(struct span a, struct span b) {
  return a.size == b.size && (a.size == 0 || memcmp(a.bytes, b.bytes, bytes_note_compared(0, a.size)) == 0);
}

static inline bool span_starts_with(struct span text, struct span start) {
  return span_equal(span_first(text, start.size), start);
}

/* The position of the first such byte, or the text's size. */
static inline size_t span_find(struct span text, uint8_t byte) {
  const uint8_t *const found = text.size ? memchr(text.bytes, byte, text.size) : NULL;
  return found ? (size_t)(found - text.bytes) : text.size;
}

/* Byte order; a string comes before its extensions. Needs no padding. */
static inline int span_compare(struct span a, struct span b) {
  const int order = memcmp(a.bytes, b.bytes, bytes_note_compared(0, size_min(a.size, b.size)));
  return order ? order : (a.size > b.size) - (a.size < b.size);
}

static inline bool byte_is_digit(uint8_t byte) { return (uint8_t)(byte - '0') <= 9; }

static inline uint8_t byte_to_lower(uint8_t byte) { return byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte; }
static inline bool byte_is_letter(uint8_t byte) { return (uint8_t)((byte | 0x20) - 'a') < 26; }

/* Whether the text is the word, apart from the case of ASCII letters. Unlike strcasecmp, it is the same in every
 * locale. */
static inline bool span_equal_in_any_case(struct span text, const char *word) {
  for (size_t at = 0; at < text.size; at++)
    if (!word[at] || byte_to_lower(text.bytes[at]) != byte_to_lower((uint8_t)word[at])) return false;
  return !word[text.size];
}

static inline uint32_t bytes_load32(const uint8_t *bytes) {
  uint32_t value;
  memcpy(&value, bytes, sizeof value);
  return value;
}

static inline void bytes_store32(uint8_t *bytes, uint32_t value) { memcpy(bytes, &value, sizeof value); }

/* Eight bytes, the first of them least significant. */
static inline uint64_t bytes_load_little(const uint8_t *bytes) {
  uint64_t value;
  memcpy(&value, bytes, sizeof value);
  return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? value : __builtin_bswap64(value);
}

/* Eight bytes, the first of them most significant, so that integer order is byte order. */
static inline uint64_t bytes_load_big(const uint8_t *bytes) { return __builtin_bswap64(bytes_load_little(bytes)); }

static inline void bytes_store_big(uint8_t *bytes, uint64_t value) {
  if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) value = __builtin_bswap64(value);
  memcpy(bytes, &value, sizeof value);
}

static inline void bytes_store_little(uint8_t *bytes, uint64_t value) {
  bytes_store_big(bytes, __builtin_bswap64(value));
}

/* The first `count` bytes (at most 7) at the top of a word that is otherwise zero. */
static inline uint64_t bytes_load_leading(const uint8_t *bytes, size_t count) {
  return bytes_load_big(bytes) & ~(UINT64_MAX >> (8 * count));
}

/* 16 bytes, of which the first `count` have all bits set, and the others none. */
static ALWAYS_INLINE const uint8_t *bytes_leading_mask(size_t count) {
  static const uint8_t masks[32] = {0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff,
                                    0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff};
  return masks + 16 - count;
}

/* A text of at most 16 bytes as two words, the first byte least significant, padded with zeros. */
static ALWAYS_INLINE void bytes_load_padded(struct span text, uint64_t words[2]) {
  words[0] = bytes_load_little(text.bytes) & bytes_load_little(bytes_leading_mask(text.size));
  words[1] = bytes_load_little(text.bytes + 8) & bytes_load_little(bytes_leading_mask(text.size) + 8);
}

/* memcpy for strings that are mostly short: up to BYTES_PADDING bytes cost no unpredictable branch. */
static ALWAYS_INLINE void bytes_copy(uint8_t *to, const uint8_t *from, size_t size) {
  const size_t step = BYTES_PADDING;
  memcpy(to, from, step);
  if (size <= step) return;
  memcpy(to + step, from + step, step);
  if (size > 2 * step) memcpy(to + 2 * step, from + 2 * step, size - 2 * step);
}

/* The first position in [from, limit) at which the strings differ, or `limit`. */
static inline size_t bytes_mismatch_portable(const uint8_t *a, const uint8_t *b, size_t from, size_t limit) {
  for (size_t at = from; at < limit; at += 8) {
    const uint64_t difference = bytes_load_little(a + at) ^ bytes_load_little(b + at);
    if (difference) return size_min(at + (size_t)__builtin_ctzll(difference) / 8, limit);
  }
  return limit;
}

/* Bit i is set where byte i of the word, counted from the least significant, is zero. */
static inline uint32_t bytes_zero_mask(uint64_t word) {
  const uint64_t low_bits = 0x7f * BYTES_ONES;
  const uint64_t gather = UINT64_C(0x0102040810204080); /* moves bit 0 of each byte into the top byte */
  return (uint32_t)((~(((word & low_bits) + low_bits) | word | low_bits) >> 7) * gather >> 56);
}

/* Bit i is set where text[i] is `byte`, for BYTES_WINDOW bytes. */
static inline uint32_t bytes_match_portable(const uint8_t *text, uint8_t byte) {
  uint32_t bits = 0;
  for (size_t at = 0; at < BYTES_WINDOW; at += 8)
    bits |= bytes_zero_mask(bytes_load_little(text + at) ^ byte * BYTES_ONES) << at;
  return bits;
}

/* What follows is too short to dispatch at run time, so it uses only what every processor of its family has.
 * The compiler maps this type to such a vector, or to words where there is none. */
typedef uint8_t bytes_vector __attribute__((vector_size(16)));

static inline bytes_vector bytes_load_vector(const uint8_t *bytes) {
  bytes_vector vector;
  memcpy(&vector, bytes, sizeof vector);
  return vector;
}

static inline void bytes_store_vector(uint8_t *bytes, bytes_vector vector) { memcpy(bytes, &vector, sizeof vector); }

/* Comparisons of bytes, by way of signed ones, since x86 has no others. */
typedef int8_t bytes_signed_vector __attribute__((vector_size(16)));

static ALWAYS_INLINE bytes_vector bytes_above(bytes_vector bytes, uint8_t limit) {
  return (bytes_vector)((bytes_signed_vector)(bytes ^ 0x80) > (int8_t)(limit - 0x80));
}

static ALWAYS_INLINE bytes_vector bytes_within(bytes_vector bytes, uint8_t low, uint8_t high) {
  return (bytes_vector)((bytes_signed_vector)(bytes + (uint8_t)(INT8_MAX - high)) >
                        (int8_t)(INT8_MAX - 1 - high + low));
}

static ALWAYS_INLINE bytes_vector bytes_least(bytes_vector a, bytes_vector b) {
#ifdef BYTES_SSE2
  return (bytes_vector)_mm_min_epu8((__m128i)a, (__m128i)b);
#elif defined BYTES_NEON
  return (bytes_vector)vminq_u8((uint8x16_t)a, (uint8x16_t)b);
#else
  return a ^ ((a ^ b) & (bytes_vector)(b < a));
#endif
}

static ALWAYS_INLINE bytes_vector bytes_most(bytes_vector a, bytes_vector b) {
#ifdef BYTES_SSE2
  return (bytes_vector)_mm_max_epu8((__m128i)a, (__m128i)b);
#else
  return a ^ b ^ bytes_least(a, b);
#endif
}

/* One bit for each byte of two comparison results. */
static inline uint32_t bytes_mask(bytes_vector low, bytes_vector high) {
#ifdef BYTES_SSE2
  return (uint32_t)_mm_movemask_epi8((__m128i)low) | (uint32_t)_mm_movemask_epi8((__m128i)high) << 16;
#elif defined BYTES_NEON
  const uint8x16_t weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
  uint8x16_t sums = vpaddq_u8(vandq_u8((uint8x16_t)low, weights), vandq_u8((uint8x16_t)high, weights));
  sums = vpaddq_u8(sums, sums);
  return vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(sums, sums)), 0);
#else
  const bytes_vector results[2] = {low, high};
  return ~bytes_match_portable((const uint8_t *)results, 0);
#endif
}

/* Bit i is set where a[i] and b[i] differ, for BYTES_WINDOW bytes. */
static ALWAYS_INLINE uint32_t bytes_differences(const uint8_t *a, const uint8_t *b) {
  return ~bytes_mask((bytes_vector)(bytes_load_vector(a) == bytes_load_vector(b)),
                     (bytes_vector)(bytes_load_vector(a + 16) == bytes_load_vector(b + 16)));
}

#if defined BYTES_SSE2 || defined BYTES_NEON
static ALWAYS_INLINE uint32_t bytes_match(const uint8_t *text, uint8_t byte) {
  return bytes_mask((bytes_vector)(bytes_load_vector(text) == byte),
                    (bytes_vector)(bytes_load_vector(text + 16) == byte));
}

static ALWAYS_INLINE size_t bytes_mismatch(const uint8_t *a, const uint8_t *b, size_t from, size_t limit) {
  for (size_t at = size_min(from, limit);; at += BYTES_WINDOW) {
    const size_t length = (unsigned)__builtin_ctzll(~(uint64_t)~bytes_differences(a + at, b + at));
    if (size_min(length, limit - at) < BYTES_WINDOW) return bytes_note_compared(from, size_min(at + length, limit));
  }
}
#else
static ALWAYS_INLINE uint32_t bytes_match(const uint8_t *text, uint8_t byte) {
  return bytes_match_portable(text, byte);
}

static ALWAYS_INLINE size_t bytes_mismatch(const uint8_t *a, const uint8_t *b, size_t from, size_t limit) {
  return bytes_note_compared(from, bytes_mismatch_portable(a, b, from, limit));
}
#endif

/* bytes_mismatch from the start, for neighbours in sorted text. Those mostly share up to two windows, and whether they
 * share the first is a coin toss. So both are compared before the first branch. */
static ALWAYS_INLINE size_t bytes_mismatch_of_neighbours(const uint8_t *a, const uint8_t *b, size_t limit) {
  const uint64_t second = bytes_differences(a + BYTES_WINDOW, b + BYTES_WINDOW);
  const uint64_t differences = second << BYTES_WINDOW | bytes_differences(a, b);
  if (UNLIKELY(differences == 0))
    return bytes_mismatch(a, b, bytes_note_compared(0, size_min(2 * BYTES_WINDOW - 1, limit)), limit);
  return bytes_note_compared(0, size_min((unsigned)__builtin_ctzll(differences), limit));
}

/* The order of two strings whose first `shared` bytes, and no more, are the same. An end is less than any byte. */
static ALWAYS_INLINE int bytes_order_at(struct span a, struct span b, size_t shared) {
  return ((a.bytes[shared] + 1) & -(shared < a.size)) - ((b.bytes[shared] + 1) & -(shared < b.size));
}

/* span_compare for strings with padding. */
static ALWAYS_INLINE int bytes_compare(struct span a, struct span b) {
  return bytes_order_at(a, b, bytes_mismatch(a.bytes, b.bytes, 0, size_min(a.size, b.size)));
}

/* The same for neighbours in sorted text. */
static ALWAYS_INLINE int bytes_compare_neighbours(struct span a, struct span b) {
  return bytes_order_at(a, b, bytes_mismatch_of_neighbours(a.bytes, b.bytes, size_min(a.size, b.size)));
}

#endif
